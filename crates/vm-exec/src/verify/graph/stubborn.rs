//! Choosing the few threads whose moves are enough, in a state where several can move.
//!
//! A set of threads is *stubborn* if nothing that the others can do, for however long, touches
//! what one of its threads is about to do. Then any run can be reordered to begin with a move of
//! the set, and comes to the same faults, races, deadlocks and outputs. Others can touch only
//! what they can reach, and only in the ways that their code has ahead.
//!
//! Two things keep that true. A move that ends the run stops all threads, so it does not count as a
//! way to go on. And a cycle must not put the others off for ever: the search sees to that.

use vm_bytecode::Instr;

use crate::verify::foresight::{Acts, Foresight};
use crate::verify::state::{Class, Form, Name, Part, State, Threads};

/// No more threads are tried as the start of a set.
const MOST_SEEDS: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Selection {
    All,
    One(usize),
    Some(Threads),
}

impl Selection {
    pub(super) fn has(self, thread: usize) -> bool {
        match self {
            Self::All => true,
            Self::One(only) => thread == only,
            Self::Some(threads) => threads.has(thread),
        }
    }
}

#[derive(Default)]
pub(super) struct Stubborn {
    /// By member of [`Threads`].
    futures: Vec<Acts>,
    needs: Vec<Option<Threads>>,
}

impl Stubborn {
    /// `goers` are the threads, in order, that have a move which does not end the run.
    pub(super) fn select(
        &mut self,
        state: &State<'_>,
        foresight: &Foresight,
        goers: &[usize],
    ) -> Selection {
        if goers.len() < 2 {
            return Selection::All;
        }
        self.futures.clear();
        for (thread, (_, digest)) in state.parts[1..=state.threads()].iter().enumerate() {
            match self.futures.get_mut(Threads::member(thread)) {
                Some(crowd) => *crowd |= digest.future.acts,
                None => self.futures.push(digest.future.acts),
            }
        }
        self.needs.clear();
        self.needs.resize(state.threads(), None);
        let going = goers.iter().fold(Threads::NONE, |set, &thread| set | Threads::only(thread));
        let (mut best, mut hopeless) = (going, Threads::NONE);
        // The youngest first: a tree of threads is then walked depth first, and stays small.
        for &seed in goers.iter().rev().take(MOST_SEEDS) {
            let needs = self.needs_of(seed, state, foresight, goers);
            if needs == Threads::NONE || needs.is_only(seed) {
                return Selection::One(seed);
            }
            let (mut set, mut done) = (needs | Threads::only(seed), Threads::NONE);
            // A set that has an earlier seed has all of that one's set, and is no better.
            while set != done && set & hopeless == Threads::NONE {
                for thread in (set - std::mem::replace(&mut done, set)).iter(state.threads()) {
                    set |= self.needs_of(thread, state, foresight, goers);
                }
            }
            if set & hopeless == Threads::NONE && (set & going).count() < best.count() {
                best = set & going;
            }
            hopeless |= Threads::only(seed);
        }
        if best == going { Selection::All } else { Selection::Some(best) }
    }

    /// The threads that can change what `thread` does next, or whether it can, or be changed by it.
    fn needs_of(
        &mut self,
        thread: usize,
        state: &State<'_>,
        foresight: &Foresight,
        goers: &[usize],
    ) -> Threads {
        if let Some(known) = self.needs[thread] {
            return known;
        }
        let doing = |acts: Acts| match acts.is_empty() {
            true => Threads::NONE,
            false => (self.futures.iter().enumerate())
                .fold(Threads::NONE, |set, (member, future)| {
                    set | Threads::only_if(member, future.intersects(acts))
                }),
        };
        // A holder that does nothing of the kind could still pass the name to a thread that does.
        let among = |holders: Threads, acts: Acts| {
            let doers = doing(acts);
            if holders.surely_contains(doers) { doers } else { holders }
        };
        let context = &state.contexts[thread];
        let insight = foresight.at(context.pc);
        let mut on_thread =
            insight.rivals_on_thread(context.is_detached && insight.stops(context.returns.len()));
        if insight.acts == Acts::RECEIVE && goers.binary_search(&thread).is_ok() {
            // Whatever is sent comes after the message that it takes.
            on_thread -= Acts::SEND;
        }
        let mut needs =
            doing(insight.rivals_anywhere) | among(state.holders(context.name), on_thread);
        if let Some(subject) = insight.contested_subject(|register| context.get(register)) {
            needs |= among(contenders(state, subject, &insight.instr), insight.rivals_on_subject);
            if insight.acts.intersects(Acts::ON_A_LIFE)
                && let Some(target) = state.thread(subject)
            {
                // Stopping a thread takes away all that it would have done, output included.
                let stops_it = insight.acts.intersects(Acts::STOP_ANOTHER);
                needs |= if stops_it { Threads::ALL } else { Threads::only(target) };
            }
        }
        let channels = state.list_of(thread, insight).filter_map(|(_, value)| Name::of(value));
        for channel in channels.filter(|name| name.class() == Class::Changing) {
            needs |= among(state.holders(channel), Acts::CHANNELS);
        }
        *self.needs[thread].insert(needs)
    }
}

/// The holders of `subject` whose use of it matters to `instr`. While a buffer is neither empty nor
/// full, senders matter only to senders and receivers only to receivers.
fn contenders(state: &State<'_>, subject: Name, instr: &Instr) -> Threads {
    let Part { form, values } = &state.parts[state.index_of(subject)].0;
    let givers_matter = match (instr, form) {
        (Instr::Aget { .. } | Instr::Bget { .. }, _) => true,
        (Instr::Csend { .. }, &Form::Channel { capacity: capacity @ 1.., is_closed: false }) => {
            values.len() < capacity
        }
        (Instr::Crecv { .. }, Form::Channel { capacity: 1.., is_closed: false }) => {
            values.is_empty()
        }
        _ => return state.holders(subject),
    };
    state.users(subject, if givers_matter { |uses| uses.giving } else { |uses| uses.taking })
}
