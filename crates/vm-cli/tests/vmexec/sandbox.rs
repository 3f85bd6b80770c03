//! A scratch folder with a program in it, and the commands run there.

use std::fs;
use std::io::Read;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use tempfile::TempDir;

pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    /// The program is `main.vm`. In `source`, `; ` also ends a line.
    pub(crate) fn with(source: &str) -> Self {
        Self(TempDir::new().unwrap()).and("main.vm", source)
    }

    /// Adds another file, and its folder.
    pub(crate) fn and(self, name: &str, source: &str) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), source.replace("; ", "\n")).unwrap();
        self
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn text_of(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs a command line of `vmasm`, `vmexec` or the system, with no input.
    pub(crate) fn run(&self, line: &str) -> Ended {
        self.command(line).stdin(Stdio::null()).output().unwrap().into()
    }

    /// What the commands of a transcript, each after `$ `, really show.
    pub(crate) fn replay(&self, transcript: &str) -> String {
        let lines = transcript.lines().filter_map(|line| line.strip_prefix("$ "));
        String::from_iter(lines.map(|line| {
            let ended = self.run(line);
            format!("$ {line}\n{}{}", ended.output, ended.errors)
        }))
    }

    /// Profiles a run that is too short to time. A busy machine can make any run long, now and then.
    pub(crate) fn run_briefly(&self, line: &str) -> Ended {
        let is_brief = |ended: &Ended| ended.errors.contains("too little work to time\n");
        (0..20).map(|_| self.run(line)).find(is_brief).expect("it is too short to time")
    }

    /// Starts a command line with pipes for all three streams.
    pub(crate) fn start(&self, line: &str) -> Child {
        let mut command = self.signalable(line);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.spawn().unwrap()
    }

    /// A command that heeds signals even if the tests ignore them, as in the background of a script.
    pub(crate) fn signalable(&self, line: &str) -> Command {
        let reset = if cfg!(target_os = "linux") { "env --default-signal" } else { "" };
        self.command(&format!("{reset} {line}"))
    }

    pub(crate) fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace().map(|word| match word {
            "vmasm" => env!("CARGO_BIN_EXE_vmasm"),
            "vmexec" => env!("CARGO_BIN_EXE_vmexec"),
            other => other,
        });
        let mut command = Command::new(words.next().unwrap());
        command
            .args(words)
            .current_dir(&self.0)
            .env_remove("NO_COLOR")
            .env_remove("CLICOLOR")
            .env_remove("CLICOLOR_FORCE");
        command
    }
}

/// What a command left behind.
#[derive(Debug)]
pub(crate) struct Ended {
    pub(crate) status: Option<i32>,
    /// What it died of.
    pub(crate) signal: Option<i32>,
    pub(crate) output: String,
    pub(crate) errors: String,
}

impl From<Output> for Ended {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let [output, errors] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        #[cfg(unix)]
        let signal = std::os::unix::process::ExitStatusExt::signal(&status);
        #[cfg(not(unix))]
        let signal = None;
        Self { status: status.code(), signal, output, errors }
    }
}

impl Ended {
    /// Waits for `child`. Its standard input stays open until it has ended.
    pub(crate) fn after(mut child: Child) -> Self {
        let _input = child.stdin.take();
        child.wait_with_output().unwrap().into()
    }

    /// It succeeded, wrote this, and had nothing to say.
    #[track_caller]
    pub(crate) fn prints(&self, output: &str) {
        assert_eq!((self.status, &*self.output, &*self.errors), (Some(0), output, ""));
    }

    #[track_caller]
    pub(crate) fn fails(&self, status: i32, words: &str) {
        assert!(self.status == Some(status) && self.errors.contains(words), "{words:?}: {self:?}");
    }

    #[track_caller]
    pub(crate) fn dies_of(&self, signal: i32, words: &str) {
        assert!(self.signal == Some(signal) && self.errors.contains(words), "{words:?}: {self:?}");
    }
}

/// Waits until a running command has written `expected` to `stream`.
#[track_caller]
pub(crate) fn await_text(stream: &mut Option<impl Read>, expected: &str) {
    let mut text = vec![0; expected.len()];
    stream.as_mut().unwrap().read_exact(&mut text).unwrap();
    assert_eq!(String::from_utf8_lossy(&text), expected);
}
