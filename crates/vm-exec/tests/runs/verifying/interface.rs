//! Limits, input, stories and schedules, as an embedder sees them.

use std::io::{self, Read};
use std::time::Duration;

use vm_bytecode::{Global, Reg};
use vm_exec::verify::{
    Counterexample, Datum, Deed, Obstacle, Outputs, Place, Scope, Spot, Verdict,
};
use vm_exec::{
    Capture, Ending, Engine, Host, Interrupt, Limit, Options, Pause, Schedule, Session, StartError,
};

use super::verify;
use crate::harness::{assemble, options};

/// Three threads each add four times without a lock, and the total must be above `least`.
fn adders(least: u32) -> String {
    format!(
        "spawn r1 :add; spawn r2 :add; spawn r3 :add; twait r1; twait r2; twait r3
        gcopy r0 g0; assert > r0 {least}; print r0; tstop
        :add set r4 4; :again gcopy r0 g0; eval r0 + r0 1; gcopy g0 r0; eval r4 - r4 1; jnz :again r4"
    )
}

fn failure(source: &str) -> Box<Counterexample> {
    match verify(&assemble(source), &Options::default(), |_| {}).verdict {
        Verdict::Failed(failure) => failure,
        other => panic!("{other:?}"),
    }
}

fn verdict(source: &str, options: &Options, host: Host) -> Verdict {
    vm_exec::verify(&assemble(source), &[], options, host, &Scope::default(), |_| {})
        .unwrap()
        .verdict
}

fn obstacle(verdict: Verdict) -> Obstacle {
    let Verdict::Incomplete { obstacle, .. } = verdict else { panic!("{verdict:?}") };
    obstacle
}

fn outputs(verdict: Verdict) -> Vec<String> {
    match &verdict {
        Verdict::Safe(proof) if let Outputs::Listed(all) = &proof.outputs => {
            all.iter().map(|output| String::from_utf8_lossy(output).into()).collect()
        }
        other => panic!("{other:?}"),
    }
}

#[test]
fn any_number_of_workers_gives_the_same_answer() {
    for least in [1, 2] {
        let program = assemble(&adders(least));
        let answers = [1, 2, 5].map(|workers| {
            let found = verify(&program, &options(Engine::Switch, workers), |_| {});
            assert!(found.progress.states > 20_000, "there is work to share");
            match found.verdict {
                Verdict::Failed(it) => {
                    format!("{} {} {:?}", found.progress.states, it.schedule, it.story)
                }
                other => format!("{} {other:?}", found.progress.states),
            }
        });
        assert!(answers.iter().all(|answer| *answer == answers[0]), "{answers:#?}");
        assert_eq!(answers[0].contains("Safe"), least == 1);
    }
}

#[test]
fn the_story_is_a_shortest_one_and_has_the_values() {
    // The reduced search lets the youngest thread, which has no part in it, go first.
    let failure = failure(
        "spawn r1 :write; spawn r1 :busy; gcopy r0 g0; assert == r0 0; tstop
        :write gset g0 7; gset g2 1; tstop
        :busy gset g1 1; gset g1 2; gset g1 3",
    );
    let (g0, seven) = (Place::Global(Global::G0), Datum::Number(7));
    let deeds = Vec::from_iter(failure.story.steps.iter().map(|step| (step.thread, step.deed)));
    let expected = [
        (1, Deed::Spawns(2)),
        (1, Deed::Spawns(3)),
        (2, Deed::Writes(g0, seven)),
        (1, Deed::Reads(g0, seven)),
        (1, Deed::Ends),
    ];
    assert_eq!((deeds.as_slice(), failure.is_shortest), (expected.as_slice(), true));
}

#[test]
fn a_step_of_the_story_is_that_step_of_a_session() {
    let source = "chan r0 0; spawn r1 :send; crecv r2 r3 r0; assert == r2 0; :send csend r0 5";
    let (failure, program) = (failure(source), assemble(source));
    let mut options = Options::default();
    options.schedule = Some(failure.schedule);
    for step in failure.story.steps {
        let mut session = Session::new(&program, &[], &options, Host::new()).unwrap();
        assert_eq!(session.advance(step.number, |_| false), Pause::StepsDone);
        assert_eq!(
            session.inspect(|it| (it.thread, it.address)),
            Some((step.thread, step.address))
        );
    }
}

