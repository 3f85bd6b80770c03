//! Remembering moves, so that the engine runs each only once.
//!
//! A move depends on its thread, and on the answers to the questions that it asks of the state.
//! Each question follows from the answers before it, so what is known forms a tree.

use foldhash::HashMap;

use super::stepper::Stepper;
use super::{Effect, Move, Pace, Question, Request};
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
    branches: HashMap<(u32, u32), Link>,
    questions: Vec<Question>,
    moves: Vec<Move>,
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
    Known(MoveId),
}

/// Good until [`Moves::make_room`].
#[derive(Clone, Copy)]
pub(crate) struct MoveId(u32);

impl<'m> Moves<'m> {
    pub(crate) fn new(model: &'m Model<'m>) -> Self {
        let (roots, branches, questions, moves) = Default::default();
        Self { stepper: Stepper::new(model), roots, branches, questions, moves, entries: 0 }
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
            self.moves.clear();
            self.entries = 0;
        }
    }

    #[inline]
    pub(crate) fn get(&self, id: MoveId) -> &Move {
        &self.moves[id.0 as usize]
    }

    /// Of a move that goes on.
    #[inline]
    pub(crate) fn effect(&self, id: MoveId) -> &Effect {
        let Move::Goes(effect) = self.get(id) else { unreachable!("the caller has looked") };
        effect
    }

    #[inline]
    pub(crate) fn find(&mut self, state: &State<'m>, request: Request) -> MoveId {
        let root = Root {
            thread: state.ids[1 + request.thread],
            waiter: state.ids[1 + request.waiter.unwrap_or(request.thread)],
            choice: request.choice,
            pace: Pace::of(state),
        };
        let mut link = self.roots.get(&root);
        loop {
            match link {
                Some(&Link::Known(id)) => return id,
                Some(&Link::Ask(number)) => {
                    let answer = self.questions[number as usize].answer(state, request.thread);
                    link = self.branches.get(&(number, answer));
                }
                None => return self.learn(root, state, request),
            }
        }
    }

    #[inline(never)]
    fn learn(&mut self, root: Root, state: &State<'m>, request: Request) -> MoveId {
        let (made, asked) = self.stepper.make(state, request);
        let (id, is_lasting) = (MoveId(self.moves.len() as u32), !matches!(made, Move::Abandoned));
        self.entries += 1 + asked.len();
        if let Move::Goes(effect) = &made {
            self.entries += effect.fresh.len();
        }
        self.moves.push(made);
        if is_lasting && asked.len() <= MOST_QUESTIONS {
            let mut asked = asked.into_iter().peekable();
            let mut link_to = |next: Option<&Question>| {
                self.questions.extend(next);
                next.map_or(Link::Known(id), |_| Link::Ask(self.questions.len() as u32 - 1))
            };
            let mut link = *self.roots.entry(root).or_insert_with(|| link_to(asked.peek()));
            while let (Link::Ask(number), Some(question)) = (link, asked.next()) {
                let branch = self.branches.entry((number, question.answer(state, request.thread)));
                link = *branch.or_insert_with(|| link_to(asked.peek()));
            }
        }
        id
    }
}
