//! Every engine agrees with the reference on random programs, wherever threads are preempted.

use std::collections::HashSet;
use std::mem::discriminant;
use std::num::NonZero;

use arbitrary::{Arbitrary, Unstructured};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use vm_bytecode::{Opcode, VerifiedProgram};
use vm_exec::{Ending, Host, Options};

use crate::generator::{Sample, Style};
use crate::harness::{ENGINES, Run, assemble, options, property_config};

/// A program that needs more than this is taken to be endless.
const FUEL: u64 = 2_000_000;

fn samples() -> impl Strategy<Value = Sample> {
    let sample = |bytes: Vec<u8>| Sample::arbitrary(&mut Unstructured::new(&bytes));
    vec(any::<u8>(), 1..8_000).prop_map(move |bytes| sample(bytes).expect("any bytes will do"))
}

fn run(program: &VerifiedProgram, mut options: Options, fuel: u64) -> Run {
    (options.fuel, options.max_memory) = (Some(fuel), 64 << 20);
    let host =
        Host::new().words(["one", ""]).input(0, &b"some input"[..]).native("reverse", |call| {
            call.registers.reverse();
            Ok(())
        });
    Run::of(program, &options, host)
}

/// All that must be the same. A fault includes its cause, its address and the calls before it.
fn visible(run: &Run) -> (String, [i64; 8], [i64; 8], &str) {
    let outcome = &run.outcome;
    (format!("{:?}", outcome.ending), outcome.registers, outcome.globals, &run.output)
}

fn check(sample: &Sample, short_slice: u32, collect_always: bool) -> Result<(), TestCaseError> {
    let program = assemble(&sample.source);
    let settings = |engine, workers, slice| {
        let mut options = options(engine, workers);
        (options.stress.slice, options.stress.collect_always) =
            (NonZero::new(slice), collect_always);
        options
    };
    let expected = run(&program, settings(ENGINES[0], 1, 0), FUEL);
    let workers = match (sample.style, &expected.outcome.ending) {
        (Style::Sequential | Style::Mistaken | Style::Brink, Ending::OutOfFuel) => return Ok(()),
        (Style::Sequential | Style::Mistaken | Style::Brink, _) => 1,
        (Style::Concurrent, Ending::Exited(_)) => 3,
        (Style::Concurrent, ending) => return Err(TestCaseError::fail(format!("{ending:?}"))),
    };
    for &engine in ENGINES {
        // A slice of 0 stands for the usual one.
        for (workers, slice) in [(1, 0), (1, 1), (workers, short_slice)] {
            let options = settings(engine, workers, slice);
            let actual = run(&program, options.clone(), 100 * FUEL);
            prop_assert_eq!(visible(&actual), visible(&expected), "with {:?}", options);
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(property_config(150))]

    #[test]
    fn engines_agree(sample in samples(), slice in 2..200_u32, collect_always: bool) {
        check(&sample, slice, collect_always)?;
    }
}

proptest! {
    #![proptest_config(property_config(2_000))]

    /// There are many mistakes, and a run shows only one.
    #[test]
    fn engines_agree_on_mistakes(
        sample in vec(any::<u8>(), 200).prop_map(|bytes| Sample::new(Style::Mistaken, &bytes)),
        slice in 2..20_u32,
        collect_always: bool,
    ) {
        check(&sample, slice, collect_always)?;
    }

    #[test]
    fn engines_agree_on_the_brink_of_overflow(
        sample in vec(any::<u8>(), 200).prop_map(|bytes| Sample::new(Style::Brink, &bytes)),
        slice in 2..200_u32,
    ) {
        check(&sample, slice, false)?;
    }
}

/// Agreement proves little if programs are short, or all fault, or none does.
#[test]
fn programs_are_varied_and_mostly_run_long() {
    const COUNT: usize = 300;
    let mut runner = TestRunner::deterministic();
    let (mut opcodes, mut causes) = (HashSet::new(), HashSet::new());
    let (mut long, mut exited, mut faulted) = (0, 0, 0);
    for _ in 0..COUNT {
        let program = assemble(&samples().new_tree(&mut runner).unwrap().current().source);
        opcodes.extend(program.code.iter().map(|instr| instr.opcode()));
        let brief = run(&program, options(ENGINES[0], 1), 2_000);
        long += usize::from(matches!(brief.outcome.ending, Ending::OutOfFuel));
        let whole = run(&program, options(ENGINES[0], 1), FUEL);
        exited += usize::from(matches!(whole.outcome.ending, Ending::Exited(_)));
        faulted += usize::from(whole.fault().is_some());
        causes.extend(whole.fault().map(|fault| discriminant(&fault.cause)));
    }
    let summary =
        format!("{long} long, {exited} exited, {faulted} faulted in {} ways", causes.len());
    println!("{summary}");
    assert!(long > COUNT / 3 && exited > COUNT / 2 && faulted > COUNT / 8, "{summary}");
    assert!(exited + faulted > COUNT * 95 / 100 && causes.len() >= 7, "{summary}");
    let missing = Vec::from_iter(Opcode::ALL.iter().filter(|opcode| !opcodes.contains(opcode)));
    assert_eq!(missing, [&Opcode::Geti]);
}
