//! What goes into a run, the ways in which it ends, and what its outcome tells.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::channel;
use std::thread;
use std::time::Duration;

use vm_exec::{Capture, Ending, Host, Interrupt, Options, Scheduler, StartError, Waiting};

use crate::harness::{Run, assemble, setups};

#[test]
fn up_to_eight_arguments_fill_the_globals() {
    let program = assemble("gcopy r2 g1; halt 7");
    let run =
        |arguments: &[i64]| vm_exec::run(&program, arguments, &Options::default(), Host::new());
    let outcome = run(&[4, -5]).unwrap();
    assert!(matches!(outcome.ending, Ending::Exited(7)));
    assert_eq!(outcome.globals, [4, -5, 0, 0, 0, 0, 0, 0]);
    assert_eq!(outcome.registers, [0, 0, -5, 0, 0, 0, 0, 0]);
    assert_eq!(run(&[1; 8]).unwrap().globals, [1; 8]);
    assert_eq!(run(&[1; 9]).unwrap_err(), StartError::TooManyArguments(9));
}

#[test]
fn runs_at_the_same_time_share_nothing() {
    let program = assemble(
        "set r1 2000
         :next spawn r2 :child; twait r2; tdel r2; eval r1 - r1 1; jnz :next r1
         gcopy r0 g1; print r0; tstop
         :child array r3 9; gcopy r0 g0; gadd r0 g1 r0",
    );
    thread::scope(|scope| {
        for (step, options) in (1..).zip(setups()) {
            let program = &program;
            scope.spawn(move || {
                let capture = Capture::new();
                vm_exec::run(program, &[step], &options, Host::new().capture(1, &capture)).unwrap();
                assert_eq!(capture.take(), format!("{}\n", 2000 * step).as_bytes());
            });
        }
    });
}

#[test]
fn a_fault_tells_the_thread_its_calls_and_where_it_was_spawned() {
    let program = assemble(
        "set r0 3; spawn r1 :child; twait r1
         :child call :descend
         :descend eval r2 / 1 r0; eval r0 - r0 1; call :descend",
    );
    for options in setups() {
        let run = Run::of(&program, &options, Host::new());
        let fault = run.fault().unwrap();
        assert_eq!(fault.to_string(), "division by zero: 1 / 0, in thread 2 at address 4");
        let calls = Vec::from_iter(fault.calls.iter().map(|call| (call.address, call.times)));
        assert_eq!(
            (calls, fault.earlier_calls, fault.spawned_at),
            (vec![(6, 3), (3, 1)], 0, Some(1))
        );
    }
}

#[test]
fn a_deadlock_tells_who_waits_for_what() {
    let program = assemble(
        "chan r6 0; chan r7 0; push r7; tuple r5 1; set r0 20
         :more spawn r1 :sender; eval r0 - r0 1; jnz :more r0
         spawn r0 :receiver; spawn r0 :selector; spawn r0 :listener; twait r0
         :sender csend r6 1
         :receiver crecv r0 r1 r7
         :selector cselect r0 r1 r5
         :listener recv r0",
    );
    for options in setups() {
        let outcome = Run::of(&program, &options, Host::new()).outcome;
        assert!(matches!(outcome.ending, Ending::Deadlock));
        let groups = outcome.threads.iter();
        let groups =
            groups.map(|group| (group.address, group.count, group.members[0].waiting.clone()));
        let expected = [
            (11, 1, Waiting::Thread(outcome.registers[0])),
            (12, 20, Waiting::Send(0)),
            (13, 1, Waiting::Receive(1)),
            (14, 1, Waiting::Select(vec![1])),
            (15, 1, Waiting::Message),
        ];
        assert_eq!(Vec::from_iter(groups), expected);
    }
}

const ENDLESS: [&str; 2] = [":spin jump :spin", "sleep 1_000_000_000"];

