//! The moves out of a state, made by the reference engine.
//!
//! A move is one instruction of a thread, and then all that the thread does that no other can see.
//! On a channel without a buffer it is that of a sender and a receiver together. A move that ends
//! the run is always one instruction, so the state before it is there for the other threads.

mod bits;
mod cache;
mod inputs;
mod play;
mod stage;
mod stepper;

use smallvec::SmallVec;
use vm_bytecode::Address;

pub(super) use self::cache::{EffectId, Moves};
pub(super) use self::inputs::Inputs;
use super::foresight::Habits;
use super::state::{Name, PartId, State, TextId};
use super::{Defect, Obstacle};
use crate::types::fault::Limit;

/// Which move. Threads are numbered as in the state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub(crate) thread: usize,
    /// The thread that has blocked just before, for `thread` to meet.
    pub(crate) waiter: Option<usize>,
    pub(crate) choice: u32,
}

/// What comes of a request that leads to no next state.
#[derive(Clone, Copy)]
pub(crate) enum Instead {
    /// There is no such move now.
    Blocked,
    Ends(Option<Defect>),
    Unfollowed(Gap),
    /// It shows that the program has these habits after all.
    Refutes(Habits),
    /// The search is called off, or its input has failed.
    Abandoned,
}

/// Why some runs cannot be followed further.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Gap {
    Native(Address),
    Bits(Address),
    Choices(Address),
    ReservedNumber,
    Limit(Limit),
}

impl From<Gap> for Obstacle {
    fn from(gap: Gap) -> Self {
        match gap {
            Gap::Native(address) => Self::Native(address),
            Gap::Bits(address) => Self::Bits(address),
            Gap::Choices(address) => Self::Choices(address),
            Gap::ReservedNumber => Self::ReservedNumber,
            Gap::Limit(limit) => Self::Limit(limit),
        }
    }
}

#[derive(Default, PartialEq, Eq, Hash)]
pub(crate) struct Effect {
    /// The context of a thread that has stopped is replaced by nothing.
    pub(crate) changes: SmallVec<[(Site, Option<PartId>); 3]>,
    /// The contexts of new threads.
    pub(crate) children: Vec<PartId>,
    /// New objects, by the numbers in their fresh names.
    pub(crate) fresh: Vec<PartId>,
    /// Whether all names stay as and where they were.
    pub(crate) keeps_shape: bool,
    pub(crate) output: TextId,
    /// How many instructions the thread has run, and the waiter after its wait.
    pub(crate) instructions: [u64; 2],
}

/// Where a part is, in any state that a move fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Site {
    Shared,
    Object(Name),
    /// The context of the thread that moves.
    Mover,
    /// That of another.
    Context(Name),
}

impl Site {
    #[inline]
    pub(crate) fn index(self, state: &State<'_>, mover: usize) -> usize {
        match self {
            Self::Shared => 0,
            Self::Object(name) => state.index_of(name),
            Self::Mover => 1 + mover,
            Self::Context(name) => 1 + state.thread(name).expect("its record says that it runs"),
        }
    }
}

/// All that a move can depend on, beside its thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Question {
    Part(Site),
    /// What is at this index of the part: all that a read depends on, and a far shorter list of answers.
    Item(Site, u32),
    /// Whether no other thread can reach it.
    IsPrivate(Name),
}

impl Question {
    #[inline]
    fn answer(self, state: &State<'_>, mover: usize) -> i64 {
        match self {
            Self::Part(site) => state.ids[site.index(state, mover)].0.into(),
            Self::Item(site, index) => {
                state.parts[site.index(state, mover)].0.item(index as usize).unwrap_or(NO_ITEM)
            }
            Self::IsPrivate(name) => state.holders(name).is_only(mover).into(),
        }
    }
}

/// Nothing holds this name.
const NO_ITEM: i64 = Name::MAIN.value();

/// How far a move may go. States whose paces are equal can share their moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Pace {
    /// There is no other thread, so this one does nothing that another can see.
    is_alone: bool,
    /// The number of parts, rounded: storing a large state is worth more instructions.
    weight: u8,
}

impl Pace {
    #[inline]
    fn of(state: &State<'_>) -> Self {
        Self { is_alone: state.threads() == 1, weight: (state.ids.len() | 255).ilog2() as u8 }
    }
}
