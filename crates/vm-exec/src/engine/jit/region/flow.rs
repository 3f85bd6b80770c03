//! What an instruction does to control and to the thread's variables, as far as planning cares.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use vm_bytecode::effects::{Effects, Flow, Registers, Touches};
use vm_bytecode::{Address, AnyReg, Instr, Reg, Target, Value};

use crate::engine::light;

/// Native code has an instruction for each value of a tuple or closure.
const MOST_GATHERED: u32 = 16;

pub(super) struct Control {
    pub(super) falls_through: bool,
    /// The fixed target of a jump or call.
    pub(super) target: Option<Address>,
    pub(super) is_computed: bool,
    pub(super) calls: bool,
    /// Where a thread or closure that it makes will start.
    pub(super) starts: Option<Address>,
}

impl Control {
    pub(super) fn of(instr: &Instr) -> Self {
        let flow = instr.effects().flow;
        let leads_away = matches!(flow, Flow::Jump | Flow::Branch | Flow::Call);
        let fixed = match instr.target() {
            Some(Target::Fixed(address)) => Some(address),
            _ => None,
        };
        Self {
            falls_through: instr.opcode().falls_through(),
            target: fixed.filter(|_| leads_away),
            is_computed: leads_away && fixed.is_none(),
            calls: flow == Flow::Call,
            starts: fixed.filter(|_| !leads_away),
        }
    }
}

/// Whether threads often leave native code at `instr`, and come back after it.
pub(super) fn is_resumed_after(instr: &Instr) -> bool {
    instr.effects().touches.any(Touches::WAITS.and(Touches::HOST))
        || matches!(instr, Instr::Getb { .. } | Instr::Putb { .. })
}

/// Whether native code does the work itself. Anything else is a call that forgets all variables.
pub(in crate::engine::jit) fn is_inline(instr: &Instr) -> bool {
    let Effects { flow, touches } = instr.effects();
    match *instr {
        // It stops the world.
        Instr::Gcopy { dest: AnyReg::Global(_), source: AnyReg::Global(_) } => false,
        Instr::Enter { count } => light(count.into()).is_some(),
        Instr::Array { length: Value::Const(length), .. } => light(length).is_some() && length >= 0,
        Instr::Tuple { count, .. } | Instr::Closure { target: Target::Fixed(_), count, .. } => {
            count <= MOST_GATHERED
        }
        // They call the runtime only now and then.
        Instr::Getb { .. } | Instr::Putb { .. } => true,
        // It allocates only once.
        Instr::Table { .. } => true,
        _ => flow != Flow::End && !touches.any(Touches::SERVICES.and(Touches::ALLOCATES)),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine::jit) enum StackKind {
    Values,
    Calls,
    Slots,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine::jit) enum Shape {
    Cells,
    Bytes,
}

/// Something that native code can keep in a machine register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine::jit) enum Var {
    Reg(Reg),
    /// How many items a stack holds, or for slots the negative of that.
    Depth(StackKind),
    /// The depth at which it is full.
    Limit(StackKind),
    /// Where the first value is, and the header between the other two stacks.
    FirstValue,
    FramesHeader,
    Fuel,
    /// The address that a computed jump has given to the hub.
    Target,
    /// Where the items are of the object whose handle is in a register.
    Items(Reg, Shape),
    /// How many they are, or 0 if the register holds no such handle.
    Length(Reg, Shape),
    /// How many of them may be written.
    Room(Reg, Shape),
}

impl Var {
    pub(in crate::engine::jit) const COUNT: usize = 18 + 8 * Self::VIEWS_OF_REGISTER;
    pub(in crate::engine::jit) const VIEWS_OF_REGISTER: usize = 6;

    /// These take only a load, and change only outside native code.
    pub(super) const BLOCKS: [Self; 2] = [Self::FirstValue, Self::FramesHeader];
    pub(super) const LIMITS: [Self; 3] = [
        Self::Limit(StackKind::Values),
        Self::Limit(StackKind::Calls),
        Self::Limit(StackKind::Slots),
    ];

    pub(in crate::engine::jit) fn index(self) -> usize {
        match self {
            Self::Reg(register) => register.index(),
            Self::Depth(stack) => 8 + stack as usize,
            Self::Fuel => 11,
            Self::Target => 12,
            Self::FirstValue => 13,
            Self::FramesHeader => 14,
            Self::Limit(stack) => 15 + stack as usize,
            Self::Items(register, shape) => 18 + 6 * register.index() + 3 * shape as usize,
            Self::Length(register, shape) => Self::Items(register, shape).index() + 1,
            Self::Room(register, shape) => Self::Items(register, shape).index() + 2,
        }
    }

    /// The reverse of [`Self::index`].
    fn at(index: usize) -> Self {
        const STACKS: [StackKind; 3] = [StackKind::Values, StackKind::Calls, StackKind::Slots];
        match index {
            ..8 => Self::Reg(Reg::ALL[index]),
            8..11 => Self::Depth(STACKS[index - 8]),
            11..15 => [Self::Fuel, Self::Target, Self::FirstValue, Self::FramesHeader][index - 11],
            15..18 => Self::Limit(STACKS[index - 15]),
            _ => {
                let (register, part) = (Reg::ALL[(index - 18) / 6], (index - 18) % 6);
                Self::view(register, [Shape::Cells, Shape::Bytes][part / 3])[part % 3]
            }
        }
    }

