//! What a thread is blocked on, in enough detail to take it off that queue again.

use vm_bytecode::Reg;

use crate::base::{Micros, Slot, Ticket};
use crate::heap::ObjectIndex;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wait {
    Nothing,
    Thread {
        target: Slot,
        ticket: Ticket,
    },
    Message {
        dest: Reg,
    },
    Send {
        channel: ObjectIndex,
        ticket: Ticket,
    },
    /// In `recvfor`.
    TimedMessage,
    /// In `csendfor`.
    TimedSend {
        channel: ObjectIndex,
        ticket: Ticket,
    },
    Receive {
        channel: ObjectIndex,
        ticket: Ticket,
    },
    /// On this many channels that are still open, with or without a time limit.
    Select {
        open: u32,
    },
    Timer {
        deadline: Micros,
    },
    Input {
        port: u32,
        ticket: Ticket,
    },
    Output {
        port: u32,
        ticket: Ticket,
    },
}

const KIND_BITS: u32 = 4;

impl Wait {
    /// Unpacks as [`Self::Nothing`], and is what a thread starts with.
    pub(super) const NEVER: u64 = (1 << KIND_BITS) - 1;

    /// Unpacks as that too: the thread is ready, and has let another go first in its `cselect`.
    pub(super) const GAVE_WAY: u64 = Self::NEVER - 1;

    /// One word, to keep a thread within two cache lines: kind, ticket, subject.
    /// A ticket is below the number of slots, so it fits between the other two.
    #[inline(always)]
    pub(super) fn pack(self) -> u64 {
        let word = |kind: u64, subject: u32, ticket: Ticket| {
            kind | u64::from(ticket) << KIND_BITS | u64::from(subject) << 32
        };
        match self {
            Self::Nothing => 0,
            Self::Thread { target, ticket } => word(1, target.0, ticket),
            Self::Message { dest } => word(2, dest as u32, 0),
            Self::Send { channel, ticket } => word(3, channel, ticket),
            Self::Receive { channel, ticket } => word(4, channel, ticket),
            Self::Select { open } => word(5, open, 0),
            Self::Timer { deadline } => 6 | deadline << KIND_BITS,
            Self::Input { port, ticket } => word(7, port, ticket),
            Self::Output { port, ticket } => word(8, port, ticket),
            Self::TimedMessage => 9,
            Self::TimedSend { channel, ticket } => word(10, channel, ticket),
        }
    }

    /// The register of a packed [`Wait::Message`], without the cost of telling the others apart.
    #[inline(always)]
    pub(super) fn unpack_message(word: u64) -> Option<Reg> {
        let is_message = word as u32 == Self::Message { dest: Reg::R0 }.pack() as u32;
        is_message.then(|| Reg::ALL[(word >> 32) as usize % 8])
    }

    #[inline(always)]
    pub(super) fn unpack(word: u64) -> Self {
        let (subject, ticket) = ((word >> 32) as u32, word as u32 >> KIND_BITS);
        match word % (1 << KIND_BITS) {
            1 => Self::Thread { target: Slot(subject), ticket },
            2 => Self::Message { dest: Reg::ALL[subject as usize % 8] },
            3 => Self::Send { channel: subject, ticket },
            4 => Self::Receive { channel: subject, ticket },
            5 => Self::Select { open: subject },
            6 => Self::Timer { deadline: word >> KIND_BITS },
            7 => Self::Input { port: subject, ticket },
            8 => Self::Output { port: subject, ticket },
            9 => Self::TimedMessage,
            10 => Self::TimedSend { channel: subject, ticket },
            _ => Self::Nothing,
        }
    }
}

const _: () = assert!(KIND_BITS + Slot::BITS <= 32);
