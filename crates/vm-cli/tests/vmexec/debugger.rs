//! `--debug` on a terminal of its own. What the keys do is tested beside the debugger's source.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, LocalModes, Winsize};

use crate::sandbox::Sandbox;

const RESTORED: &str = "\x1b[?1049l\x1b[?25h";

struct OnTerminal {
    child: Child,
    keyboard: File,
}

impl OnTerminal {
    /// Starts `vmexec main.vm --debug`, and waits for its first screen.
    fn start(sandbox: &Sandbox, redirections: &str) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let keyboard = File::from(pty::openpt(flags).unwrap());
        pty::unlockpt(&keyboard).unwrap();
        let size = Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
        termios::tcsetwinsize(&keyboard, size).unwrap();
        let line = File::from(pty::ioctl_tiocgptpeer(&keyboard, flags).unwrap());
        let stream = || Stdio::from(line.try_clone().unwrap());
        // `setsid` makes it the controlling terminal, in place of that of whoever runs the tests.
        let script = format!(r#"exec "$0" main.vm --debug {redirections}"#);
        let mut command = sandbox.command("setsid --ctty sh -c");
        command.args([&script, env!("CARGO_BIN_EXE_vmexec")]).env("TERM", "xterm");
        let child = command.stdin(stream()).stdout(stream()).stderr(stream()).spawn().unwrap();
        drop((command, line));
        let mut this = Self { child, keyboard };
        this.press("", "quit");
        assert!(!this.echoes());
        this
    }

    /// Types `keys`, and waits for `text` to be written to the terminal.
    fn press(&mut self, keys: &str, text: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        let mut seen = Vec::new();
        while !seen.ends_with(text.as_bytes()) {
            let mut byte = [0];
            self.keyboard.read_exact(&mut byte).unwrap();
            seen.extend(byte);
        }
    }

    fn echoes(&self) -> bool {
        termios::tcgetattr(&self.keyboard).unwrap().local_modes.contains(LocalModes::ECHO)
    }

    /// Types `keys`, sees the terminal restored, and gives the exit status.
    fn leave(mut self, keys: &str) -> Option<i32> {
        self.press(keys, RESTORED);
        assert!(self.echoes());
        self.child.wait().unwrap().code()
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
        assert_eq!(OnTerminal::start(&sandbox, "").leave(keys), Some(status), "{keys:?}");
    }
    for signal in [Signal::TERM, Signal::HUP, Signal::INT, Signal::QUIT] {
        let mut terminal = OnTerminal::start(&sandbox, "");
        terminal.press("c", "running");
        kill_process(Pid::from_child(&terminal.child), signal).unwrap();
        assert_eq!(terminal.leave(""), Some(128 + signal.as_raw()));
    }
}

#[test]
fn it_ends_when_the_terminal_hangs_up() {
    let sandbox = Sandbox::with("print 1");
    let OnTerminal { mut child, keyboard } = OnTerminal::start(&sandbox, "");
    drop(keyboard);
    // The signal and the failure to read come at once, and either may be noticed first.
    let status = child.wait().unwrap();
    let is_killed = status.signal() == Some(Signal::HUP.as_raw());
    assert!(is_killed || matches!(status.code(), Some(3 | 129)), "{status}");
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
        assert_eq!((terminal.leave("q"), &*sandbox.text_of("out")), (Some(status), written));
    }
}