    pub(in crate::engine::jit) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self::at)
    }

    pub(in crate::engine::jit) fn block_of(stack: StackKind) -> Self {
        if stack == StackKind::Values { Self::FirstValue } else { Self::FramesHeader }
    }

    pub(in crate::engine::jit) fn views() -> impl Iterator<Item = Self> {
        Reg::ALL.into_iter().flat_map(Self::views_of)
    }

    /// Those that have a home in memory.
    pub(in crate::engine::jit) fn stored() -> impl Iterator<Item = Self> {
        (0..=Self::Fuel.index()).map(Self::at)
    }

    /// Those that follow from the value of `register`.
    pub(in crate::engine::jit) fn views_of(register: Reg) -> impl Iterator<Item = Self> {
        [Shape::Cells, Shape::Bytes].into_iter().flat_map(move |shape| Self::view(register, shape))
    }

    pub(in crate::engine::jit) fn all_views() -> impl Iterator<Item = [Self; 3]> {
        let shapes = [Shape::Cells, Shape::Bytes];
        Reg::ALL.into_iter().flat_map(move |own| shapes.map(|shape| Self::view(own, shape)))
    }

    pub(in crate::engine::jit) fn view(register: Reg, shape: Shape) -> [Self; 3] {
        [Self::Items(register, shape), Self::Length(register, shape), Self::Room(register, shape)]
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::engine::jit) struct VarSet(u128);

impl VarSet {
    pub(in crate::engine::jit) fn contains(self, var: Var) -> bool {
        self.0 >> var.index() & 1 == 1
    }

    pub(in crate::engine::jit) fn iter(self) -> impl Iterator<Item = Var> {
        let rests = std::iter::successors(Some(self.0), |bits| Some(bits & bits.wrapping_sub(1)));
        rests.take(self.len()).map(|bits| Var::at(bits.trailing_zeros() as usize))
    }

    pub(in crate::engine::jit) fn len(self) -> usize {
        self.0.count_ones() as usize
    }
}

impl From<Var> for VarSet {
    fn from(var: Var) -> Self {
        Self(1 << var.index())
    }
}

impl FromIterator<Var> for VarSet {
    fn from_iter<I: IntoIterator<Item = Var>>(vars: I) -> Self {
        Self(vars.into_iter().fold(0, |bits, var| bits | 1 << var.index()))
    }
}

impl BitOr for VarSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for VarSet {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for VarSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for VarSet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// What an instruction does with an item of an array or a buffer.
pub(super) struct Access {
    pub(super) object: Reg,
    pub(super) shape: Shape,
    pub(super) writes: bool,
}

impl Access {
    pub(super) fn of(instr: &Instr) -> Option<Self> {
        let (object, shape, writes) = match *instr {
            Instr::Aget { array, .. } => (array, Shape::Cells, false),
            Instr::Aset { array, .. } | Instr::Aadd { array, .. } | Instr::Acas { array, .. } => {
                (array, Shape::Cells, true)
            }
            Instr::Bget { buffer, .. } => (buffer, Shape::Bytes, false),
            Instr::Bset { buffer, .. } => (buffer, Shape::Bytes, true),
            _ => return None,
        };
        Some(Self { object, shape, writes })
    }

    /// Whether the handle is no other operand, so that its view stands in for it.
    fn needs_only_view(instr: &Instr) -> bool {
        match *instr {
            Instr::Aget { array: object, index, .. }
            | Instr::Bget { buffer: object, index, .. } => index != Value::Reg(object),
            Instr::Aset { array: object, index, value }
            | Instr::Bset { buffer: object, index, value } => {
                ![index, value].contains(&Value::Reg(object))
            }
            _ => false,
        }
    }
}

/// The variables that an instruction reads, and those that it writes.
pub(super) fn effects(instr: &Instr) -> (VarSet, VarSet) {
    let Effects { flow, touches } = instr.effects();
    // A call of the runtime finds in memory what the instruction does not name.
    let named = if touches.any(Touches::READS_ALL) { Registers::default() } else { instr.reads() };
    let mut reads = VarSet::from_iter(named.iter().map(Var::Reg).chain([Var::Fuel]));
    let written = instr.writes().iter().flat_map(|own| Var::views_of(own).chain([Var::Reg(own)]));
    let mut writes = VarSet::from_iter(written.chain([Var::Fuel]));

    if let Some(Access { object, shape, writes }) = Access::of(instr) {
        let [items, length, room] = Var::view(object, shape);
        reads |= VarSet::from_iter([items, if writes { room } else { length }]);
        if Access::needs_only_view(instr) {
            reads = reads - Var::Reg(object).into();
        }
    }

    for (stack, items, depth) in [
        (StackKind::Values, Touches::STACK, Touches::STACK_DEPTH),
        (StackKind::Slots, Touches::FRAMES, Touches::FRAMES_DEPTH),
    ] {
        if is_inline(instr) && touches.any(items) {
            reads |= VarSet::from_iter([Var::Depth(stack), Var::block_of(stack)]);
            if touches.any(depth) {
                writes |= Var::Depth(stack).into();
            }
        }
    }
    if matches!(flow, Flow::Call | Flow::Return) {
        let calls = VarSet::from(Var::Depth(StackKind::Calls));
        (reads, writes) = (reads | calls | Var::FramesHeader.into(), writes | calls);
    }
    reads |= match instr {
        Instr::Push { .. } => Var::Limit(StackKind::Values).into(),
        Instr::Save { .. } | Instr::Enter { .. } => Var::Limit(StackKind::Slots).into(),
        _ if flow == Flow::Call => Var::Limit(StackKind::Calls).into(),
        _ => VarSet::default(),
    };
    if Control::of(instr).is_computed {
        writes |= Var::Target.into();
    }
    (reads, writes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_variable_has_an_index_of_its_own() {
        assert!(Var::all().map(Var::index).eq(0..Var::COUNT));
        assert!(VarSet::from_iter(Var::all()).iter().eq(Var::all()));
    }
}
