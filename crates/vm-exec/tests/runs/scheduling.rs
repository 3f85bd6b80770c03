//! The promises of the scheduler, measured in instructions and threads rather than in time.

use vm_exec::{Ending, Engine, Host};

use crate::harness::{ENGINES, Run, assemble, options, setups};

#[test]
fn a_fork_join_tree_is_never_unfolded() {
    let program = assemble(
        "set r0 24; spawn r1 :fib; twait r1; tget r0 r1 r0; print r0; tstop
         :fib eval r1 < r0 2; jnz :end r1
         eval r0 - r0 1; spawn r1 :fib; eval r0 - r0 1; spawn r2 :fib
         twait r1; twait r2; tget r0 r1 r0; tget r3 r2 r0; tdel r1; tdel r2; eval r0 + r0 r3
         :end",
    );
    for options in setups() {
        let run = Run::of(&program, &options, Host::new());
        assert_eq!(run.success(), "46368\n");
        let stats = &run.outcome.stats;
        assert_eq!(stats.threads, 150_050);
        assert!(stats.peak_threads < stats.threads / 50, "{stats:?}");
    }
}

#[test]
fn the_share_of_a_busy_worker_follows_priority() {
    let program = assemble(
        "spawn r0 :low; tprio r0 1; spawn r0 :usual; spawn r0 :high; tprio r0 10; recv r0
         :low gadd r0 g0 1; jump :low
         :usual gadd r0 g1 1; jump :usual
         :high gadd r0 g2 1; jump :high",
    );
    for &engine in ENGINES {
        let mut options = options(engine, 1);
        options.fuel = Some(3_000_000);
        let counts = Run::of(&program, &options, Host::new()).outcome.globals;
        let total: i64 = counts.iter().sum();
        for (count, priority) in counts.into_iter().zip([1, 5, 10]) {
            let due = total * priority / 16;
            assert!((count - due).abs() < due / 8, "{counts:?} on {engine:?}");
        }
    }
}

/// Ways to keep a worker busy for ever. Each starts at `:hog`, with a channel in `r7`.
const HOGS: &[&str] = &[
    ":hog jump :hog",
    ":hog yield; jump :hog",
    ":hog spawna r0 :hog",
    ":hog spawn r0 :end; twait r0; tdel r0; jump :hog",
    ":hog spawn r0 :end; tdel r0; jump :hog",
    ":hog tself r0; spawn r0 :echo; send r0 0; :echo recv r1; send r0 0; jump :echo",
    ":hog spawn r0 :take; :give csend r7 0; jump :give; :take crecv r0 r1 r7; jump :take",
    ":hog gcopy g1 g2; array r0 10; jump :hog",
];

#[test]
fn every_thread_runs_again_beside_any_hog() {
    for hog in HOGS {
        // The last thread to be spawned runs first, so the hogs start on top of the others.
        let program = assemble(&format!(
            "chan r7 0; spawn r1 :modest; tprio r1 1; spawn r2 :modest
             spawn r0 :hog; tprio r0 10; spawn r0 :hog; twait r1; twait r2; tstop
             :modest yield; sleep 0; spawn r0 :end; twait r0; tstop
             {hog}; :end"
        ));
        for &engine in ENGINES {
            let mut options = options(engine, 1);
            options.fuel = Some(5_000_000);
            let ending = Run::of(&program, &options, Host::new()).outcome.ending;
            assert!(matches!(ending, Ending::Exited(0)), "{ending:?} beside `{hog}` on {engine:?}");
        }
    }
}

/// Ways to leave a crowd of `r6` threads ready at `:arrive`, right under the main thread.
const CROWDS: &[&str] = &[
    ":more spawna r0 :arrive; eval r6 - r6 1; jnz :more r6",
    "chan r5 0; copy r4 r6; :more spawna r0 :gate; eval r4 - r4 1; jnz :more r4
     :settle yield; gcopy r0 g1; eval r0 < r0 r6; jnz :settle r0; cclose r5",
];

/// A walk of an endless tree, to go with [`HOGS`].
const TREE: &str =
    ":hog set r1 60; :node jz :end r1; eval r1 - r1 1; spawn r2 :node; spawn r3 :node
                    twait r3; tdel r3; twait r2; tdel r2";

