//! What the system and the shell can do to either command.
#![cfg(target_os = "linux")]

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::process::Stdio;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};

use crate::sandbox::{Ended, Sandbox};
use crate::system;

const COMMANDS: [&str; 2] = ["vmasm", "vmexec"];

#[test]
fn help_that_cannot_be_written_is_a_failure() {
    let sandbox = Sandbox::with("");
    for line in COMMANDS.map(|name| [format!("{name} --help"), format!("{name} -V")]).concat() {
        let ended = sandbox.command(&line).stdout(File::create("/dev/full").unwrap()).output();
        Ended::from(ended.unwrap()).fails(3, "cannot write standard output: no space left");
    }
}

#[test]
fn usage_errors_show_control_characters_and_do_not_send_them() {
    let sandbox = Sandbox::with("");
    for name in COMMANDS {
        for words in ["--\x1b]0;title\x07", "--from \x1b]0;title\x07", "main.vm \x1b]0;title\x07"] {
            let ended = sandbox.run(&format!("{name} --color always {words}"));
            ended.fails(2, r"\u{1b}]0;title\u{7}");
            assert!(!ended.errors.contains('\x07'), "{ended:?}");
        }
    }
}

#[test]
fn a_limit_on_file_size_is_reported_and_leaves_nothing_behind() {
    let sandbox = Sandbox::with(":again putb 3 0; jump :again");
    for (program, words) in [
        (env!("CARGO_BIN_EXE_vmasm"), "main.vm -o kept"),
        (env!("CARGO_BIN_EXE_vmexec"), "main.vm --port 3=w:kept"),
    ] {
        fs::write(sandbox.path("kept"), "").unwrap();
        let script = format!("ulimit -f 0; exec \"$0\" {words}");
        let ended = sandbox.command("sh -c").args([&script, program]).output().unwrap();
        Ended::from(ended).fails(3, "file too large");
        assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_address_space_is_a_limit_like_any_other() {
    for hoard in ["push r1; push r1; tuple r1 2", "array r2 5000; aset r2 0 r1; copy r1 r2"] {
        let sandbox = Sandbox::with(&format!(":again {hoard}; jump :again"));
        let script = "ulimit -v 200000; exec \"$0\" main.vm --engine direct";
        let ended = sandbox.command("sh -c").args([script, env!("CARGO_BIN_EXE_vmexec")]).output();
        Ended::from(ended.unwrap()).fails(5, "memory");
    }
}

#[test]
fn a_path_may_hold_any_bytes() {
    let sandbox = Sandbox::with("print 1; pop r0");
    let [source, bytecode] = [&b"a \xff\x1b\n.vm"[..], b"a \xff\x1b\n.vmb"].map(OsStr::from_bytes);
    fs::rename(sandbox.path("main.vm"), sandbox.path("").join(source)).unwrap();
    Ended::from(sandbox.command("vmasm -g").arg(source).output().unwrap()).prints("");
    for file in [source, bytecode] {
        let ended = Ended::from(sandbox.command("vmexec").arg(file).output().unwrap());
        ended.fails(1, "a \u{FFFD}\\u{1b}\\n.vm:2:1");
        assert_eq!(ended.output, "1\n");
    }
}

#[test]
fn the_reader_of_a_fifo_hears_of_the_end_though_nothing_was_written() {
    let sandbox = Sandbox::with("tstop");
    sandbox.run("mkfifo out").prints("");
    let reader = rustix::fs::open(sandbox.path("out"), OFlags::NONBLOCK, Mode::empty()).unwrap();
    sandbox.run("vmexec main.vm --port 3=w:out").prints("");
    let mut watched = [PollFd::new(&reader, PollFlags::IN)];
    poll(&mut watched, Some(&Timespec::default())).unwrap();
    assert_eq!(watched[0].revents(), PollFlags::HUP);
}

#[test]
fn a_terminal_that_is_nearly_full_does_not_defeat_the_timeout() {
    let unread =
        pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    pty::unlockpt(&unread).unwrap();
    let name = pty::ptsname(&unread, Vec::new()).unwrap();
    let open = |flags| {
        rustix::fs::open(&name, flags | OFlags::WRONLY | OFlags::NOCTTY, Mode::empty()).unwrap()
    };
    let earlier = open(OFlags::NONBLOCK);
    (0..150).for_each(|_| _ = rustix::io::write(&earlier, &[b'x'; 100]));

    let sandbox = Sandbox::with(&format!(":again puts 1 \"{}\\n\"; jump :again", "a".repeat(200)));
    let mut command = sandbox.command("timeout 60");
    command.args([env!("CARGO_BIN_EXE_vmexec"), "main.vm", "--timeout", "0.1"]);
    Ended::from(command.stdout(open(OFlags::empty())).output().unwrap()).fails(5, "time limit");
}

#[test]
fn exploring_makes_do_with_few_os_threads() {
    let sandbox = Sandbox::with("geti r0 r1 0; print r0");
    for most in [1, 2, 4, 6] {
        let (mut screen, line) = system::terminal();
        let words = format!("prlimit --nproc={most} ./vmexec main.vm --explore 300 -w 8");
        let mut command = system::unprivileged(&sandbox, &words);
        command.env("TERM", "xterm").env("NO_COLOR", "1");
        let mut child = command.stdin(Stdio::null()).stderr(line).spawn().unwrap();
        drop(command);
        let shown = system::read_until(&mut screen, "explored 300 seeds: 1 outcome");
        assert!(shown.contains(" 0/300 seeds") && child.wait().unwrap().success(), "{shown}");
    }
}
