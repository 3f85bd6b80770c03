//! What the compiling engines compile, and when. That they compute the same is mostly tested
//! elsewhere.

use std::num::NonZero;

use vm_exec::{Engine, EventKind, Host, Options};

use crate::harness::{Run, assemble, options};

/// `auto`, compiling on the worker and after little heat, so that no test depends on timing.
fn impatient() -> Options {
    let mut options = options(Engine::Auto, 1);
    (options.trace, options.stress.slice) = (true, NonZero::new(500));
    options
}

/// The root and the size of each region.
fn regions(run: &Run) -> Vec<(u32, u32)> {
    let events = run.outcome.trace.iter().flat_map(|trace| &trace.events);
    Vec::from_iter(events.filter_map(|event| match event.kind {
        EventKind::Compiled { address, instructions, .. } => Some((address, instructions)),
        _ => None,
    }))
}

#[test]
fn auto_compiles_nothing_of_a_short_program() {
    let run =
        Run::on_one_worker("set r0 100; :loop eval r0 - r0 1; jnz :loop r0; print r0", |_| {});
    assert_eq!((run.success(), run.outcome.stats.compilations), ("0\n", 0));
}

#[test]
fn only_the_surroundings_of_a_hot_loop_are_compiled() {
    let cold = "eval r1 + r1 1;".repeat(50_000);
    let source =
        format!("{cold} set r0 5000; :loop eval r0 - r0 1; jnz :loop r0; print r1; tstop; {cold}");
    let mut options = impatient();
    options.stress.slice = NonZero::new(1_000_000);
    let run = Run::of(&assemble(&source), &options, Host::new());
    assert_eq!(run.success(), "50000\n");
    assert_eq!(regions(&run), [(50_001, 2)]);
}

#[test]
fn a_loop_takes_little_of_the_cold_code_after_it() {
    let source = format!(
        "set r0 5000; :loop eval r0 - r0 1; jnz :loop r0; {}",
        "eval r1 + r1 1;".repeat(5_000)
    );
    let run = Run::of(&assemble(&source), &impatient(), Host::new());
    assert!(matches!(regions(&run)[..], [(1, ..200)]), "{:?}", regions(&run));
}

#[test]
fn heat_adds_up_over_short_threads() {
    let source = "set r0 2000; :next spawn r1 :short; twait r1; tdel r1; eval r0 - r0 1; jnz :next r0; tstop
        :short eval r2 + r0 1; eval r2 * r2 3; eval r2 - r2 1; eval r2 / r2 7; eval r2 + r2 5; eval r2 ^ r2 9";
    let run = Run::of(&assemble(source), &impatient(), Host::new());
    assert!(regions(&run).iter().any(|&(root, _)| root == 7), "{:?}", regions(&run));
}

/// With the compiler on its own thread. Longer and longer runs allow for any machine.
#[test]
fn auto_compiles_beside_a_running_loop() {
    let program = assemble(":loop eval r0 + r0 1; jump :loop");
    let compiled_within = |milliseconds: u64| {
        let mut options = options(Engine::Auto, 1);
        options.timeout = Some(std::time::Duration::from_millis(milliseconds));
        Run::of(&program, &options, Host::new()).outcome.stats.compilations
    };
    let compilations = (5..15).map(|power| compiled_within(1 << power)).find(|&count| count > 0);
    assert_eq!(compilations, Some(1));
}

/// Goes through `handlers` of them in a scrambled order, `rounds` times in all, and prints a sum.
fn interpreter(handlers: usize, rounds: usize, jumps_in_each: bool) -> String {
    let next = format!(
        "eval r0 - r0 1; jz :done r0; eval r1 * r0 7; eval r1 % r1 {handlers};
         eval r1 * r1 9; eval r1 + r1 :cases; jump r1"
    );
    let end = if jumps_in_each { next.clone() } else { "jump :next;".repeat(7) };
    let cases = (0..handlers).map(|case| format!("eval r2 + r2 {case}; eval r3 ^ r3 r2; {end};"));
    format!("set r0 {rounds}; :next {next}; :cases {}; :done print r2", String::from_iter(cases))
}

