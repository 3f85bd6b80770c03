//! Files that a release wrote must open in every later one. They are never made again: if one of
//! these tests fails, it is the code that must change.

use std::collections::HashSet;
use std::ops::Range;

use vm_asm::DebugLevel;
use vm_bytecode::{BinaryOp, Opcode, Operand, decode, encode};
use vm_exec::{Ending, Host};

use crate::harness::{Run, setups};

const SOURCE: &str = include_str!("../golden/format-1.vm");

const FILES: [(DebugLevel, &[u8]); 3] = [
    (DebugLevel::Stripped, include_bytes!("../golden/format-1-stripped.vmb")),
    (DebugLevel::Positions, include_bytes!("../golden/format-1.vmb")),
    (DebugLevel::Source, include_bytes!("../golden/format-1-with-source.vmb")),
];

/// A file of the version that is written now.
const NEWEST: &[u8] = FILES[0].1;

/// Where a file has its version.
const VERSION: Range<usize> = 8..12;

const OUTPUT: &str = "9000000000 70000 -301 1
    -293 -307 -2100 -42 -6 1 -9223372036854775802 9223372036854775801 -4611686018427387904
    101001 001110 010101 4 -297 -301 -38400 -3 144115188075855869 0 1
    21 20 -11 -6 3 169 k text 41 21 12 33";

#[test]
fn format_1_loads_and_runs() {
    for (options, (_, file)) in setups().zip(FILES.into_iter().cycle()) {
        let host = Host::new().input(0, &b" 12!"[..]).native("double", |call| {
            call.registers[0] *= 2;
            Ok(())
        });
        let run = Run::of(&decode(file).unwrap(), &options, host);
        assert!(matches!(run.outcome.ending, Ending::Exited(3)), "{run:?}");
        assert_eq!(
            Vec::from_iter(run.output.split_whitespace()),
            Vec::from_iter(OUTPUT.split_whitespace())
        );
    }
}

/// The file is the p-code `OPR ADD`, which no `.vm` source could stand in for.
#[test]
fn format_1_explains_a_fault() {
    let program = decode(include_bytes!("../golden/format-1-explained.vmb")).unwrap();
    let run = Run::of(&program, &Default::default(), Host::new());
    let explanation = program.debug.as_ref().unwrap().explain(run.fault().unwrap().address);
    assert_eq!(explanation, Some("stack underflow: the data stack holds too few values"));
}

/// A round trip alone would not notice two instructions that changed places.
#[test]
fn no_encoding_has_moved() {
    for (level, file) in FILES {
        let mut options = vm_asm::Options::default();
        options.debug = level;
        let program = vm_asm::assemble("format-1.vm", SOURCE, &options).program.unwrap();
        assert_eq!(decode(file).unwrap(), program);
        assert_eq!(encode(&program).unwrap()[VERSION.end..], file[VERSION.end..]);
    }
}

#[test]
fn the_newest_file_uses_every_instruction_and_operator() {
    let program = decode(NEWEST).unwrap();
    assert_eq!(encode(&program).unwrap(), NEWEST, "a new version needs a golden file of its own");
    let opcodes: HashSet<_> = program.code.iter().map(|instr| instr.opcode()).collect();
    let operands: HashSet<_> = program.code.iter().flat_map(|instr| instr.operands()).collect();
    assert_eq!(opcodes, Opcode::ALL.iter().copied().collect());
    assert!(BinaryOp::ALL.iter().all(|&op| operands.contains(&Operand::Operator(op))));
}
