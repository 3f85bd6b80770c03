//! Standard streams, granted files, pipes and signals.
//!
//! No test measures time. Each waits for something that never comes if the promise is broken, and
//! `--timeout` then ends the run.

use std::fs::{self, File};
use std::io::{self, Write};
use std::process::Child;

use crate::sandbox::{Ended, Sandbox, await_text};

const ON_ONE_WORKER: &str = "vmexec main.vm -w 1 --timeout 60";
const COPY: &str = ":next getb r0 3; eval r1 < r0 0; jnz :end r1; putb 4 r0; jump :next; :end";

fn type_in(child: &mut Child, text: &str) {
    child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
}

#[test]
fn granted_files_are_read_and_replaced() {
    let sandbox = Sandbox::with(COPY);
    fs::write(sandbox.path("in"), "short").unwrap();
    fs::write(sandbox.path("a=b:c"), "a longer old text").unwrap();
    sandbox.run("vmexec main.vm --port 3=r:in --port 4=w:a=b:c").prints("");
    assert_eq!(sandbox.text_of("a=b:c"), "short");
}

#[test]
fn a_run_that_is_refused_empties_no_file() {
    let sandbox = Sandbox::with(COPY);
    fs::write(sandbox.path("precious"), "kept").unwrap();
    fs::write(sandbox.path("foreign.vm"), "native unknown").unwrap();
    for (arguments, status, words) in [
        ("main.vm --port 3=r:missing", 3, "cannot read missing for port 3"),
        ("main.vm --port 3=r:.", 3, "cannot read . for port 3"),
        ("main.vm --port 5=w:missing/file", 3, "cannot write missing/file for port 5"),
        ("main.vm --port 3=r:./precious", 2, "which is also to be read"),
        ("main.vm --port 5=w:./main.vm", 2, "would overwrite the program"),
        ("foreign.vm", 3, "unknown host function"),
    ] {
        sandbox.run(&format!("vmexec --port 4=w:precious {arguments}")).fails(status, words);
        assert_eq!(sandbox.text_of("precious"), "kept");
    }
}

#[test]
fn ports_that_lead_to_one_place_keep_their_order() {
    let sandbox = Sandbox::with("puti 1 1; puti 2 2; puti 1 3; puti 3 4; puti 4 5; puti 3 6");
    let both = File::create(sandbox.path("streams")).unwrap();
    let mut command = sandbox.command("vmexec main.vm --port 3=w:twice --port 4=w:./twice");
    assert!(command.stdout(both.try_clone().unwrap()).stderr(both).status().unwrap().success());
    assert_eq!([sandbox.text_of("streams"), sandbox.text_of("twice")], ["123", "456"]);
}

#[test]
fn a_fifo_whose_other_end_is_not_open_yet_holds_up_no_other_thread() {
    let sandbox =
        Sandbox::with(&format!("spawn r0 :next; yield; print 1; twait r0; tstop; {COPY}"));
    sandbox.run("mkfifo in out").prints("");
    let mut child = sandbox.start(&format!("{ON_ONE_WORKER} --port 3=r:in --port 4=w:out"));
    await_text(&mut child.stdout, "1\n");
    fs::write(sandbox.path("in"), "through").unwrap();
    assert_eq!(sandbox.text_of("out"), "through");
    Ended::after(child).prints("");
}

#[test]
fn a_prompt_is_seen_before_its_answer_is_read() {
    let sandbox = Sandbox::with("puts 1 \"number? \"; geti r0 r1 0; print r0");
    let mut child = sandbox.start(ON_ONE_WORKER);
    await_text(&mut child.stdout, "number? ");
    type_in(&mut child, "12\n");
    Ended::after(child).prints("12\n");
}

#[test]
fn output_and_input_move_while_a_thread_spins() {
    let sandbox = Sandbox::with(
        "spawn r0 :reader; yield; puti 1 7; :spin jump :spin; :reader getb r0 0; halt r0",
    );
    let mut child = sandbox.start(ON_ONE_WORKER);
    await_text(&mut child.stdout, "7");
    type_in(&mut child, "\0");
    Ended::after(child).prints("");
}

#[test]
fn main_ends_the_run_while_another_thread_reads() {
    let sandbox = Sandbox::with("spawn r0 :reader; sleep 20; print 1; tstop; :reader getb r0 0");
    Ended::after(sandbox.start(ON_ONE_WORKER)).prints("1\n");
}

#[test]
fn a_full_pipe_holds_up_only_its_writer_and_loses_nothing() {
    let sandbox = Sandbox::with(
        "spawn r1 :flood; sleep 20; gcopy r0 g0; puti 2 r0; twait r1; tstop; \
         :flood buffer r0 1000000; puts 1 r0; puts 1 r0; puts 1 r0; gset g0 1",
    );
    let mut child = sandbox.start(ON_ONE_WORKER);
    await_text(&mut child.stderr, "0");
    let ended = Ended::after(child);
    assert_eq!((ended.status, ended.output.len()), (Some(0), 3_000_000));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::with(":again print 1; jump :again");
    let mut child = sandbox.start(ON_ONE_WORKER);
    await_text(&mut child.stdout, "1\n");
    child.stdout = None;
    Ended::after(child).prints("");
}

#[test]
fn a_closed_pipe_does_not_hide_the_status_of_a_program_that_has_ended() {
    for (source, status) in [("print 1; halt 7", 7), ("print 1; pop r0", 1)] {
        let (_, unread) = io::pipe().unwrap();
        let ended = Sandbox::with(source).command(ON_ONE_WORKER).stdout(unread).output().unwrap();
        assert_eq!(ended.status.code(), Some(status));
    }
}

#[test]
fn a_full_disk_is_reported() {
    for source in ["print 1; putb 3 0", ":again print 1; putb 3 0; jump :again"] {
        let sandbox = Sandbox::with(source);
        let ended = sandbox.run(&format!("{ON_ONE_WORKER} --port 3=w:/dev/full"));
        ended.fails(3, "cannot write /dev/full for port 3: no space left");
        let mut command = sandbox.command(&format!("{ON_ONE_WORKER} --port 3=w:/dev/null"));
        let ended = command.stdout(File::create("/dev/full").unwrap()).output().unwrap();
        Ended::from(ended).fails(3, "cannot write standard output: no space left");
    }
}

#[test]
fn ctrl_c_lists_the_threads() {
    let sandbox = Sandbox::with(
        "spawn r0 :reader; spawn r0 :sleeper; yield; print 1; recv r0; \
         :reader getb r0 0; :sleeper sleep 1000000",
    );
    let mut child = sandbox.start(ON_ONE_WORKER);
    await_text(&mut child.stdout, "1\n");
    let signal = sandbox.command("sh -c").arg(format!("kill -INT {}", child.id())).status();
    assert!(signal.unwrap().success());
    let ended = Ended::after(child);
    assert_eq!(ended.signal, Some(libc::SIGINT));
    insta::assert_snapshot!(ended.errors);
}
