//! The arrows between the steps of a failing run.

use vm_exec::Host;
use vm_exec::verify::Verdict;
use vm_report::verification::{Link, captions, links};

/// Each with the lines of its ends.
fn arrows(lines: &[&str]) -> Vec<String> {
    let assembly = vm_asm::assemble("main.vm", lines.join("\n"), &Default::default());
    let program = assembly.program.unwrap();
    let (options, scope) = Default::default();
    let found = vm_exec::verify(&program, &[], &options, Host::new(), &scope, |_| {}).unwrap();
    let Verdict::Failed(failure) = found.verdict else { panic!("{:?}", found.verdict) };
    let captions = captions(&program, &failure.story);
    let arrow = |Link { from, to, kind }| {
        format!("{kind:?} {} {}", captions[from].place, captions[to].place)
    };
    let mut arrows = Vec::from_iter(links(&captions).into_iter().map(arrow));
    arrows.sort();
    arrows
}

#[test]
fn equal_messages_are_received_in_order() {
    let lines = [
        "spawn r1 :child",
        "send r1 5",
        "send r1 5",
        "twait r1",
        "halt 1",
        ":child",
        "recv r0",
        "recv r0",
        "tstop",
    ];
    assert_eq!(arrows(&lines), ["Message 2 7", "Message 3 8", "Spawn 1 7", "Wake 9 4"]);
}

#[test]
fn a_receiver_is_woken_by_the_close_of_its_own_channel() {
    let lines = [
        "chan r1 0",
        "chan r2 0",
        "spawn r3 :child",
        "crecv r0 r4 r1",
        "twait r3",
        "crecv r0 r4 r1",
        "halt 1",
        ":child",
        "csend r1 7",
        "cclose r1",
        "cclose r2",
        "tstop",
    ];
    assert_eq!(arrows(&lines), ["Message 9 4", "Spawn 3 9", "Wake 10 6", "Wake 12 5"]);
}

#[test]
fn a_lock_passes_from_its_release_to_the_next_holder() {
    let lines = [
        ".include \"std:sync\"",
        "invoke r1 :lock.new",
        "invoke _ :lock.acquire r1",
        "spawn r2 :child",
        "invoke _ :lock.release r1",
        "recv r0",
        ":child",
        "invoke _ :lock.acquire r1",
        "halt 1",
    ];
    assert_eq!(arrows(&lines), ["Spawn 4 8", "Wake 5 8"]);
}
