//! What happens in a failing run, as far as it matters between threads.

use vm_bytecode::{Address, Global};

use crate::types::fault::ObjectKind;

/// The steps of a run that another thread could notice, and the one that fails.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Story {
    /// In order. Uses of an object that only one thread touches are left out.
    pub steps: Vec<Step>,
    /// How many steps came before those, in a run too long to keep whole.
    pub earlier_steps: u64,
    /// For a livelock: which of the steps go round and round. None is there twice.
    pub cycle: Option<std::ops::Range<usize>>,
}

/// One instruction of a [`Story`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// How many instructions ran before it, as [`Session::steps`](crate::Session::steps) counts.
    pub number: u64,
    /// The id of its thread.
    pub thread: i64,
    /// Its address.
    pub address: Address,
    /// The innermost few calls that led there, the latest first.
    pub calls: Vec<Address>,
    /// What came of it.
    pub deed: Deed,
}

/// What a [`Step`] does. Threads are given by their ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Deed {
    /// It finds this there, and leaves it.
    Reads(Place, Datum),
    /// It puts this there.
    Writes(Place, Datum),
    /// It finds the one and leaves the other, in one step.
    Changes(Place, Datum, Datum),
    /// It starts that thread.
    Spawns(i64),
    /// It sees that that thread has stopped.
    Joins(i64),
    /// It reads this in a register of that thread.
    Peeks(i64, Datum),
    /// It stops or deletes that thread.
    Removes(i64),
    /// Its own thread stops.
    Stops,
    /// It sends this through a channel, or to a mailbox.
    Sends(Place, Datum),
    /// It receives this.
    Receives(Place, Datum),
    /// It closes a channel.
    Closes(Place),
    /// It finds that no value will come: from this channel, or else from any of a list.
    FindsClosed(Option<Place>),
    /// Its time limit passes.
    GivesUp,
    /// It gets this number, by chance or from the input.
    Gets(i64),
    /// It writes to a port: this number, if it is one.
    Prints(Option<i64>),
    /// It blocks, and the run ends before it is woken.
    Waits,
    /// It jumps back, in the loop of a livelock.
    Repeats,
    /// It is about to use the cell, and is one side of a race.
    Races(Place),
    /// It faults, or ends the run with `halt`.
    Ends,
}

/// Where threads meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Place {
    /// A global register.
    Global(Global),
    /// A cell or a byte of an object, by its index.
    Cell(Datum, i64),
    /// A channel.
    Channel(Datum),
    /// The mailbox of the thread with this id.
    Mailbox(i64),
}

/// A value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Datum {
    /// Any but a handle.
    Number(i64),
    /// A handle, with the number that [`ObjectView`](crate::ObjectView) gives its object in this run.
    Object(ObjectKind, u32),
}
