//! `--debug` on a terminal of its own. What the keys do is tested beside the debugger's source.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ExitStatus, Stdio};

use rustix::process::Signal;
use rustix::termios::{self, LocalModes};

use crate::sandbox::Sandbox;
use crate::system;

const RESTORED: &str = "\x1b[?1049l\x1b[?25h";

struct OnTerminal {
    child: Child,
    keyboard: File,
    shown: String,
}

impl OnTerminal {
    /// Starts `vmexec main.vm --debug`, and waits for its first screen.
    fn start(sandbox: &Sandbox, redirections: &str) -> Self {
        Self::start_with(sandbox, "", redirections)
    }

    fn start_with(sandbox: &Sandbox, variables: &str, redirections: &str) -> Self {
        let (keyboard, line) = system::terminal();
        let stream = || Stdio::from(line.try_clone().unwrap());
        // `setsid` makes it the controlling terminal, in place of that of whoever runs the tests.
        let script =
            format!(r#"ulimit -c 0; exec env {variables} "$0" main.vm --debug {redirections}"#);
        let mut command = sandbox.signalable("setsid --ctty sh -c");
        command.args([&script, env!("CARGO_BIN_EXE_vmexec")]).env("TERM", "xterm");
        let child = command.stdin(stream()).stdout(stream()).stderr(stream()).spawn().unwrap();
        drop((command, line));
        let mut this = Self { child, keyboard, shown: String::new() };
        this.press("", "quit");
        assert!(!this.echoes());
        this
    }

    /// Types `keys`, and waits for `text` to be written to the terminal.
    fn press(&mut self, keys: &str, text: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self.shown += &system::read_until(&mut self.keyboard, text);
    }

    fn echoes(&self) -> bool {
        termios::tcgetattr(&self.keyboard).unwrap().local_modes.contains(LocalModes::ECHO)
    }

    /// Types `keys`, sees the terminal restored, and gives the exit status.
    fn leave(mut self, keys: &str) -> ExitStatus {
        self.press(keys, RESTORED);
        assert!(self.echoes());
        self.child.wait().unwrap()
    }
}

#[test]
fn without_a_terminal_it_is_refused_before_a_file_is_emptied() {
    let sandbox = Sandbox::with("print 1");
    fs::write(sandbox.path("out"), "kept").unwrap();
    sandbox.run("vmexec main.vm --debug --port 3=w:out").fails(2, "`--debug` needs a terminal");
    assert_eq!(sandbox.text_of("out"), "kept");
    sandbox.run("vmexec main.vm --debug --timeout 1").fails(2, "cannot be used with");
}

#[test]
fn the_terminal_is_restored_however_the_debugger_is_left() {
    let sandbox = Sandbox::with(":spin jump :spin");
    for (keys, status) in [("q", 0), ("cq", 0), ("\x03", 130), ("c\x03\x03", 130)] {
        assert_eq!(OnTerminal::start(&sandbox, "").leave(keys).code(), Some(status), "{keys:?}");
    }
    for signal in [Signal::TERM, Signal::HUP, Signal::INT, Signal::QUIT] {
        let mut terminal = OnTerminal::start(&sandbox, "");
        terminal.press("c", "running");
        system::send(&terminal.child, signal);
        assert_eq!(terminal.leave("").signal(), Some(signal.as_raw()));
    }
}

#[test]
fn it_ends_when_the_terminal_hangs_up() {
    let sandbox = Sandbox::with("print 1");
    let OnTerminal { mut child, keyboard, .. } = OnTerminal::start(&sandbox, "");
    drop(keyboard);
    // The signal and the failure to read come at once, and either may be noticed first.
    let status = child.wait().unwrap();
    let is_killed = status.signal() == Some(Signal::HUP.as_raw());
    assert!(is_killed || status.code() == Some(3), "{status}");
}

#[test]
fn redirected_streams_belong_to_the_program() {
    let sandbox = Sandbox::with("geti r0 r1 0; print r0; puti 2 r1; halt r0");
    fs::write(sandbox.path("in"), "7").unwrap();
    for (redirections, status, written) in
        [("<in >out", 7, "7\n"), ("<in 2>out", 7, "1"), (">out", 0, "0\n")]
    {
        let mut terminal = OnTerminal::start(&sandbox, redirections);
        terminal.press("c", "status");
        terminal.press("r", "Start");
        terminal.press("c", "status");
        assert_eq!((terminal.leave("q").code(), &*sandbox.text_of("out")), (Some(status), written));
    }
}

#[test]
fn colour_follows_the_same_rule_as_in_reports() {
    let sandbox = Sandbox::with("print 1");
    for (variables, is_colored) in [("", true), ("CLICOLOR=0", false), ("NO_COLOR=1", false)] {
        let mut terminal = OnTerminal::start_with(&sandbox, variables, "");
        terminal.press("b", "Breakpoint");
        assert_eq!(terminal.shown.contains("38;5;"), is_colored, "{variables}");
        assert!(terminal.leave("q").success());
    }
}

#[test]
fn a_terminal_that_does_not_block_is_waited_for() {
    let (mut keyboard, line) = system::terminal();
    system::stop_blocking(&line);
    termios::tcflow(&line, termios::Action::OOff).unwrap();
    let sandbox = Sandbox::with("halt 7");
    let mut command = sandbox.command("setsid --ctty");
    command.args([env!("CARGO_BIN_EXE_vmexec"), "main.vm", "--debug"]).env("TERM", "xterm");
    let stream = || line.try_clone().unwrap();
    let child = command.stdin(stream()).stdout(stream()).stderr(stream()).spawn().unwrap();
    system::await_standstill(&child);
    termios::tcflow(&line, termios::Action::OOn).unwrap();
    drop((command, line));
    system::read_until(&mut keyboard, "quit");
    let mut terminal = OnTerminal { child, keyboard, shown: String::new() };
    terminal.press("c", "status");
    assert_eq!(terminal.leave("q").code(), Some(7));
}
