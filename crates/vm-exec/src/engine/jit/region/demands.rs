//! What the instructions from each node on are sure to ask of the stacks.
//!
//! A check for one item can then stand for the whole row of them that a call saves or restores. If
//! it fails, the reference engine runs those instructions, and faults or grows the stack as it would.

use vm_bytecode::{Instr, Value};

use super::flow::{Control, StackKind};
use super::{Node, Region};
use crate::engine::light;

/// A number of items that a stack holds, and of others that it has room for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::engine::jit) struct Margins {
    pub(in crate::engine::jit) held: i64,
    pub(in crate::engine::jit) room: i64,
}

impl Margins {
    pub(in crate::engine::jit) fn least(self, other: Self) -> Self {
        Self { held: self.held.min(other.held), room: self.room.min(other.room) }
    }
}

pub(super) fn analyse(region: &mut Region) {
    for id in (0..region.nodes.len()).rev() {
        for kind in [StackKind::Values, StackKind::Slots] {
            let node = &region.nodes[id];
            let Some(Use { reaches, adds }) = Use::of(node, kind) else { continue };
            let onward = node.ways.iter().map(|way| match way.closes_cycle {
                true => Margins::default(),
                false => region.nodes[way.to].demands[kind as usize],
            });
            let after = onward.reduce(Margins::least).filter(|_| has_all_its_ways(node));
            let Margins { held, room } = after.unwrap_or_default();
            region.nodes[id].demands[kind as usize] =
                Margins { held: reaches.max(held - adds), room: (room + adds).max(0) };
        }
    }
}

fn has_all_its_ways(node: &Node) -> bool {
    let Some(control) = node.instr.as_ref().map(Control::of) else { return false };
    let next = (control.falls_through && !control.calls).then_some(node.address + 1);
    let is_known = node.instr != Some(Instr::Ret) || node.returns_to.is_some();
    is_known
        && !control.is_computed
        && next.into_iter().chain(control.target).all(|to| node.way_to(to).is_some())
}

/// What an instruction does to one stack.
pub(super) struct Use {
    /// How many items it needs there.
    reaches: i64,
    pub(super) adds: i64,
}

impl Use {
    /// Nothing if that is not known beforehand.
    pub(super) fn of(node: &Node, kind: StackKind) -> Option<Self> {
        let takes = |count: i64| (count, -count);
        let (reaches, adds) = match (kind, node.instr.filter(|_| node.is_inline())?) {
            (StackKind::Values, Instr::Push { .. }) | (StackKind::Slots, Instr::Save { .. }) => {
                (0, 1)
            }
            (StackKind::Values, Instr::Pop { .. }) => takes(1),
            (StackKind::Values, Instr::Tuple { count, .. } | Instr::Closure { count, .. }) => {
                takes(count.into())
            }
            (StackKind::Values, Instr::Drop { count }) => takes(small(count)?),
            (StackKind::Values, Instr::Sget { depth, .. } | Instr::Sset { depth, .. }) => {
                (small(depth)? + 1, 0)
            }
            (StackKind::Values, Instr::Apply { .. } | Instr::Fapply) => return None,
            (StackKind::Slots, Instr::Enter { count }) => (0, count.into()),
            (StackKind::Slots, Instr::Leave { count }) => takes(count.into()),
            (StackKind::Slots, Instr::Restore { .. } | Instr::Fcall | Instr::Fapply) => takes(1),
            (StackKind::Slots, Instr::Fget { depth, .. } | Instr::Fset { depth, .. }) => {
                (i64::from(depth) + 1, 0)
            }
            _ => (0, 0),
        };
        Some(Self { reaches, adds })
    }
}

fn small(operand: Value) -> Option<i64> {
    match operand {
        Value::Const(number @ 0..) => light(number),
        _ => None,
    }
}