#[test]
fn a_crowd_under_a_busy_strand_needs_only_a_few_turns() {
    for (crowd, hog) in
        CROWDS.iter().flat_map(|crowd| HOGS.iter().chain([&TREE]).map(move |hog| (crowd, hog)))
    {
        let program = assemble(&format!(
            "chan r7 0; set r6 4000; {crowd}; jump :start
             :gate gadd r0 g1 1; crecv r0 r1 r5
             :arrive gadd r0 g0 1; eval r0 < r0 3999; jnz :end r0; halt 0
             :start spawn r0 :hog; twait r0; {hog}; :end"
        ));
        let mut options = options(Engine::Direct, 1);
        // A hundred turns, where one for each of the crowd would be 120,000,000.
        options.fuel = Some(3_000_000);
        let ending = Run::of(&program, &options, Host::new()).outcome.ending;
        assert!(matches!(ending, Ending::Exited(0)), "{ending:?}: `{crowd}` under `{hog}`");
    }
}

/// Five hundred threads of priority 1 that count in `g0`.
const BACKGROUND: &str =
    "set r1 500; :more spawna r0 :count; tprio r0 1; eval r1 - r1 1; jnz :more r1
    jump :ready; :count gadd r0 g0 1; jump :count; :ready yield; yield";

#[test]
fn a_woken_thread_overtakes_those_that_it_outranks() {
    // Each waker notes the count in `g1`, wakes main, and keeps its worker busy.
    let wakers = [
        (5, "recv r0", "send r6 0; :spin jump :spin"),
        (10, "recv r0", "tself r0; tprio r0 10; send r6 0; :spin jump :spin"),
        (10, "crecv r0 r1 r5", "csend r5 0; :chat spawn r0 :end; twait r0; tdel r0; jump :chat"),
        (10, "twait r4", "tstop"),
    ];
    for (priority, wait, wake) in wakers {
        let source = format!(
            "{BACKGROUND}; chan r5 0; tself r6; spawn r4 :waker; tprio r4 1; tprio r6 {priority}
             {wait}; gcopy r0 g0; gcopy r1 g1; eval r0 - r0 r1; tstop
             :waker yield; gcopy r0 g0; gcopy g1 r0; {wake}; :end"
        );
        let run = Run::on_one_worker(&source, |options| options.engine = Engine::Direct);
        run.success();
        // A round would be 1,500,000.
        assert!(run.outcome.registers[0] < 10_000, "{run:?} after `{wake}`");
    }
}

#[test]
fn a_sleeper_overtakes_those_that_it_outranks() {
    let source = format!("{BACKGROUND}; gcopy r1 g0; sleep 0; gcopy r0 g0; eval r0 - r0 r1");
    let run = Run::on_one_worker(&source, |options| options.engine = Engine::Direct);
    assert!(run.success().is_empty() && run.outcome.registers[0] < 10_000, "{run:?}");
}

#[test]
fn threads_that_keep_being_woken_cannot_starve_lower_ones() {
    let source = format!(
        "{BACKGROUND}; set r1 50; :busy spawna r0 :urgent; tprio r0 10; eval r1 - r1 1; jnz :busy r1
         recv r0
         :urgent sleep 0; set r1 1000; :work gadd r0 g1 1; eval r1 - r1 1; jnz :work r1; jump :urgent"
    );
    let run = Run::on_one_worker(&source, |options| {
        (options.engine, options.fuel) = (Engine::Direct, Some(20_000_000));
    });
    let [low, high, ..] = run.outcome.globals;
    assert!(2 * low > 9_000_000 && 3 * high > 3_000_000, "{low} and {high}");
}

#[test]
fn sleepers_wake_in_the_order_of_their_deadlines() {
    // Each is asleep before the next starts, so a delay in between cannot change the order.
    let source =
        "set r0 1; :next spawn r1 :sleeper; yield; eval r0 + r0 1; eval r2 < r0 6; jnz :next r2
                  twait r1; tstop
                  :sleeper sleep r0; print r0";
    assert_eq!(Run::on_one_worker(source, |_| {}).success(), "1\n2\n3\n4\n5\n");
}

#[test]
fn a_second_worker_takes_work_from_a_busy_one() {
    let program = assemble(
        "spawn r0 :spin; spawn r0 :spin; spawn r0 :spin
         :look native elsewhere; jz :look r0; halt 0
         :spin native elsewhere; jz :spin r0; halt 0",
    );
    for &engine in ENGINES {
        let caller = std::thread::current().id();
        let host = Host::new().native("elsewhere", move |call| {
            call.registers[0] = (std::thread::current().id() != caller).into();
            Ok(())
        });
        let run = Run::of(&program, &options(engine, 2), host);
        run.success();
        assert!(run.outcome.stats.steals > 0);
    }
}
