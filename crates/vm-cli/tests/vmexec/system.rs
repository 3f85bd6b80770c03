//! Terminals, full pipes, signals and another user, for the commands to meet.

use std::fs::{self, File, Permissions};
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Signal, geteuid, kill_process};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, Winsize};

use crate::sandbox::Sandbox;

/// The user's end of a new terminal, and the command's.
pub(crate) fn terminal() -> (File, File) {
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let keyboard = File::from(pty::openpt(flags).unwrap());
    pty::unlockpt(&keyboard).unwrap();
    let size = Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
    termios::tcsetwinsize(&keyboard, size).unwrap();
    let line = File::from(pty::ioctl_tiocgptpeer(&keyboard, flags).unwrap());
    (keyboard, line)
}

/// All that comes up to the end of `text`.
pub(crate) fn read_until(source: &mut impl Read, text: &str) -> String {
    let mut seen = Vec::new();
    while !seen.ends_with(text.as_bytes()) {
        let mut byte = [0];
        let read = source.read_exact(&mut byte);
        assert!(read.is_ok(), "{text:?} is not in {:?}", String::from_utf8_lossy(&seen));
        seen.extend(byte);
    }
    String::from_utf8(seen).unwrap()
}

pub(crate) fn stop_blocking(stream: impl AsFd) {
    rustix::io::ioctl_fionbio(stream, true).unwrap();
}

/// A pipe that is full of zeros, and whose writer does not block.
pub(crate) fn full_pipe() -> (PipeReader, PipeWriter) {
    let (reader, mut writer) = io::pipe().unwrap();
    stop_blocking(&writer);
    while writer.write(&[0; 4096]).is_ok() {}
    (reader, writer)
}

/// What came after the zeros of a [`full_pipe`].
pub(crate) fn rest_of(reader: PipeReader) -> String {
    io::read_to_string(reader).unwrap().trim_start_matches('\0').to_owned()
}

pub(crate) fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

pub(crate) fn await_that(mut condition: impl FnMut() -> bool) {
    while !condition() {
        thread::sleep(Duration::from_millis(1));
    }
}

/// Waits until every OS thread of `child` sleeps, or it has ended.
pub(crate) fn await_standstill(child: &Child) {
    let is_still = |task: io::Result<fs::DirEntry>| {
        let status = task.and_then(|task| fs::read_to_string(task.path().join("status")));
        status.is_ok_and(|status| status.contains("State:\tS") || status.contains("State:\tZ"))
    };
    await_that(|| fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().all(is_still));
}

pub(crate) fn set_mode(sandbox: &Sandbox, name: &str, mode: u32) {
    fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
}

/// A command line that limits and permissions apply to, as they do not to root. It names the
/// commands as `./vmasm` and `./vmexec`, since another user may not reach them where they are built.
pub(crate) fn unprivileged(sandbox: &Sandbox, line: &str) -> Command {
    for (name, built) in
        [("./vmasm", env!("CARGO_BIN_EXE_vmasm")), ("./vmexec", env!("CARGO_BIN_EXE_vmexec"))]
    {
        if line.contains(name) && !sandbox.path(name).exists() {
            assert!(
                sandbox.command("install -m 755").args([built, name]).status().unwrap().success()
            );
        }
    }
    set_mode(sandbox, "", 0o755);
    set_mode(sandbox, "main.vm", 0o644);
    let switch = "setpriv --reuid 54321 --regid 54321 --clear-groups";
    sandbox.command(&format!("{} {line}", if geteuid().is_root() { switch } else { "" }))
}
