//! What may follow each instruction up to the return from its call.

use vm_bytecode::effects::{Flow, Registers};
use vm_bytecode::{Address, Instr, Reg, Target, Value};

use super::Acts;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Ahead {
    /// Registers that may be read before they are written.
    pub(super) used: Uses,
    /// Those that may still have their values at the return.
    pub(super) kept: Registers,
    /// Those of the threads that it spawns too.
    pub(super) acts: Acts,
}

/// What registers are read for. The channel of a plain `csend` is only given to. That of a plain
/// `crecv` is only taken from, like an object that is read. Any other use counts as both.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Uses {
    pub(crate) giving: Registers,
    pub(crate) taking: Registers,
}

impl Uses {
    pub(super) fn any_of(registers: Registers) -> Self {
        Self { giving: registers, taking: registers }
    }

    fn of(instr: &Instr) -> Self {
        let all = Self::any_of(instr.reads());
        let alone = |subject: Reg, other: Value| {
            if other == Value::Reg(subject) { Registers::default() } else { subject.into() }
        };
        match *instr {
            Instr::Csend { channel, value } => {
                Self { taking: all.taking - alone(channel, value), ..all }
            }
            Instr::Crecv { .. } | Instr::Len { .. } => Self { giving: Registers::default(), ..all },
            Instr::Aget { array: object, index, .. }
            | Instr::Bget { buffer: object, index, .. } => {
                Self { giving: all.giving - alone(object, index), ..all }
            }
            _ => all,
        }
    }

    pub(super) fn all(self) -> Registers {
        self.giving | self.taking
    }

    /// With those of `more` that are `among` these registers.
    fn and(self, more: Self, among: Registers) -> Self {
        Self {
            giving: self.giving | more.giving & among,
            taking: self.taking | more.taking & among,
        }
    }
}

impl Ahead {
    /// This, and after its return `next`.
    pub(super) fn then(self, next: Self) -> Self {
        let used = self.used.and(next.used, self.kept);
        Self { used, kept: self.kept & next.kept, acts: self.acts | next.acts }
    }

    fn or(self, other: Self) -> Self {
        let (used, kept) = (self.used.and(other.used, Registers::ALL), self.kept | other.kept);
        Self { used, kept, acts: self.acts | other.acts }
    }
}

/// By address, the one past the end included. `stop` is what follows the end of a thread, and the
/// `watched` registers of a thread may be read at any time.
pub(super) fn analyse(code: &[Instr], stop: Ahead, watched: Registers) -> Vec<Ahead> {
    let acts = code.iter().map(Acts::of).collect();
    let anything = Ahead { used: Uses::any_of(Registers::ALL), kept: Registers::ALL, acts };
    let mut jumps =
        Vec::from_iter((0..).zip(code).filter_map(|(from, instr)| match instr.target() {
            Some(Target::Fixed(to)) => Some((to, from)),
            _ => None,
        }));
    jumps.sort_unstable();

    let mut ahead = vec![Ahead::default(); code.len()];
    ahead.push(stop);
    let mut pending = Vec::from_iter(0..code.len() as Address);
    while let Some(address) = pending.pop() {
        let instr = &code[address as usize];
        let target = match instr.target() {
            Some(Target::Fixed(target)) => ahead[target as usize],
            _ => anything,
        };
        let found = before(instr, ahead[address as usize + 1], target, stop, watched);
        if std::mem::replace(&mut ahead[address as usize], found) != found {
            let arrivals = &jumps[jumps.partition_point(|&(to, _)| to < address)..];
            pending
                .extend(arrivals.iter().take_while(|&&(to, _)| to == address).map(|jump| jump.1));
            pending.extend(address.checked_sub(1));
        }
    }
    ahead
}

fn before(instr: &Instr, next: Ahead, target: Ahead, stop: Ahead, watched: Registers) -> Ahead {
    let mut own = Ahead {
        used: Uses::of(instr),
        kept: Registers::ALL - instr.writes(),
        acts: Acts::of(instr),
    };
    if own.acts.contains(Acts::SPAWN) {
        let child = target.then(stop);
        own.acts |= child.acts;
        own.used = child.used.and(Uses::any_of(watched), Registers::ALL);
    }
    match instr.effects().flow {
        Flow::Next => own.then(next),
        Flow::Jump => own.then(target),
        Flow::Branch => own.then(next.or(target)),
        Flow::Call => own.then(target).then(next),
        Flow::Return => own,
        Flow::End if own.acts.contains(Acts::END) => own.then(Ahead::default()),
        Flow::End => stop,
    }
}
