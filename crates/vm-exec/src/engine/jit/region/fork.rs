//! Branches whose two sides are so short that it pays to compute both and pick the results.
//!
//! A branch on data is often mispredicted, which costs more than a few idle instructions do.
//! One that the profile shows to be predictable stays a branch.

use vm_bytecode::{Address, Instr, Target, Value};

use super::flow::{Var, VarSet, effects};
use super::survey::{Code, Visit};

/// On both sides together. With more, a branch that is predicted well would lose too much.
const MOST_INSTRUCTIONS: usize = 4;

/// Each needs a conditional move.
const MOST_WRITTEN: usize = 2;

/// A branch that surprises once in so many runs, or less often, is cheaper than its idle side.
const RUNS_PER_SURPRISE: u64 = 12;

/// Fewer runs tell nothing.
const LEAST_RUNS: u64 = 8;

#[derive(Clone)]
pub(in crate::engine::jit) struct Fork {
    /// What runs if the tested value is zero, and if it is not. It only writes registers.
    pub(in crate::engine::jit) sides: [Vec<Instr>; 2],
    /// Where they meet.
    pub(in crate::engine::jit) end: Address,
    /// How many instructions a side has on average, with its jump.
    pub(in crate::engine::jit) length: i64,
}

impl Fork {
    pub(super) fn at(address: Address, code: &Code<'_>) -> Option<Self> {
        let starts = match code[&address].instr {
            _ if is_predictable(code[&address]) => return None,
            Instr::Jz { target: Target::Fixed(target), .. } => [target, address + 1],
            Instr::Jnz { target: Target::Fixed(target), .. } => [address + 1, target],
            _ => return None,
        };
        let paths = starts.map(|start| path_from(start, code));
        let end = *paths[0].iter().find(|address| paths[1].contains(address))?;
        let paths = paths.map(|path| Vec::from_iter(path.into_iter().take_while(|&at| at != end)));
        let length = (paths[0].len() + paths[1].len()).div_ceil(2) as i64;
        let sides =
            paths.map(|path| Vec::from_iter(path.iter().map(|at| code[at].instr).filter(is_cheap)));
        let fork = Self { sides, end, length };
        let is_short =
            (1..=MOST_INSTRUCTIONS).contains(&(fork.sides[0].len() + fork.sides[1].len()));
        let [first, second] = fork.written();
        (is_short && (first | second).len() <= MOST_WRITTEN).then_some(fork)
    }

    /// The registers that each side writes.
    pub(in crate::engine::jit) fn written(&self) -> [VarSet; 2] {
        self.sides.each_ref().map(|side| {
            let writes = side.iter().flat_map(|instr| effects(instr).1.iter());
            writes.filter(|var| matches!(var, Var::Reg(_))).collect()
        })
    }
}

fn is_predictable(branch: &Visit) -> bool {
    let surprises: u64 = branch.seen.iter().map(|(_, edge)| u64::from(edge.surprises)).sum();
    branch.runs() >= LEAST_RUNS.max(surprises * RUNS_PER_SURPRISE)
}

/// The addresses that follow from `start` through cheap instructions and plain jumps.
fn path_from(start: Address, code: &Code<'_>) -> Vec<Address> {
    let next = |address: &Address| match &code.get(address)?.instr {
        Instr::Jump { target: Target::Fixed(target) } => Some(*target),
        instr => is_cheap(instr).then_some(address + 1),
    };
    std::iter::successors(Some(start), next).take(MOST_INSTRUCTIONS + 2).collect()
}

/// Whether `instr` is quick, and harmless where it should not have run.
fn is_cheap(instr: &Instr) -> bool {
    match instr {
        Instr::Eval { op, right, .. } if op.divides() => {
            matches!(right, Value::Const(divisor @ 1..) if divisor.count_ones() == 1)
        }
        Instr::Set { .. } | Instr::Copy { .. } | Instr::Eval { .. } => true,
        Instr::Neg { .. } | Instr::Inv { .. } | Instr::Not { .. } => true,
        _ => false,
    }
}
