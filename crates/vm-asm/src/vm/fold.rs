//! Replaces each constant term by its value, or by a failure.

use vm_bytecode::Address;

use super::code::{Code, Constant, TermId, TermKind, Terms};
use super::mistake::{Mistake, Mistakes};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Untouched,
    /// It waits for the constants that it uses.
    Waiting,
    Done,
}

/// `addresses` go by label. One in a routine that is left out has none.
pub(super) fn fold(code: &mut Code, addresses: &[Option<Address>], mistakes: &mut Mistakes) {
    let mut folder =
        Folder { terms: &mut code.terms, constants: &code.constants, addresses, mistakes };
    folder.fold_constants();
    (0..folder.terms.0.len() as u32).for_each(|index| folder.fold(TermId(index)));
}

struct Folder<'a> {
    terms: &'a mut Terms,
    constants: &'a [Option<Constant>],
    addresses: &'a [Option<Address>],
    mistakes: &'a mut Mistakes,
}

impl Folder<'_> {
    /// Folds each after those that it uses. A chain of any length is a list, and no recursion.
    fn fold_constants(&mut self) {
        let mut progress = vec![Progress::Untouched; self.constants.len()];
        let mut chain = Vec::new();
        for root in 0..self.constants.len() {
            let mut wanted = Some(root);
            loop {
                if let Some(index) =
                    wanted.take().filter(|&index| progress[index] == Progress::Untouched)
                    && let Some(constant) = self.constants[index]
                {
                    progress[index] = Progress::Waiting;
                    chain.push((index, constant, self.terms.parts(constant.value)));
                }
                let Some((user, constant, unread)) = chain.last_mut() else { break };
                let Some(id) = unread.next().map(TermId) else {
                    self.terms.parts(constant.value).for_each(|index| self.fold(TermId(index)));
                    progress[*user] = Progress::Done;
                    chain.pop();
                    continue;
                };
                let TermKind::Constant(used) = self.terms[id].kind else { continue };
                match self.constants[used as usize] {
                    Some(other) if progress[used as usize] == Progress::Waiting => {
                        let span = self.terms[id].span;
                        self.mistakes.error(
                            span,
                            Mistake::Cycle { user: constant.name, used: other.name, span },
                        );
                        // Its other uses may close the same cycle.
                        unread.for_each(drop);
                    }
                    _ => wanted = Some(used as usize),
                }
            }
        }
    }

    /// Its operands, and any constant that it names, have been folded.
    fn fold(&mut self, id: TermId) {
        let (terms, term) = (&*self.terms, self.terms[id]);
        let value = match term.kind {
            _ if !term.is_constant => return,
            TermKind::Label(label) => self.addresses[label.0 as usize].map(i64::from),
            TermKind::Constant(index) => {
                self.constants[index as usize].and_then(|constant| terms[constant.value].value())
            }
            TermKind::Unary(op) => terms[Terms::right(id)].value().and_then(|value| {
                let overflow =
                    || self.mistakes.fail(term.span, Mistake::NegationOverflow(value, term.span));
                op.apply(value).ok().or_else(overflow)
            }),
            TermKind::Binary(op) => {
                let (left, right) = (terms[terms.left(id)], terms[Terms::right(id)]);
                left.value().zip(right.value()).and_then(|values| {
                    op.apply(values.0, values.1).map(Some).unwrap_or_else(|error| {
                        let spans = (left.span, right.span);
                        self.mistakes
                            .fail(right.span, Mistake::Arithmetic { error, op, values, spans })
                    })
                })
            }
            _ => return,
        };
        self.terms[id].kind = value.map_or(TermKind::Failed, TermKind::Number);
    }
}
