//! Moving forward and back.

use ratatui::crossterm::event::{KeyEvent, KeyModifiers};
use vm_debug::travel::Progress;
use vm_exec::{Capture, Ending, Waiting};

use super::*;
use crate::debug::view::Farewell;

const CALLS: &str = "set r0 3; call :down; print r0; tstop; \
:down jz :done r0; eval r0 - r0 1; call :down; :done ret";

/// Prints all that might depend on how a run is divided: ids, handles, the clock and chance.
const BUSY: &str = "chan r6 1; set r5 12; \
:more spawna r1 :child; print r1; array r2 40000; print r2; crecv r3 r4 r6; print r3; \
eval r5 - r5 1; jnz :more r5; tstop; \
:child native random; print r0; spawna r1 :nap; native clock; csend r6 r0; tstop; \
:nap sleep 1; tself r0; print r0";

#[test]
fn a_seed_gives_the_run_that_it_gives_without_the_debugger() {
    let program = assemble(BUSY);
    for seed in 1..=20 {
        let capture = Capture::new();
        let host = vm_debug::offer::host(&[]).capture(1, &capture);
        vm_exec::run(&program, &[], &seeded(seed), host).unwrap();
        let expected = String::from_utf8(capture.take()).unwrap();

        let mut debugger = debug_with(&program, seeded(seed), Ports::new(io::empty()));
        while debugger.timeline.outcome().is_none() {
            debugger.keys("→");
        }
        assert_eq!(debugger.output(), expected, "seed {seed}");
        assert_eq!(debugger.keys("rs\ts\tn←→Sc").output(), expected, "seed {seed}");
    }
}

#[test]
fn stepping_back_passes_through_every_state_with_the_choices_made() {
    let program = assemble(BUSY);
    let schedulers = [Scheduler::Random, Scheduler::Fifo, Scheduler::Priority, Scheduler::Steal];
    for (seed, scheduler) in (1..=8).zip(schedulers.into_iter().cycle()) {
        let mut options = seeded(seed);
        options.scheduler = scheduler;
        let mut debugger = debug_with(&program, options, Ports::new(io::empty()));
        let mut states = Vec::new();
        for step in 0..60 {
            states.push(debugger.keys(["", "\tx", "", "\tx\tx", "\t\tx"][step % 5]).state());
            debugger.keys("→");
        }
        assert!(debugger.timeline.choices() > 0);
        for state in states.iter().rev() {
            assert_eq!(&debugger.keys("←").state(), state);
        }
        for state in &states[1..] {
            assert_eq!(&debugger.keys("→").state(), state);
        }
    }
}

#[test]
fn strides_enter_pass_over_and_leave_calls_in_both_directions() {
    let program = assemble(CALLS);
    for (keys, line, depth) in [
        ("ss", 5, 1),
        ("sn", 3, 0),
        ("ssssn", 8, 1),
        ("sssssf", 8, 1),
        ("sssssff", 3, 0),
        ("snN", 2, 0),
        ("snS", 8, 1),
        ("sssssF", 7, 1),
        ("iiiI", 5, 1),
        ("sS", 1, 0),
    ] {
        let mut debugger = debug(&program);
        let found = (debugger.keys(keys).place().1, debugger.viewed().call_depth);
        assert_eq!(found, (line, depth), "{keys}");
    }
}

#[test]
fn a_step_stays_with_its_thread_and_always_moves_it() {
    let program = assemble("spawn r1 :other; :spin jump :spin; :other set r0 1; set r0 2; tstop");
    let mut debugger = debug(&program);
    assert_eq!(debugger.keys("s\t").place(), (2, 3));
    assert_eq!(debugger.keys("s").place(), (2, 4));
    assert_eq!(debugger.keys("ss").message, "Thread 2 has stopped. Thread 1 runs next: jump :spin");
    assert_eq!(debugger.keys("t2\ns").message, "Thread 2 has stopped. Tab looks at another.");
    assert_eq!(debugger.keys("SSS").place(), (2, 3));
    let state = debugger.state();
    assert!(debugger.keys("S").message.starts_with("Thread 2 goes no further back."));
    assert_eq!(debugger.state(), state);
}

#[test]
fn a_step_of_a_blocked_thread_ends_when_it_is_woken_or_killed() {
    let program = assemble(
        "spawn r1 :other; yield; send r1 7; yield; tkill r1; :spin jump :spin; :other recv r0; recv r0; tstop",
    );
    let mut debugger = debug(&program);
    assert_eq!(debugger.keys("→→→t2\n").viewed().waiting, Some(Waiting::Message));
    assert_eq!((debugger.keys("s").place(), debugger.viewed().registers[0]), ((2, 8), 7));
    assert!(debugger.keys("s").message.starts_with("Thread 2 has stopped."));
}

#[test]
fn breakpoints_stop_moves_in_both_directions() {
    let program = assemble(CALLS);
    let mut debugger = debug(&program);
    debugger.keys("g6\nb");
    for (key, r0) in [("c", 3), ("c", 2), ("n", 1), ("n", 1), ("C", 2), ("C", 3)] {
        assert_eq!(debugger.keys(key).viewed().registers[0], r0);
    }
    assert_eq!(debugger.keys("C").steps(), 0);
    assert_eq!(debugger.keys("g6\nbc").output(), "0\n");
    assert!(debugger.keys("gdown\nbBC").message.starts_with("Start."));
}

