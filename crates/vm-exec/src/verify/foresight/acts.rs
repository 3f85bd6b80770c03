//! The ways in which an instruction can matter to another thread.

use vm_bytecode::effects::Touches;
use vm_bytecode::{AnyReg, Global, Instr};

use crate::engine::cell_use::CellUse;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Acts: u32 {
        /// A bit for each global register.
        const READ_GLOBALS = 0xFF;
        const WRITE_GLOBALS = 0xFF << 8;
        const INPUT = 1 << 16;
        const OUTPUT = 1 << 17;
        /// Ends the run, and so the output.
        const END = 1 << 18;
        const READ_CELLS = 1 << 19;
        const WRITE_CELLS = 1 << 20;
        const CHANNELS = 1 << 21;
        const SEND = 1 << 22;
        const RECEIVE = 1 << 23;
        /// Can tell that its mailbox is empty.
        const POLL = 1 << 24;
        const AWAIT = 1 << 25;
        const PEEK = 1 << 26;
        const DELETE = 1 << 27;
        const KILL = 1 << 28;
        const SPAWN = 1 << 29;

        const STOP_ANOTHER = Self::DELETE.bits() | Self::KILL.bits();
        const ON_A_LIFE = Self::AWAIT.bits() | Self::PEEK.bits() | Self::STOP_ANOTHER.bits();
    }
}

impl Acts {
    pub(super) fn of(instr: &Instr) -> Self {
        let read = |global: Global| Self::from_bits_retain(1 << global.index());
        let write = |global: Global| Self::from_bits_retain(1 << 8 << global.index());
        let through = |register: AnyReg, act: &dyn Fn(Global) -> Self| match register {
            AnyReg::Global(global) => act(global),
            AnyReg::Local(_) => Self::empty(),
        };
        let mut acts = match *instr {
            Instr::Gset { global, .. } => write(global),
            Instr::Gadd { global, .. } | Instr::Gcas { global, .. } => read(global) | write(global),
            Instr::Gcopy { dest, source } => through(dest, &write) | through(source, &read),
            Instr::Halt { .. } => Self::END,
            Instr::Spawn { .. } | Instr::Spawna { .. } => Self::SPAWN,
            Instr::Send { .. } => Self::SEND,
            Instr::Recv { .. } => Self::RECEIVE,
            Instr::Recvfor { .. } => Self::RECEIVE | Self::POLL,
            Instr::Twait { .. } => Self::AWAIT,
            Instr::Tget { .. } => Self::PEEK,
            Instr::Tdel { .. } => Self::DELETE,
            Instr::Tkill { .. } => Self::KILL,
            _ => Self::empty(),
        };
        let touches = instr.effects().touches;
        acts.set(Self::INPUT, touches.any(Touches::INPUT));
        acts.set(Self::OUTPUT, touches.any(Touches::OUTPUT));
        acts.set(Self::CHANNELS, touches.any(Touches::CHANNELS));
        match CellUse::of(instr, &[0; 8]) {
            Some(cells) if cells.writes() => acts | Self::READ_CELLS | Self::WRITE_CELLS,
            Some(_) => acts | Self::READ_CELLS,
            None => acts,
        }
    }

    /// The acts of any other thread whose order with these matters.
    pub(super) fn rivals_anywhere(self, kills: bool) -> Self {
        let (read, written) = (self.bits() & 0xFF, self.bits() >> 8 & 0xFF);
        let mut rivals =
            Self::from_bits_retain((read | written) << 8 | written) | self & Self::INPUT;
        if self.contains(Self::OUTPUT) {
            rivals |= Self::OUTPUT | Self::END;
            rivals.set(Self::STOP_ANOTHER, kills);
        }
        rivals
    }

    /// The same, for acts on the object or the thread that these are done to.
    pub(super) fn rivals_on_subject(self) -> Self {
        let rules = [
            (Self::READ_CELLS, Self::WRITE_CELLS),
            (Self::WRITE_CELLS, Self::READ_CELLS),
            (Self::CHANNELS, Self::CHANNELS),
            (Self::SEND, Self::SEND | Self::POLL),
            (Self::AWAIT, Self::ON_A_LIFE - Self::AWAIT),
            (Self::PEEK, Self::ON_A_LIFE - Self::PEEK),
            (Self::STOP_ANOTHER, Self::ON_A_LIFE),
        ];
        rules
            .into_iter()
            .filter(|&(act, _)| self.intersects(act))
            .map(|(_, rivals)| rivals)
            .collect()
    }
}
