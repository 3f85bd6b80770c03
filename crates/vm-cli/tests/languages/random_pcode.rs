//! Random p-code, with no regard for routines or a balanced stack, against the reference.

use fastrand::Rng;
use vm_asm::Language;
use vm_exec::Ending;

use crate::reference::{End, interpret};
use crate::{ENGINES, assemble, line_of, options, run};

const PROGRAMS: u64 = 3000;
const STEPS: usize = 2000;
const ARGUMENTS: &[i64] = &[3, -1, 4, 1, 5, 9, 2, 6];

/// Instructions whose targets are indices of phrases.
fn phrase(random: &mut Rng, phrases: i64, variables: i64, uses_memory: bool) -> Vec<Vec<i64>> {
    let (variable, target, small) =
        (random.i64(0..variables), random.i64(0..=phrases), random.i64(-1..10));
    match random.u8(..if uses_memory { 36 } else { 30 }) {
        0..=3 => vec![vec![0, small]],
        4..=9 => vec![vec![2, variable]],
        10..=12 => vec![vec![3, variable]],
        13..=15 => {
            vec![vec![1, random.choice([2, 2, 3, 3, 4, 5, 6, 10, 11, 12, 13, 14, 15]).unwrap()]]
        }
        16 | 17 => vec![vec![10, variable, small]],
        18 | 19 => vec![vec![9, 1]],
        20 => vec![vec![2, variable], vec![9, 1], vec![3, 0]],
        21 | 22 => vec![vec![4, target]],
        23 | 24 => vec![vec![1, 1]],
        25 => vec![vec![random.i64(5..=7), target]],
        26 | 27 => {
            vec![vec![10, variable, 1], vec![2, variable], vec![0, 4], vec![1, 10], vec![7, target]]
        }
        28 => vec![vec![8, small]],
        29 => vec![random.choice([[9, 2], [9, 2], [9, 2], [9, 0], [1, 0]]).unwrap().to_vec()],
        30 => vec![vec![0, small.abs()], vec![9, 3]],
        31 => vec![vec![9, random.i64(3..=5)]],
        _ => vec![vec![0, small.abs()], vec![9, random.i64(4..=5)]],
    }
}

/// Instructions as their cells.
pub(crate) fn program(seed: u64) -> Vec<Vec<i64>> {
    let mut random = Rng::with_seed(seed);
    let count = random.i64(1..80);
    let (variables, uses_memory) = (random.choice([1, 2, 3, 5, 8, 20]).unwrap(), random.bool());
    let mut phrases =
        Vec::from_iter((0..count).map(|_| phrase(&mut random, count, variables, uses_memory)));
    phrases[0].splice(0..0, (0..random.i64(0..6)).map(|number| vec![0, number + 10]));
    let mut starts = vec![0];
    for phrase in &phrases {
        starts.push(starts[starts.len() - 1] + phrase.concat().len() as i64);
    }
    let (mut instructions, mut cell) = (phrases.concat(), 0);
    for instruction in &mut instructions {
        if let [opcode @ 4..=7, target] = &mut instruction[..] {
            *target = starts[*target as usize] - if *opcode == 4 { 0 } else { cell };
        }
        cell += instruction.len() as i64;
    }
    instructions
}

pub(crate) fn rom(cells: &[i64]) -> Vec<u8> {
    cells.iter().flat_map(|&cell| (cell as i32).to_le_bytes()).collect()
}

#[test]
fn random_programs_agree_with_the_reference() {
    let (mut halts, mut faults) = (0, 0);
    for (seed, &engine) in (0..PROGRAMS).zip(ENGINES.iter().cycle()) {
        let instructions = program(seed);
        let cells = instructions.concat();
        let Some(expected) = interpret(&cells, ARGUMENTS, STEPS) else { continue };
        let assembly = assemble(Language::VimesRom, rom(&cells));
        let (program, listing) =
            (assembly.program.unwrap(), assembly.files[0].text.clone().unwrap());
        let ran = run(&program, ARGUMENTS, &options(|it| it.engine = engine));
        let end = match ran.outcome.ending {
            Ending::Exited(0) => End::Halted { top: ran.outcome.registers[0] },
            Ending::Fault(fault) => {
                let before = &instructions[..line_of(&program, fault.address) - 1];
                End::Fault { cell: before.concat().len() }
            }
            other => panic!("seed {seed}: {other:?}\n{listing}"),
        };
        *if matches!(end, End::Halted { .. }) { &mut halts } else { &mut faults } += 1;
        assert_eq!((ran.output, end), expected, "seed {seed}\n{listing}");
    }
    assert!(halts > PROGRAMS / 4 && faults > PROGRAMS / 20, "{halts} halts, {faults} faults");
}
