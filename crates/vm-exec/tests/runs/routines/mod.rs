//! Random routines do what a plain evaluator says, and a fault shows the true values of variables.

mod evaluate;
mod invent;
mod model;

use std::num::NonZero;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use vm_bytecode::{Opcode, VerifiedProgram};
use vm_exec::{Frame, Host};

use self::evaluate::{Fault, evaluate};
use self::model::Program;
use crate::harness::{ENGINES, Run, assemble, options, property_config};

fn programs() -> impl Strategy<Value = Program> {
    vec(any::<u8>(), 4_000).prop_map(|bytes| invent::program(&bytes)).no_shrink()
}

/// Whether a frame is at the line of a call, and its numbers are those of that call.
fn is_true(
    frame: &Frame,
    code: &VerifiedProgram,
    (line, values): &(u32, evaluate::Variables),
) -> bool {
    let (_, position) = code.debug.as_ref().unwrap().locate(frame.address).unwrap();
    let mut numbers = frame.variables.iter().filter(|it| it.name.starts_with(['v', 'n']));
    position.line == *line && numbers.all(|it| it.value == *values.get(&it.name).unwrap_or(&0))
}

fn check(program: &Program, engine: usize, slice: u32) -> Result<(), TestCaseError> {
    let code = assemble(&format!("{program:?}"));
    let (output, fault) = evaluate(program);
    for (engine, workers, collect_always) in
        [(ENGINES[0], 1, true), (ENGINES[engine], 2, slice.is_multiple_of(2))]
    {
        let mut options = options(engine, workers);
        (options.stress.slice, options.stress.collect_always) =
            (NonZero::new(slice), collect_always);
        let run = Run::of(&code, &options, Host::new());
        prop_assert_eq!(&run.output, &output, "{:?} with {:?}", run.outcome.ending, options);
        prop_assert_eq!(run.fault().is_some(), fault.is_some(), "{:?}", run.outcome.ending);
        let Some((actual, Fault(calls))) = run.fault().zip(fault.as_ref()) else { continue };
        let (innermost, callers) = actual.frames.split_first().unwrap();
        prop_assert!(is_true(innermost, &code, &calls[0]), "{:?} is not {:?}", innermost, calls[0]);
        for frame in callers.iter().filter(|frame| !frame.variables.is_empty()) {
            prop_assert!(calls[1..].iter().any(|call| is_true(frame, &code, call)), "{:?}", frame);
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(property_config(400))]

    #[test]
    fn routines_mean_what_the_evaluator_says(
        program in programs(),
        engine in 1..ENGINES.len(),
        slice in 0..50_u32,
    ) {
        check(&program, engine, slice)?;
    }
}

/// Agreement proves little if nothing is spilled or called, or if all programs fault at once.
#[test]
fn routines_are_varied() {
    const COUNT: usize = 100;
    let mut runner = TestRunner::deterministic();
    let programs = [(); COUNT].map(|()| programs().new_tree(&mut runner).unwrap().current());
    let codes = programs.each_ref().map(|program| assemble(&format!("{program:?}")));
    for opcode in [Opcode::Fget, Opcode::Save, Opcode::Fcall, Opcode::Fapply, Opcode::Spawn] {
        let has_it = |code: &&VerifiedProgram| code.code.iter().any(|it| it.opcode() == opcode);
        assert!(codes.iter().filter(has_it).count() > COUNT / 10, "{opcode:?}");
    }
    let results = programs.each_ref().map(evaluate);
    let long = results.iter().filter(|(output, _)| output.lines().count() > 20).count();
    let deep = results.iter().filter(|(_, fault)| fault.as_ref().is_some_and(|it| it.0.len() > 1));
    let (deep, ended) = (deep.count(), results.iter().filter(|(_, fault)| fault.is_none()).count());
    assert!(long > COUNT / 4 && deep > COUNT / 10 && ended > COUNT / 3, "{long} {deep} {ended}");
}