#[test]
fn all_handlers_of_an_interpreter_end_up_in_one_region() {
    for (handlers, jumps_in_each) in [(16, false), (16, true), (600, false), (600, true)] {
        let source = interpreter(handlers, 100 * handlers + 1, jumps_in_each);
        let run = Run::of(&assemble(&source), &impatient(), Host::new());
        assert_eq!(run.success(), format!("{}\n", 50 * handlers * (handlers - 1)));
        let regions = regions(&run);
        assert!(matches!(regions[..], [(_, size)] if size as usize > 3 * handlers), "{regions:?}");
    }
}

/// Among so many, a check that fails starts its handler over, unless that has written something.
#[test]
fn a_fault_in_one_of_many_handlers_finds_all_before_it_done_once() {
    let bodies = [
        "eval r2 + r2 1; swap r2 r3; pop r4; eval r5 + r5 r6; push r3",
        "aget r4 r7 0; eval r4 + r4 1; aset r7 0 r4; eval r5 + r5 r6; aget r2 r7 0",
        "pop r4; eval r4 + r4 1; push r4; eval r5 + r5 r6; sget r3 0",
        "gadd r4 g1 1; eval r2 + r2 r4; eval r3 + r3 1; eval r5 + r5 r6; copy r4 r2",
    ];
    let cases = String::from_iter((0..80).map(|case| format!("{}; jump :next;", bodies[case % 4])));
    for rounds in 2_000..2_004 {
        let program = assemble(&format!(
            "array r7 1; push 0; set r6 {}; :next eval r0 + r0 1; eval r1 % r0 80; eval r1 * r1 6
             eval r1 + r1 :cases; jump r1; :cases {cases}",
            i64::MAX / rounds
        ));
        let [expected, actual] = [options(Engine::Switch, 1), impatient()].map(|options| {
            let run = Run::of(&program, &options, Host::new());
            (format!("{:?}", run.outcome.ending), run.outcome.registers, run.outcome.globals)
        });
        assert_eq!(actual, expected);
    }
}

#[test]
fn an_interpreter_that_is_too_large_for_a_region_is_not_compiled() {
    let source = interpreter(6_000, 60_000, true);
    let run = Run::of(&assemble(&source), &impatient(), Host::new());
    assert_eq!(regions(&run), []);
}

#[test]
fn handlers_that_were_compiled_on_sight_are_brought_together() {
    let mut options = impatient();
    options.engine = Engine::Jit;
    let run = Run::of(&assemble(&interpreter(20, 600_000, false)), &options, Host::new());
    let regions = regions(&run);
    assert!(matches!(regions[..], [.., (_, 60..)]) && regions.len() < 25, "{regions:?}");
}

#[test]
fn a_hot_routine_is_compiled_with_its_caller() {
    let source = "set r0 5000; :loop call :twice; eval r0 - r0 1; jnz :loop r0; tstop
        :twice eval r1 + r0 r0; ret";
    let run = Run::of(&assemble(source), &impatient(), Host::new());
    assert!(matches!(regions(&run)[..], [(_, 5..)]), "{:?}", regions(&run));
}

#[test]
fn a_loop_that_could_write_to_a_tuple_settles_in_native_code() {
    let source = "push 3; tuple r1 1; set r0 200_000
        :loop aget r2 r1 0; jnz :next r2; aset r1 0 1; :next eval r0 - r0 1; jnz :loop r0";
    let run = Run::of(&assemble(source), &impatient(), Host::new());
    assert!((1..=2).contains(&regions(&run).len()), "{:?}", regions(&run));
}

#[test]
fn a_loop_on_the_brink_of_overflow_settles_in_native_code() {
    for body in [
        "eval r1 - r1 1",
        "eval r4 & r0 1; eval r2 - r1 r4; eval r2 + r2 r4",
        "eval r2 * r1 -1",
        "eval r2 / r0 -1; eval r2 / r0 r3",
    ] {
        let source = format!(
            "gset g0 0x7FFF_FFFF_FFFF_FFFF; gcopy r1 g0; set r3 -1; set r0 200_000
             :loop {body}; eval r0 - r0 1; jnz :loop r0"
        );
        let run = Run::of(&assemble(&source), &impatient(), Host::new());
        assert!((1..=2).contains(&regions(&run).len()), "{body}: {:?}", regions(&run));
    }
}
