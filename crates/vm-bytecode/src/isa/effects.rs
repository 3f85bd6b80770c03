//! What an instruction does to control, to registers and to the rest of the machine.
//!
//! Whatever analyses code asks here, and keeps no list of opcodes. This serves the project's own
//! crates, and is no stable interface.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use super::{AnyReg, Bytes, Instr, Operand, Reg, Target, Value};

/// What an instruction may do besides writing its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effects {
    /// Where its thread goes next.
    pub flow: Flow,
    /// What it uses.
    pub touches: Touches,
}

/// Where a thread goes after an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// To the next one. If it has a target, that is where a thread or a closure will start.
    Next,
    /// To its target.
    Jump,
    /// To its target, or to the next one.
    Branch,
    /// To its target, and to the next one after a return.
    Call,
    /// To the caller, and nowhere if there is none.
    Return,
    /// Nowhere.
    End,
}

/// A set of the parts of the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Touches(u16);

impl Touches {
    /// Only its operands.
    pub const NOTHING: Self = Self(0);
    /// Every local register, whichever it names.
    pub const READS_ALL: Self = Self(1);
    /// The values on its thread's stack.
    pub const STACK: Self = Self(1 << 1);
    /// The number of those values, which it changes.
    pub const STACK_DEPTH: Self = Self(1 << 2);
    /// The heap, for a new object.
    pub const ALLOCATES: Self = Self(1 << 3);
    /// A global register.
    pub const GLOBALS: Self = Self(1 << 4);
    /// Cells or bytes that another thread may write.
    pub const CELLS: Self = Self(1 << 5);
    /// Another thread, which it only looks at.
    pub const PEERS: Self = Self(1 << 6);
    /// Threads, their mailboxes or their turns, which it changes.
    pub const THREADS: Self = Self(1 << 7);
    /// A channel's values or waiters.
    pub const CHANNELS: Self = Self(1 << 8);
    /// A port that it reads.
    pub const INPUT: Self = Self(1 << 9);
    /// A port that it writes.
    pub const OUTPUT: Self = Self(1 << 10);
    /// A function of the host, which may write any local register.
    pub const HOST: Self = Self(1 << 11);
    /// The scheduler: it may wait for other threads, or for time.
    pub const WAITS: Self = Self(1 << 12);
    /// The slots on its thread's frame stack.
    pub const FRAMES: Self = Self(1 << 13);
    /// The number of those slots, which it changes.
    pub const FRAMES_DEPTH: Self = Self(1 << 14);
    /// The run's source of random choices.
    pub const CHANCE: Self = Self(1 << 15);

    /// The parts by which a thread reaches beyond memory, and which only the runtime can work.
    pub const SERVICES: Self = Self::THREADS
        .and(Self::CHANNELS)
        .and(Self::INPUT)
        .and(Self::OUTPUT)
        .and(Self::HOST)
        .and(Self::CHANCE);
    /// The parts by which threads can affect each other.
    pub const SHARED: Self = Self::SERVICES.and(Self::GLOBALS).and(Self::CELLS).and(Self::PEERS);

    /// The parts of both.
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether it has any part of `other`.
    #[inline]
    pub const fn any(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl Instr {
    /// Those of its opcode, less what its operands rule out.
    #[doc(hidden)]
    #[inline]
    pub const fn effects(&self) -> Effects {
        match self {
            Self::Gcopy { dest: AnyReg::Local(_), source: AnyReg::Local(_) } => {
                Effects { flow: Flow::Next, touches: Touches::NOTHING }
            }
            _ => self.opcode().effects(),
        }
    }

    /// Its operand that is an address.
    #[doc(hidden)]
    pub fn target(&self) -> Option<Target> {
        self.operands().find_map(|operand| match operand {
            Operand::Target(target) => Some(target),
            _ => None,
        })
    }

    /// The registers of its own thread that it may read.
    #[doc(hidden)]
    pub fn reads(&self) -> Registers {
        match *self {
            _ if self.effects().touches.any(Touches::READS_ALL) => Registers::ALL,
            Self::Swap { first, second } => Registers::from_iter([first, second]),
            Self::Gcopy { source: AnyReg::Local(source), .. } => source.into(),
            _ => Registers::from_iter(self.operands().filter_map(|operand| match operand {
                Operand::Thread(register)
                | Operand::Handle(register)
                | Operand::Channel(register)
                | Operand::Value(Value::Reg(register))
                | Operand::Target(Target::Computed(register))
                | Operand::Bytes(Bytes::Buffer(register)) => Some(register),
                _ => None,
            })),
        }
    }

    /// The registers that it may write.
    #[doc(hidden)]
    pub fn writes(&self) -> Registers {
        match *self {
            _ if self.effects().touches.any(Touches::HOST) => Registers::ALL,
            Self::Swap { first, second } => Registers::from_iter([first, second]),
            Self::Gcopy { dest: AnyReg::Local(dest), .. } => dest.into(),
            _ => Registers::from_iter(self.operands().filter_map(|operand| match operand {
                Operand::Dest(register) => Some(register),
                _ => None,
            })),
        }
    }
}

impl Value {
    /// What it is in a thread that has these `registers`.
    #[doc(hidden)]
    #[inline]
    pub fn read(self, registers: impl FnOnce(Reg) -> i64) -> i64 {
        match self {
            Self::Reg(register) => registers(register),
            Self::Const(number) => number,
        }
    }
}

/// A set of local registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Registers(u8);

impl Registers {
    /// `r0` to `r7`.
    pub const ALL: Self = Self(u8::MAX);

    /// Whether `register` is one of them.
    pub const fn contains(self, register: Reg) -> bool {
        self.0 >> register.index() & 1 == 1
    }

    /// In order of number.
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Reg> + Clone {
        Reg::ALL.into_iter().filter(move |&register| self.contains(register))
    }
}

impl From<Reg> for Registers {
    fn from(register: Reg) -> Self {
        Self(1 << register.index())
    }
}

impl FromIterator<Reg> for Registers {
    fn from_iter<I: IntoIterator<Item = Reg>>(registers: I) -> Self {
        registers.into_iter().fold(Self::default(), |set, register| set | register.into())
    }
}

impl BitOr for Registers {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Registers {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Registers {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Registers {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