#[test]
fn a_breakpoint_is_for_the_chosen_thread_not_the_overruled_one() {
    let program = assemble(RACE);
    let mut debugger = debug(&program);
    assert_eq!(debugger.keys("→\txrg8\nbc").place(), (2, 8));
    assert_eq!(debugger.steps(), 1);
    assert_ne!(debugger.keys("Brg2\nbc").steps(), 1);
}

#[test]
fn a_watch_names_each_change_and_its_thread() {
    let program = assemble(
        "spawn r1 :other; twait r1; gset g3 5; gset g3 6; tstop; :other gset g1 1; gset g3 5",
    );
    let mut debugger = debug(&program);
    let first = "Watch: thread 2 changed g3 from 0 to 5 at line 7.";
    let second = "Watch: thread 1 changed g3 from 5 to 6 at line 4.";
    assert_eq!(debugger.keys("w3c").message, first);
    assert_eq!(debugger.keys("c").message, second);
    assert_eq!(debugger.keys("cC").message, second);
    assert_eq!(debugger.keys("C").message, first);
    assert_eq!(debugger.keys("g5\nbc").message, format!("{second} Thread 1 is at a breakpoint."));
    assert!(debugger.keys("rwg3cc").timeline.outcome().is_some());
    assert_eq!(debugger.keys("w8").message, "The globals are g0 to g7.");
}

#[test]
fn a_choice_can_cause_a_race_and_lasts_until_it_is_replaced_or_forgotten() {
    let program = assemble(RACE);
    let mut debugger = debug(&program);
    assert_eq!(debugger.keys("c").output(), "2\n");
    assert_eq!(debugger.keys("r→→→\txc").output(), "1\n");
    assert_eq!(debugger.keys("rc").output(), "1\n");
    assert_eq!(debugger.keys("r→\txc").output(), "2\n");
    assert_eq!(debugger.timeline.choices(), 1);
    assert_eq!(debugger.keys("r→→→→→→→").steps(), 7);
    assert_eq!((debugger.keys("R").timeline.choices(), debugger.steps()), (0, 0));
}

#[test]
fn every_ending_can_be_looked_at_and_left_backwards() {
    let mut options = Options::default();
    (options.fuel, options.max_threads) = (Some(50), 3);
    for (source, kind, place) in [
        ("spawn r1 :other; twait r1; :other push 9; eval r0 / 1 r0", "fault", (2, 4)),
        ("spawn r1 :other; twait r1; :other recv r0", "deadlock", (1, 2)),
        ("spawn r1 :other; twait r1; :other halt 3", "ended", (2, 3)),
        (":spin jump :spin", "limit", (1, 1)),
        (":more spawn r1 :wait; jump :more; :wait recv r0", "limit", (1, 1)),
    ] {
        let program = assemble(source);
        let mut debugger = debug_with(&program, options.clone(), Ports::new(io::empty()));
        let (end, steps) = (debugger.keys("c").state(), debugger.steps());
        let ending: &Ending = &debugger.timeline.outcome().unwrap().ending;
        assert_eq!(
            (crate::debug::view::words::ending(ending, None).0, debugger.place()),
            (kind, place)
        );
        assert!(debugger.keys("c").message.starts_with("The run is over."));
        assert_eq!(debugger.keys("←").steps(), steps - 1);
        assert!(debugger.timeline.outcome().is_none());
        assert_eq!(debugger.keys("→").state(), end);
    }
}

#[test]
fn what_cannot_be_done_is_explained() {
    let program = assemble("spawn r1 :other; twait r1; :other jump :other");
    for (keys, message) in [
        ("←", "This is the start of the run."),
        ("f", "Thread 1 is not in a call."),
        ("→→t1\nx", "Thread 1 is waiting, and cannot run next."),
        ("t9\n", "There is no thread 9."),
        ("t-1\n", "There is no thread -1."),
        ("gnowhere\n", "There is no code at nowhere."),
        ("g@4\n", "There is no code at @4."),
        ("]", "There is no other source file."),
    ] {
        assert_eq!(debug(&program).keys(keys).message, message);
    }
}

#[test]
fn long_moves_can_be_paused_and_a_paused_move_back_changes_nothing() {
    let program = assemble(":spin gadd r0 g0 1; jump :spin");
    let mut debugger = debug(&program);
    debugger.begin('c');
    debugger.inch(100);
    assert_eq!(debugger.timeline.progress(), Some(Progress::Running));
    let state = debugger.keys("p").state();
    for (key, progress) in
        [('←', Progress::Replaying { percent: 50 }), ('S', Progress::Searching { percent: 50 })]
    {
        debugger.begin(key);
        debugger.inch(50);
        assert_eq!(debugger.timeline.progress(), Some(progress));
        assert_eq!(debugger.keys("⎋").state(), state);
    }
    "←←←".chars().for_each(|key| debugger.begin(key));
    debugger.inch(100);
    assert_eq!(debugger.steps(), 97);

    "w0C".chars().for_each(|key| debugger.begin(key));
    debugger.inch(200);
    assert_eq!(debugger.message, "Watch: thread 1 changed g0 from 47 to 48 at line 1.");
}

#[test]
fn ctrl_c_pauses_a_move_and_otherwise_leaves() {
    let program = assemble(":spin jump :spin");
    let mut debugger = debug(&program);
    let ctrl_c = KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL);
    debugger.begin('c');
    assert_eq!((debugger.press(ctrl_c), debugger.timeline.is_moving()), (None, false));
    assert_eq!(debugger.press(ctrl_c), Some(Farewell::Interrupted));
}
