//! What there is to see of a run that stands still. Values are text: JavaScript would round them.

mod channels;
mod threads;

use serde::Serialize;
use tsify::Tsify;
use vm_bytecode::effects::Registers;
use vm_bytecode::{AnyReg, Global, Operand, VerifiedProgram};
use vm_debug::describe;
use vm_debug::listing::Listing;
use vm_exec::Session;
use vm_report::verification::in_column_order;

use self::channels::Channel;
use self::threads::Thread;

const MOST_THREADS: usize = 24;

/// Of a stack, a mailbox or a channel.
const MOST_ITEMS: usize = 12;

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Scene {
    threads: Vec<Thread>,
    omitted_threads: usize,
    globals: Vec<Variable>,
    channels: Vec<Channel>,
}

#[derive(Serialize, Tsify)]
struct Variable {
    name: String,
    /// None while a variable is not in use.
    value: Option<String>,
    /// Of the object that it names.
    contents: Option<String>,
}

impl Variable {
    fn new(session: &Session<'_>, name: impl ToString, value: Option<i64>) -> Self {
        let handle = value.filter(|&value| session.object(value, 0).is_some());
        Self {
            name: describe::clipped(name.to_string()),
            value: value.map(|value| describe::value(session, value)),
            contents: handle.map(|handle| describe::detail(session, handle)),
        }
    }
}

/// The first values of a list.
#[derive(Serialize, Tsify)]
struct Items {
    first: Vec<String>,
    length: usize,
}

impl Items {
    fn new(session: &Session<'_>, first: &[i64], length: usize) -> Self {
        Self { first: first.iter().map(|&item| describe::value(session, item)).collect(), length }
    }
}

/// Knows which registers of a program are worth a look.
pub(crate) struct Camera<'p> {
    listing: Listing<'p>,
    /// Those that code outside routines writes.
    registers: Registers,
    globals: Vec<Global>,
}

impl<'p> Camera<'p> {
    pub(crate) fn new(program: &'p VerifiedProgram) -> Self {
        let listing = Listing::new(program);
        let plain = (0..).zip(&program.code).filter(|&(at, _)| listing.routine(at).is_none());
        let registers = plain.flat_map(|(_, instr)| instr.writes().iter()).collect();
        let is_named = |&global: &Global| {
            let names = [Operand::Global(global), Operand::AnyReg(AnyReg::Global(global))];
            program.code.iter().flat_map(|instr| instr.operands()).any(|it| names.contains(&it))
        };
        Self { listing, registers, globals: Global::ALL.into_iter().filter(is_named).collect() }
    }

    /// `failing` are the threads that the run has ended at.
    pub(crate) fn shoot(&self, session: &mut Session<'_>, failing: &[i64]) -> Scene {
        let ids = worth_showing(session, failing);
        let views = Vec::from_iter(ids.iter().filter_map(|&id| session.thread(id, 0..MOST_ITEMS)));
        let values = session.globals();
        let global = |it: &Global| Variable::new(session, it, Some(values[it.index()]));
        Scene {
            globals: self.globals.iter().map(global).collect(),
            omitted_threads: session.threads().count() - views.len(),
            channels: channels::within_reach(session, &views),
            threads: views.iter().map(|view| self.thread(session, view, failing)).collect(),
        }
    }
}

/// Those that have stopped, only if there is room.
fn worth_showing(session: &mut Session<'_>, failing: &[i64]) -> Vec<i64> {
    let all = Vec::from_iter(session.threads());
    let is_alive = |&id: &i64| session.thread(id, 0..0).is_some_and(|it| it.waiting.is_some());
    let mut ids = Vec::from_iter(all.iter().copied().filter(is_alive).take(MOST_THREADS));
    let room = MOST_THREADS - ids.len();
    let stopped = Vec::from_iter(all.into_iter().filter(|id| !ids.contains(id)).take(room));
    ids.extend(stopped.into_iter().chain(session.next_thread()).chain(failing.iter().copied()));
    in_column_order(ids)
}
