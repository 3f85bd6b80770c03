//! What an instruction does to control and to the thread's variables, as far as planning cares.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use vm_bytecode::{Address, AnyReg, Instr, Operand, Reg, Target, Value};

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
        let (leads_to, starts) = match *instr {
            Instr::Jump { target } | Instr::Call { target } => (Some(target), None),
            Instr::Jz { target, .. } | Instr::Jnz { target, .. } => (Some(target), None),
            Instr::Apply { closure } => (Some(Target::Computed(closure)), None),
            Instr::Spawn { target, .. } | Instr::Spawna { target, .. } => (None, Some(target)),
            Instr::Closure { target, .. } => (None, Some(target)),
            _ => (None, None),
        };
        let fixed = |target: Option<Target>| match target? {
            Target::Fixed(address) => Some(address),
            Target::Computed(_) => None,
        };
        Self {
            falls_through: instr.opcode().falls_through(),
            target: fixed(leads_to),
            is_computed: matches!(leads_to, Some(Target::Computed(_))),
            calls: matches!(instr, Instr::Call { .. } | Instr::Apply { .. }),
            starts: fixed(starts),
        }
    }
}

/// Whether threads often leave native code at `instr`, and come back after it.
pub(super) fn is_resumed_after(instr: &Instr) -> bool {
    use vm_bytecode::Opcode::*;
    matches!(instr.opcode(), Twait | Yield | Sleep | Recv | Csend | Crecv | Cselect | Native)
}

/// Whether native code does the work itself. Anything else is a call that forgets all variables.
pub(in crate::engine::jit) fn is_inline(instr: &Instr) -> bool {
    use vm_bytecode::Opcode::*;
    match instr {
        Instr::Gcopy { dest: AnyReg::Global(_), source: AnyReg::Global(_) } => false,
        _ => matches!(
            instr.opcode(),
            Set | Gset
                | Copy
                | Gcopy
                | Swap
                | Eval
                | Neg
                | Inv
                | Not
                | Jump
                | Jz
                | Jnz
                | Addr
                | Assert
                | Gadd
                | Gcas
                | Tself
                | Twait
                | Tget
                | Call
                | Apply
                | Ret
                | Push
                | Pop
                | Drop
                | Sget
                | Sset
                | Aget
                | Aset
                | Bget
                | Bset
                | Len
        ),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine::jit) enum StackKind {
    Values,
    Calls,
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
    /// How many items a stack holds.
    Depth(StackKind),
    Fuel,
    /// Where the items are of the object whose handle is in a register.
    Items(Reg, Shape),
    /// How many they are, or 0 if the register holds no such handle.
    Length(Reg, Shape),
}

impl Var {
    pub(in crate::engine::jit) const COUNT: usize = 43;

    pub(in crate::engine::jit) fn index(self) -> usize {
        match self {
            Self::Reg(register) => register.index(),
            Self::Depth(stack) => 8 + stack as usize,
            Self::Fuel => 10,
            Self::Items(register, shape) => 11 + 4 * register.index() + 2 * shape as usize,
            Self::Length(register, shape) => Self::Items(register, shape).index() + 1,
        }
    }

    /// Those that have a home in memory.
    pub(in crate::engine::jit) fn stored() -> impl Iterator<Item = Self> {
        let others = [Self::Depth(StackKind::Values), Self::Depth(StackKind::Calls), Self::Fuel];
        Reg::ALL.into_iter().map(Self::Reg).chain(others)
    }

    /// Those that follow from the value of `register`.
    pub(in crate::engine::jit) fn views_of(register: Reg) -> impl Iterator<Item = Self> {
        [Shape::Cells, Shape::Bytes].into_iter().flat_map(move |shape| Self::view(register, shape))
    }

    fn view(register: Reg, shape: Shape) -> [Self; 2] {
        [Self::Items(register, shape), Self::Length(register, shape)]
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::engine::jit) struct VarSet(u64);

impl VarSet {
    pub(in crate::engine::jit) fn contains(self, var: Var) -> bool {
        self.0 >> var.index() & 1 == 1
    }

    pub(in crate::engine::jit) fn iter(self) -> impl Iterator<Item = Var> {
        let all = Var::stored().chain(Reg::ALL.into_iter().flat_map(Var::views_of));
        all.filter(move |&var| self.contains(var))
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

/// The variables that an instruction reads, and those that it writes.
pub(super) fn effects(instr: &Instr) -> (VarSet, VarSet) {
    let (mut reads, mut writes) = (vec![Var::Fuel], Vec::new());
    let mut write =
        |register: Reg| writes.extend(Var::views_of(register).chain([Var::Reg(register)]));
    for (position, operand) in instr.operands().enumerate() {
        match (operand, instr) {
            (Operand::Dest(register), _) => write(register),
            (Operand::AnyReg(AnyReg::Local(register)), _) if position == 0 => write(register),
            (Operand::Reg(register), Instr::Swap { .. }) => {
                write(register);
                reads.push(Var::Reg(register));
            }
            (Operand::Handle(register), Instr::Aget { .. }) => {
                reads.extend(Var::view(register, Shape::Cells))
            }
            (Operand::Handle(register), Instr::Bget { .. }) => {
                reads.extend(Var::view(register, Shape::Bytes))
            }
            (
                Operand::Thread(register)
                | Operand::Handle(register)
                | Operand::Channel(register)
                | Operand::AnyReg(AnyReg::Local(register))
                | Operand::Value(Value::Reg(register))
                | Operand::Target(Target::Computed(register)),
                _,
            ) => reads.push(Var::Reg(register)),
            _ => {}
        }
    }
    let (values, calls) = (Var::Depth(StackKind::Values), Var::Depth(StackKind::Calls));
    match *instr {
        Instr::Aset { array, .. } => reads.extend(Var::view(array, Shape::Cells)),
        Instr::Bset { buffer, .. } => reads.extend(Var::view(buffer, Shape::Bytes)),
        Instr::Apply { .. } => reads.extend([values, calls]),
        Instr::Sget { .. } | Instr::Sset { .. } => reads.push(values),
        Instr::Push { .. } | Instr::Pop { .. } | Instr::Drop { .. } => {
            [&mut reads, &mut writes].into_iter().for_each(|set| set.push(values))
        }
        Instr::Call { .. } | Instr::Ret => {
            [&mut reads, &mut writes].into_iter().for_each(|set| set.push(calls))
        }
        _ => {}
    }
    (reads.into_iter().collect(), writes.into_iter().chain([Var::Fuel]).collect())
}