#[test]
fn a_timeout_ends_busy_and_sleeping_runs() {
    for (source, mut options) in
        ENDLESS.iter().flat_map(|source| setups().map(move |options| (source, options)))
    {
        options.timeout = Some(Duration::from_millis(20));
        let outcome = Run::of(&assemble(source), &options, Host::new()).outcome;
        assert!(matches!(outcome.ending, Ending::TimedOut), "{outcome:?}");
        assert!(outcome.stats.wall_time >= Duration::from_millis(20));
    }
}

#[test]
fn one_interrupt_ends_every_run_that_has_it_now_or_later() {
    let (interrupt, (started, starts)) = (Interrupt::new(), channel());
    let run = |source: &str| {
        let started = started.clone();
        let host =
            Host::new().interrupt(&interrupt).native("started", move |_| Ok(started.send(())?));
        Run::of(&assemble(&format!("native started; {source}")), &Options::default(), host).outcome
    };
    thread::scope(|scope| {
        let runs = ENDLESS.map(|source| scope.spawn(move || run(source)));
        assert_eq!(starts.iter().take(runs.len()).count(), runs.len());
        interrupt.raise();
        for outcome in runs.map(|run| run.join().unwrap()) {
            assert!(matches!(outcome.ending, Ending::Interrupted), "{outcome:?}");
            assert_eq!(outcome.threads.len(), 1);
        }
    });
    assert!(matches!(run("").ending, Ending::Interrupted));
    assert!(starts.try_recv().is_err(), "a run began after the interrupt");
}

#[test]
fn a_flag_interrupts_a_run_whose_threads_all_wait() {
    for scheduler in [Scheduler::Steal, Scheduler::Fifo] {
        let flag = Arc::new(AtomicBool::new(false));
        let (silent, _keyboard) = std::io::pipe().unwrap();
        let host = Host::new().input(0, silent).interrupt(&Interrupt::on_flag(flag.clone()));
        let mut options = Options::default();
        options.scheduler = scheduler;
        thread::spawn(move || {
            thread::sleep(Duration::from_millis(20));
            flag.store(true, Ordering::SeqCst);
        });
        let run = Run::of(&assemble("getb r0 0"), &options, host);
        assert!(matches!(run.outcome.ending, Ending::Interrupted), "{run:?}");
    }
}

#[test]
fn stats_count_threads_and_collections() {
    let source = "set r0 100
                  :next spawn r1 :end; twait r1; tdel r1; array r2 100_000; eval r0 - r0 1; jnz :next r0
                  :end";
    let stats = Run::on_one_worker(source, |_| {}).outcome.stats;
    assert_eq!((stats.threads, stats.peak_threads, stats.steals), (101, 2, 0));
    assert!((1..100).contains(&stats.collections), "{stats:?}");
    assert_eq!(Run::on_one_worker("print 1", |_| {}).outcome.stats.collections, 0);
}

#[test]
fn stats_count_the_threads_of_a_turn_that_was_cut_short() {
    let interrupt = Interrupt::new();
    let host = Host::new().interrupt(&interrupt).native("raise", move |_| {
        interrupt.raise();
        Ok(())
    });
    let program = assemble("spawn r0 :wait; native raise; array r0 1; :wait recv r0");
    assert_eq!(Run::of(&program, &Options::default(), host).outcome.stats.threads, 2);
}

#[test]
fn bulk_work_does_not_put_off_an_interrupt() {
    for scheduler in [Scheduler::Steal, Scheduler::Fifo] {
        let interrupt = Interrupt::new();
        let host = Host::new().interrupt(&interrupt).native("raise", move |_| {
            interrupt.raise();
            Ok(())
        });
        let program =
            assemble("yield; native raise; :again array r0 200_000; eval r1 + r1 1; jump :again");
        let mut options = Options::default();
        options.scheduler = scheduler;
        let outcome = Run::of(&program, &options, host).outcome;
        assert!(matches!(outcome.ending, Ending::Interrupted), "{outcome:?}");
        assert!(outcome.registers[1] <= 1, "{outcome:?}");
    }
}
