//! Files that a release wrote must open in every later one. They are never made again: if one of
//! these tests fails, it is the code that must change.

use std::collections::HashSet;
use std::ops::Range;

use vm_asm::DebugLevel;
use vm_bytecode::{BinaryOp, Opcode, Operand, decode, encode};
use vm_exec::{Ending, Host};

use crate::harness::{Run, setups};

/// The files of one version of the format.
struct Golden {
    name: &'static str,
    source: &'static str,
    files: [(DebugLevel, &'static [u8]); 3],
    output: &'static str,
}

macro_rules! golden {
    ($stem:literal, $output:literal) => {
        Golden {
            name: concat!($stem, ".vm"),
            source: include_str!(concat!("../golden/", $stem, ".vm")),
            files: [
                (
                    DebugLevel::Stripped,
                    include_bytes!(concat!("../golden/", $stem, "-stripped.vmb")),
                ),
                (DebugLevel::Positions, include_bytes!(concat!("../golden/", $stem, ".vmb"))),
                (
                    DebugLevel::Source,
                    include_bytes!(concat!("../golden/", $stem, "-with-source.vmb")),
                ),
            ],
            output: $output,
        }
    };
}

/// The oldest first.
const GOLDEN: [Golden; 2] = [
    golden!(
        "format-1",
        "9000000000 70000 -301 1
        -293 -307 -2100 -42 -6 1 -9223372036854775802 9223372036854775801 -4611686018427387904
        101001 001110 010101 4 -297 -301 -38400 -3 144115188075855869 0 1
        21 20 -11 -6 3 169 k text 41 21 12 33"
    ),
    golden!("format-2", "0 9000000000 42 44 -6 0 0 0 8 -2 ord 12!"),
];

/// Where a file has its version.
const VERSION: Range<usize> = 8..12;

#[test]
fn every_format_loads_and_runs() {
    for Golden { files, output, .. } in GOLDEN {
        for (options, (_, file)) in setups().zip(files.into_iter().cycle()) {
            let host = Host::new().words(["a", "word"]).input(0, &b" 12!"[..]);
            let host = host.native("double", |call| {
                call.registers[0] *= 2;
                Ok(())
            });
            let run = Run::of(&decode(file).unwrap(), &options, host);
            assert!(matches!(run.outcome.ending, Ending::Exited(3)), "{run:?}");
            assert_eq!(
                Vec::from_iter(run.output.split_whitespace()),
                Vec::from_iter(output.split_whitespace())
            );
        }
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

#[test]
fn format_2_shows_variables() {
    let program = decode(include_bytes!("../golden/format-2-variables.vmb")).unwrap();
    let run = Run::of(&program, &Default::default(), Host::new());
    let variables = run.fault().unwrap().frames.iter().flat_map(|frame| &frame.variables);
    let shown = variables.map(|it| (&*it.name, it.object.map_or(it.value, |it| it.length as i64)));
    assert_eq!(Vec::from_iter(shown), [("amount", 60), ("parts", 0), ("count", 3), ("text", 4)]);
}

/// A round trip alone would not notice two instructions that changed places.
#[test]
fn no_encoding_has_moved() {
    for (version, Golden { name, source, files, .. }) in (1_u32..).zip(GOLDEN) {
        for (level, file) in files {
            let mut options = vm_asm::Options::default();
            options.debug = level;
            let program = vm_asm::assemble(name, source, &options).program.unwrap();
            assert_eq!(decode(file).unwrap(), program);
            assert_eq!(encode(&program).unwrap(), file);
            assert_eq!(file[VERSION], version.to_le_bytes());
        }
    }
}

#[test]
fn the_files_use_every_instruction_and_operator() {
    let programs = GOLDEN.map(|golden| decode(golden.files[0].1).unwrap());
    let code = || programs.iter().flat_map(|program| &program.code);
    let opcodes: HashSet<_> = code().map(|instr| instr.opcode()).collect();
    let operands: HashSet<_> = code().flat_map(|instr| instr.operands()).collect();
    assert_eq!(opcodes, Opcode::ALL.iter().copied().collect());
    assert!(BinaryOp::ALL.iter().all(|&op| operands.contains(&Operand::Operator(op))));
}
