//! SIGINT, SIGTERM and SIGHUP: nothing is lost, and then the process dies of the signal.

use std::fs;
use std::io::{PipeReader, Read, Write};
use std::process::{Child, Stdio};
use std::thread;
use std::time::Duration;

use rustix::process::Signal;

use crate::sandbox::{Ended, Sandbox, await_text};
use crate::system::{await_that, full_pipe, rest_of, send};

const SIGNALS: [(Signal, &str); 3] =
    [(Signal::INT, "Ctrl-C"), (Signal::TERM, "SIGTERM"), (Signal::HUP, "SIGHUP")];
const WAITS: &str = "print 1; sleep 1000000";

fn has_trace(sandbox: &Sandbox) -> bool {
    serde_json::from_str::<serde_json::Value>(&sandbox.text_of("t.json")).unwrap()["traceEvents"]
        .is_array()
}

/// A run that cannot finish its report until the test reads it.
fn with_stuck_errors(sandbox: &Sandbox, options: &str) -> (Child, PipeReader) {
    let (reader, writer) = full_pipe();
    rustix::io::ioctl_fionbio(&writer, false).unwrap();
    let mut command = sandbox.signalable(&format!("vmexec main.vm {options}"));
    let mut child = command.stdout(Stdio::piped()).stderr(writer).spawn().unwrap();
    await_text(&mut child.stdout, "1\n");
    (child, reader)
}

/// Two signals that are pending at once count as one.
fn deliver(child: &Child, signal: Signal) {
    send(child, signal);
    let status = || fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    await_that(|| status().contains("ShdPnd:\t0000000000000000") || status().contains("State:\tZ"));
}

#[test]
fn each_leaves_the_report_and_the_trace() {
    for (signal, name) in SIGNALS {
        let sandbox = Sandbox::with(WAITS);
        let mut child = sandbox.start("vmexec main.vm --trace t.json");
        await_text(&mut child.stdout, "1\n");
        send(&child, signal);
        Ended::after(child).dies_of(signal.as_raw(), &format!("{name} ended the run"));
        assert!(has_trace(&sandbox));
    }
}

#[test]
fn each_ends_exploring_with_a_summary() {
    for (signal, name) in SIGNALS {
        let sandbox = Sandbox::with(":read getb r0 0; jump :read");
        let mut child = sandbox.start("vmexec main.vm --explore 9");
        // More than a pipe holds, so some seed has begun to read.
        child.stdin.as_mut().unwrap().write_all(&[0; 100_000]).unwrap();
        send(&child, signal);
        Ended::after(child)
            .dies_of(signal.as_raw(), &format!("interrupted by {name} after 0 of 9"));
    }
}

#[test]
fn a_slow_reader_gets_all_that_was_printed() {
    let sandbox = Sandbox::with(
        ":next eval r0 + r0 1; print r0; eval r1 < r0 25000; jnz :next r1; puti 2 0; sleep 1000000",
    );
    let mut child = sandbox.start("vmexec main.vm");
    await_text(&mut child.stderr, "0");
    send(&child, Signal::TERM);
    let (mut output, mut text) = (child.stdout.take().unwrap(), String::new());
    // What the pipe does not hold takes longer than any patience that is not renewed.
    while output.by_ref().take(4096).read_to_string(&mut text).unwrap() > 0 {
        thread::sleep(Duration::from_millis(if text.len() < 80_000 { 330 } else { 0 }));
    }
    assert_eq!((text.lines().count(), text.lines().last()), (25_000, Some("25000")));
    let ended = Ended::after(child);
    ended.dies_of(libc::SIGTERM, "SIGTERM ended the run");
    assert!(!ended.errors.contains("lost"), "{ended:?}");
}

#[test]
fn output_that_nobody_reads_is_given_up_with_a_note() {
    let sandbox = Sandbox::with("buffer r0 100000; puts 1 r0; puti 2 0; sleep 1000000");
    let mut child = sandbox.start("vmexec main.vm");
    let _unread = child.stdout.take();
    await_text(&mut child.stderr, "0");
    send(&child, Signal::TERM);
    Ended::after(child).dies_of(libc::SIGTERM, "note: some output is lost");
}

#[test]
fn one_that_is_inherited_as_ignored_stays_ignored() {
    let sandbox = Sandbox::with("print 1; getb r0 0; sleep 200; print 2");
    let mut command = sandbox.command("sh -c");
    command.args(["trap '' INT TERM HUP; exec \"$0\" main.vm", env!("CARGO_BIN_EXE_vmexec")]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    await_text(&mut child.stdout, "1\n");
    SIGNALS.iter().for_each(|(signal, _)| deliver(&child, *signal));
    child.stdin = None;
    Ended::after(child).prints("2\n");
}

#[test]
fn a_repeat_at_once_is_the_same_request() {
    let (child, errors) = with_stuck_errors(&Sandbox::with(WAITS), "");
    (0..2).for_each(|_| deliver(&child, Signal::TERM));
    assert!(rest_of(errors).contains("SIGTERM ended the run"));
    Ended::after(child).dies_of(libc::SIGTERM, "");
}

#[test]
fn a_later_one_kills() {
    let (mut child, _unread) = with_stuck_errors(&Sandbox::with(WAITS), "");
    deliver(&child, Signal::TERM);
    await_that(|| {
        send(&child, Signal::INT);
        child.try_wait().unwrap().is_some()
    });
    Ended::after(child).dies_of(libc::SIGINT, "");
}

#[test]
fn stuck_errors_hold_up_neither_the_end_nor_the_trace() {
    let sandbox = Sandbox::with(WAITS);
    let (child, _unread) = with_stuck_errors(&sandbox, "--trace t.json");
    send(&child, Signal::TERM);
    Ended::after(child).dies_of(libc::SIGTERM, "");
    assert!(has_trace(&sandbox));
}

#[test]
fn a_trace_that_nobody_reads_holds_up_neither_the_end_nor_the_report() {
    let sandbox = Sandbox::with(WAITS);
    sandbox.run("mkfifo unread").prints("");
    let mut child = sandbox.start("vmexec main.vm --trace unread");
    await_text(&mut child.stdout, "1\n");
    send(&child, Signal::HUP);
    Ended::after(child).dies_of(libc::SIGHUP, "SIGHUP ended the run");
}

#[test]
fn vmasm_leaves_no_temporary_file() {
    let sandbox = Sandbox::with(&"print 1; ".repeat(20_000));
    sandbox.run("vmasm main.vm").prints("");
    let file_count = || fs::read_dir(sandbox.path("")).unwrap().count();
    for (signal, _) in SIGNALS {
        let child = sandbox.start("vmasm -d main.vmb -o listing");
        await_that(|| file_count() > 2);
        send(&child, signal);
        Ended::after(child);
        assert_eq!((file_count(), sandbox.text_of("listing").lines().count()), (3, 20_000));
        fs::remove_file(sandbox.path("listing")).unwrap();
    }
}
