//! Remembering moves, so that the engine runs each only once.
//!
//! A move depends on its thread, and on the answers to the questions that it asks of the state.
//! Each question follows from the answers before it, so what is known forms a tree.

use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::stepper::Stepper;
use super::{Effect, Instead, Pace, Question, Request};
use crate::verify::model::Model;
use crate::verify::state::{PartId, State};

/// A move that asks more is unlikely to come again.
const MOST_QUESTIONS: usize = 24;

/// All is forgotten when there are more entries than this.
const MOST_ENTRIES: usize = 1 << 18;

pub(crate) struct Moves<'m> {
    stepper: Stepper<'m>,
    roots: HashMap<Root, Link>,
    /// By question and answer.
    branches: HashMap<(u32, i64), Link>,
    questions: Vec<Question>,
    /// Many answers lead to the same effect, and few effects stay in the processor's cache.
    effects: IndexSet<Effect, RandomState>,
    /// The first is [`Instead::Blocked`].
    others: Vec<Instead>,
    entries: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Root {
    thread: PartId,
    /// The same as `thread` if there is none.
    waiter: PartId,
    choice: u32,
    pace: Pace,
}

impl std::hash::Hash for Root {
    /// In one piece, which is several times as fast.
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        let threads = u64::from(self.thread.0) << 32 | u64::from(self.waiter.0);
        hasher.write_u128(u128::from(threads) << 64 | u128::from(self.choice));
    }
}

#[derive(Clone, Copy)]
enum Link {
    Ask(u32),
    Goes(EffectId),
    Other(u32),
}

/// Good until [`Moves::make_room`].
#[derive(Clone, Copy)]
pub(crate) struct EffectId(u32);

impl<'m> Moves<'m> {
    pub(crate) fn new(model: &'m Model<'m>) -> Self {
        let (roots, branches, questions, effects) = Default::default();
        let (stepper, others) = (Stepper::new(model), vec![Instead::Blocked]);
        Self { stepper, roots, branches, questions, effects, others, entries: 0 }
    }

    /// By address: whether some move has come to it.
    pub(crate) fn reached(&self) -> &[bool] {
        &self.stepper.reached
    }

    pub(crate) fn make_room(&mut self) {
        if self.entries > MOST_ENTRIES {
            self.roots.clear();
            self.branches.clear();
            self.questions.clear();
            self.effects.clear();
            self.others.truncate(1);
            self.entries = 0;
        }
    }

    #[inline]
    pub(crate) fn effect(&self, id: EffectId) -> &Effect {
        &self.effects[id.0 as usize]
    }

    #[inline]
    pub(crate) fn find(
        &mut self,
        state: &State<'m>,
        request: Request,
    ) -> Result<EffectId, Instead> {
        let root = Root {
            thread: state.ids[1 + request.thread],
            waiter: state.ids[1 + request.waiter.unwrap_or(request.thread)],
            choice: request.choice,
            pace: Pace::of(state),
        };
        let mut link = self.roots.get(&root).copied();
        loop {
            link = match link {
                Some(Link::Goes(id)) => return Ok(id),
                Some(Link::Other(number)) => return Err(self.others[number as usize]),
                Some(Link::Ask(number)) => {
                    let answer = self.questions[number as usize].answer(state, request.thread);
                    self.branches.get(&(number, answer)).copied()
                }
                None => Some(self.learn(root, state, request)),
            }
        }
    }

    #[inline(never)]
    fn learn(&mut self, root: Root, state: &State<'m>, request: Request) -> Link {
        let (made, asked) = self.stepper.make(state, request);
        let is_lasting = !matches!(made, Err(Instead::Abandoned));
        self.entries += 1 + asked.len() + made.as_ref().map_or(0, |effect| effect.fresh.len());
        let known = match made {
            Ok(effect) => Link::Goes(EffectId(self.effects.insert_full(effect).0 as u32)),
            Err(Instead::Blocked) => Link::Other(0),
            Err(other) => {
                self.others.push(other);
                Link::Other(self.others.len() as u32 - 1)
            }
        };
        if is_lasting && asked.len() <= MOST_QUESTIONS {
            let mut asked = asked.into_iter().peekable();
            let mut link_to = |next: Option<&Question>| {
                self.questions.extend(next);
                next.map_or(known, |_| Link::Ask(self.questions.len() as u32 - 1))
            };
            let mut link = *self.roots.entry(root).or_insert_with(|| link_to(asked.peek()));
            while let (Link::Ask(number), Some(question)) = (link, asked.next()) {
                let branch = self.branches.entry((number, question.answer(state, request.thread)));
                link = *branch.or_insert_with(|| link_to(asked.peek()));
            }
        }
        known
    }
}