#[test]
fn a_schedule_is_only_for_its_own_run() {
    let source =
        "getb r0 0; jz :end r0; spawn r1 :fail; twait r1; :end tstop; :fail assert == 1 r7";
    let mut options = Options::default();
    let text = failure(source).schedule.to_string();
    let mut run = |source: &str, arguments: &[i64], text: &str, input: &'static [u8]| {
        options.schedule = Some(text.parse().unwrap());
        let outcome =
            vm_exec::run(&assemble(source), arguments, &options, Host::new().input(0, input));
        outcome.map(|outcome| outcome.ending)
    };
    assert!(matches!(run(source, &[], &text, b"x"), Ok(Ending::Fault(_))));
    for refused in [
        run(&source.replace("== 1", "== 2"), &[], &text, b"x"),
        run(source, &[1], &text, b"x"),
        run(source, &[], &text.replacen("a3", "a2", 1), b"x"),
    ] {
        assert!(matches!(refused, Err(StartError::ForeignSchedule)), "{refused:?}");
    }
    let source = source.replace(":end tstop", ":end yield; tstop");
    let text = failure(&source).schedule.to_string();
    assert!(matches!(run(&source, &[], &text, b"\0"), Ok(Ending::OffSchedule)));
}

#[test]
fn text_that_is_no_schedule_is_refused() {
    let huge = format!("run-{}1-0", "z".repeat(20));
    for text in [
        "",
        "run",
        "run-a1",
        "walk-a1-0",
        "run-1-0",
        "run-a-0",
        "run-a1.-0",
        "run-é1-0",
        "run-a1-x",
        &huge,
    ] {
        assert!(text.parse::<Schedule>().is_err(), "{text}");
    }
    let text = "race-a1z2.3_aa4zz0aaa0-0000abcd";
    assert_eq!(text.parse::<Schedule>().unwrap().to_string(), text);
}

/// Gives a byte at a time.
struct Trickle(&'static [u8]);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

#[test]
fn threads_share_the_input_however_it_arrives() {
    let source = "spawn r1 :take; buffer r2 3; read r0 3 r2; write 1 r2 0 r0; twait r1; tstop; :take getb r0 3";
    let host = || Host::new().input(3, Trickle(b"abcd"));
    assert_eq!(outputs(verdict(source, &Options::default(), host())), ["abc", "bcd"]);

    let source = source.replace("twait r1", "bget r0 r2 2; assert != r0 'd'");
    let Verdict::Failed(failure) = verdict(&source, &Options::default(), host()) else { panic!() };
    let mut options = Options::default();
    options.schedule = Some(failure.schedule);
    let ending = vm_exec::run(&assemble(&source), &[], &options, host()).unwrap().ending;
    assert!(matches!(ending, Ending::Fault(_)), "{ending:?}");
}

#[test]
fn the_host_is_neither_written_to_nor_called() {
    let capture = Capture::new();
    let host = || Host::new().capture(1, &capture).capture(2, &capture).native("f", |_| panic!());
    assert_eq!(outputs(verdict("print 1; puti 2 5", &Options::default(), host())), ["1\n"]);
    assert!(matches!(verdict("print 1; halt 1", &Options::default(), host()), Verdict::Failed(_)));
    let stopped = obstacle(verdict("array r0 1; neg r0 r0; native f", &Options::default(), host()));
    assert!(matches!(stopped, Obstacle::Bits(1)), "{stopped:?}");
    assert_eq!(capture.take(), b"");
}

#[test]
fn each_limit_makes_it_incomplete() {
    let counts = ":again gadd r0 g0 1; choose r1 2; jump :again";
    let stop = |source: &str, host: Host, change: &dyn Fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        obstacle(verdict(source, &options, host))
    };
    let timeout = |options: &mut Options| options.timeout = Some(Duration::from_millis(20));
    let small = |options: &mut Options| options.max_memory = 4 << 20;
    assert!(matches!(stop(counts, Host::new(), &timeout), Obstacle::TimedOut));
    assert!(matches!(stop(counts, Host::new(), &|it| it.fuel = Some(99)), Obstacle::OutOfFuel));
    for source in [
        counts,
        "array r0 1000000",
        ":more push 1; jump :more",
        "choose r0 1000000; yield; print r0",
    ] {
        assert!(
            matches!(stop(source, Host::new(), &small), Obstacle::Limit(Limit::Memory(_))),
            "{source}"
        );
    }
    let spawns = ":again spawn r0 :wait; jump :again; :wait recv r0";
    assert!(matches!(
        stop(spawns, Host::new(), &|it| it.max_threads = 9),
        Obstacle::Limit(Limit::Threads(9))
    ));
    assert!(matches!(stop("choose r0 (1 << 40)", Host::new(), &|_| {}), Obstacle::Choices(0)));

    let endless = Host::new().input(0, io::repeat(b' '));
    assert!(matches!(stop("geti r0 r1 0", endless, &small), Obstacle::Limit(Limit::Memory(_))));
    let (silent, _writer) = io::pipe().unwrap();
    assert!(matches!(
        stop("getb r0 0", Host::new().input(0, silent), &timeout),
        Obstacle::TimedOut
    ));

    let interrupt = Interrupt::new();
    let (host, scope) = (Host::new().interrupt(&interrupt), Scope::default());
    let found =
        vm_exec::verify(&assemble(counts), &[], &Options::default(), host, &scope, |progress| {
            if progress.states > 50 {
                interrupt.raise();
            }
        });
    assert!(matches!(obstacle(found.unwrap().verdict), Obstacle::Interrupted));
}

