//! The moments at which a move ends. Going forward, it ends at the first; going back, at the last.

use std::collections::BTreeSet;

use vm_bytecode::{Address, Global, Operand, Target, VerifiedProgram};
use vm_exec::{Moment, Session};

use super::watch::{VariableWatch, Watcher};
use crate::listing::Listing;

/// Which way a move goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Towards the end.
    Forward,
    /// Towards the start.
    Back,
}

/// How far a move goes, unless a breakpoint or a watch comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    /// One instruction, of whichever thread.
    Tick,
    /// One instruction of a given thread.
    Instruction,
    /// One line of it.
    Line,
    /// One line of it, with the calls that this makes.
    Over,
    /// Out of its present call.
    Out,
    /// As far as there is to go.
    Continue,
}

impl Stride {
    /// Whether it is measured in the steps of one thread.
    pub fn follows_a_thread(self) -> bool {
        !matches!(self, Self::Tick | Self::Continue)
    }
}

/// Why a move ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    /// The stride is complete.
    Stepped,
    /// The next instruction has a breakpoint.
    Breakpoint,
    /// The last instruction, this thread's at this address, changed a watched global.
    Watch {
        /// Which one.
        global: Global,
        /// Its value before.
        old: i64,
        /// Its value now.
        new: i64,
        /// The thread that changed it.
        thread: i64,
        /// The instruction that changed it.
        address: Address,
    },
    /// The statement that has just ended changed a watched variable.
    Assignment {
        /// Which one.
        watch: VariableWatch,
        /// Its value before, if it had one.
        old: Option<i64>,
        /// Its value now.
        new: i64,
        /// An instruction of that statement.
        address: Address,
    },
    /// The thread that was being stepped has stopped.
    ThreadStopped(i64),
    /// The thread that was being stepped back was at no such place before, so nothing has moved.
    NothingEarlier(i64),
    /// Nothing has run yet.
    Start,
    /// The run is over, and this thread ran its last instruction.
    End(i64),
    /// The user gave the move up.
    Paused,
}

/// Where the user wants every move to end.
#[derive(Default)]
pub struct Stops {
    /// A move ends before these instructions.
    pub breakpoints: BTreeSet<Address>,
    /// A move ends after a change to one of these.
    pub watches: Vec<Global>,
    /// And after a statement that changes one of these.
    pub variables: Vec<VariableWatch>,
}

impl Stops {
    pub(super) fn is_empty(&self) -> bool {
        self.breakpoints.is_empty() && self.watches.is_empty() && self.variables.is_empty()
    }
}

/// The addresses at which a thread begins a line, or begins it again. Without lines, all do.
///
/// What a routine does before its first statement is no line: its variables are not yet in place.
#[derive(Default)]
pub struct LineStarts {
    starts: Vec<bool>,
    /// Whether a line goes on after its call only to tidy up, as `invoke` does.
    skips_call_ends: bool,
}

impl LineStarts {
    pub(super) fn of(program: &VerifiedProgram) -> Self {
        let Some(debug) = &program.debug else { return Self::default() };
        let line = |address: usize| debug.positions.get(address).map(|at| (at.file, at.line));
        let follows_another =
            |address: usize| address.checked_sub(1).and_then(line) != line(address);
        let mut starts = Vec::from_iter((0..=program.code.len()).map(follows_another));
        for (address, instr) in program.code.iter().enumerate() {
            for operand in instr.operands() {
                if let Operand::Target(Target::Fixed(target)) = operand {
                    let target = target as usize;
                    starts[target] |= target <= address || line(target) != line(address);
                }
            }
        }
        let listing = Listing::new(program);
        for address in debug.routines.iter().map(|routine| routine.start) {
            starts[address as usize] &= !listing.is_prologue(address);
        }
        Self { starts, skips_call_ends: !debug.routines.is_empty() }
    }

    /// Whether `address` is one of them.
    pub fn contains(&self, address: Address) -> bool {
        self.starts.get(address as usize) != Some(&false)
    }
}

pub(super) struct Goal {
    pub(super) stride: Stride,
    pub(super) thread: i64,
    /// Of the thread, when the move began.
    pub(super) call_depth: usize,
    /// The thread waits for its turn, and will still be where it is when that comes.
    pub(super) awaits_turn: bool,
    /// They last as long as the move, which may be cut into slices within a statement.
    pub(super) watchers: Vec<Watcher>,
}

impl Goal {
    fn arrival(&mut self, moment: &Moment<'_>, line_starts: &LineStarts) -> Option<Arrival> {
        if self.stride.follows_a_thread()
            && (moment.thread != self.thread || std::mem::take(&mut self.awaits_turn))
        {
            return None;
        }
        let starts_line = || line_starts.contains(moment.address);
        let is_outside =
            moment.call_depth < self.call_depth && (!line_starts.skips_call_ends || starts_line());
        let is_met = match self.stride {
            Stride::Tick | Stride::Instruction => true,
            Stride::Line => is_outside || starts_line(),
            Stride::Over => is_outside || (moment.call_depth == self.call_depth && starts_line()),
            Stride::Out => is_outside,
            Stride::Continue => false,
        };
        is_met.then_some(Arrival::Stepped)
    }
}

/// Looks out for [`Stops`] and for the goal. It must see every moment from that at which it was made.
pub(super) struct Lookout<'a> {
    stops: &'a Stops,
    program: &'a VerifiedProgram,
    line_starts: &'a LineStarts,
    globals: [i64; 8],
    /// The thread and address of the moment before.
    pub(super) previous: (i64, Address),
}

impl<'a> Lookout<'a> {
    /// Brings the watchers of `goal` up to date, since watches may be changed during a move.
    pub(super) fn new(
        stops: &'a Stops,
        program: &'a VerifiedProgram,
        line_starts: &'a LineStarts,
        goal: &mut Goal,
        session: &mut Session<'_>,
    ) -> Self {
        goal.watchers.retain(|watcher| stops.variables.contains(&watcher.watch));
        for &watch in &stops.variables {
            if goal.watchers.iter().all(|watcher| watcher.watch != watch) {
                goal.watchers.push(Watcher::new(watch, program, line_starts, session));
            }
        }
        let previous = session.inspect(|moment| (moment.thread, moment.address));
        let (globals, previous) = (session.globals(), previous.unwrap_or_default());
        Self { stops, program, line_starts, globals, previous }
    }

    /// Why the move ends at `moment`, if it does.
    pub(super) fn sight(&mut self, moment: &Moment<'_>, goal: &mut Goal) -> Option<Arrival> {
        let (thread, address) =
            std::mem::replace(&mut self.previous, (moment.thread, moment.address));
        // No instruction writes two globals.
        let change = self.stops.watches.iter().find_map(|&global| {
            let new = moment.global(global);
            let old = std::mem::replace(&mut self.globals[global.index()], new);
            (old != new).then_some(Arrival::Watch { global, old, new, thread, address })
        });
        let assignment = goal.watchers.iter_mut().fold(None, |first, watcher| {
            first.or(watcher.sight(moment, self.program, self.line_starts))
        });
        let breakpoint = self.stops.breakpoints.contains(&moment.address);
        (change.or(assignment).or(breakpoint.then_some(Arrival::Breakpoint)))
            .or_else(|| goal.arrival(moment, self.line_starts))
    }
}