#[test]
fn a_number_is_never_taken_for_a_name() {
    for source in [
        "set r0 0x7A5EC0D100000001; array r1 1; eval r2 == r0 r1; print r2",
        "set r0 0x3D2F606880000000; eval r0 * r0 2; print r0",
        "gset g0 0x3D2F606880000000; gadd r0 g0 0x3D2F606880000000",
    ] {
        let stopped = obstacle(verdict(source, &Options::default(), Host::new()));
        assert!(matches!(stopped, Obstacle::ReservedNumber), "{source}: {stopped:?}");
    }
}

#[test]
fn no_use_of_the_bits_of_a_name_passes_for_safe() {
    for usage in [
        "eval r0 < r1 r2",
        "eval r0 & r1 1",
        "eval r0 == r3 2",
        "eval r0 == r1 (1 << 62)",
        "inv r0 r1",
        "aget r0 r1 r3",
        "gcopy g0 r3; gadd r0 g0 1",
        "gcopy g0 r3; gcas r0 g0 2 0",
        "aset r1 0 r3; acas r0 r1 0 2 0",
        "sleep r3",
        "putb 1 r3",
        "choose r0 r3",
        "chan r0 r3",
    ] {
        let source = format!("array r1 9; array r2 9; spawn r3 :end; {usage}; :end");
        let stopped = obstacle(verdict(&source, &Options::default(), Host::new()));
        assert!(matches!(stopped, Obstacle::Bits(_)), "{usage}: {stopped:?}");
    }
}

#[test]
fn what_grows_is_named() {
    let spot = |source: &str| match verify(&assemble(source), &Options::default(), |it| {
        it.max_states = Some(400)
    })
    .verdict
    {
        Verdict::Incomplete { growth, .. } => growth.map(|growth| growth.spot),
        other => panic!("{other:?}"),
    };
    let looping = |step: &str| {
        spot(&format!(
            "array r4 3; chan r5 9999; tself r6; :again {step}; choose r1 1; jump :again; :wait recv r0; len r0 r4"
        ))
    };
    assert_eq!(looping("gadd r0 g3 -1"), Some(Spot::Global(Global::G3)));
    assert!(matches!(looping("eval r2 + r2 1"), Some(Spot::Register(_, Reg::R2))));
    assert!(matches!(looping("aadd r0 r4 2 5"), Some(Spot::Cell { index: 2, length: 3, .. })));
    assert!(matches!(looping("push 1"), Some(Spot::Stack(_))));
    assert_eq!(looping("send r6 0"), Some(Spot::Messages));
    assert_eq!(looping("csend r5 0"), Some(Spot::Buffered));
    assert_eq!(looping("push r4; tuple r4 1"), Some(Spot::Objects));
    let doubling = "gadd r0 g3 1; choose r2 2; eval r3 * r3 2; eval r3 + r3 r2; eval r3 + r3 1";
    assert!(matches!(looping(doubling), Some(Spot::Register(_, Reg::R3))));
    assert_eq!(spot("choose r0 1000; choose r1 1; print r0"), None);
}
