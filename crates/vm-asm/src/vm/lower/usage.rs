//! Which routines the program needs, and which of them invoke which.

use crate::vm::code::{Action, Arg, Code, Step, TermId, TermKind};
use crate::vm::load::Outline;
use crate::vm::resolve::Symbols;
use crate::vm::syntax::Keyword;

/// The routines that are needed, each after those that it invokes unless they are in a cycle.
pub(super) fn callees_first(code: &Code, symbols: &Symbols<'_>, outline: &Outline) -> Vec<usize> {
    let callees = |index: usize| {
        let steps = code.routines[index].steps.iter();
        steps.filter(|step| step.action == Action::Keyword(Keyword::Invoke)).filter_map(|step| {
            let label = code.terms.lone_label(code.args[step.args.range()][1])?;
            Some(symbols.label(label).routine? as usize)
        })
    };
    let (mut unvisited, mut order) = (needed(code, symbols, outline), Vec::new());
    for root in 0..unvisited.len() {
        let mut path =
            Vec::from_iter(std::mem::take(&mut unvisited[root]).then(|| (root, callees(root))));
        while let Some((caller, rest)) = path.last_mut() {
            match rest.find(|&callee| std::mem::take(&mut unvisited[callee])) {
                Some(callee) => path.push((callee, callees(callee))),
                None => {
                    order.push(*caller);
                    path.pop();
                }
            }
        }
    }
    order
}

/// Those of the main file, and whatever its code mentions, also by way of constants and tables.
fn needed(code: &Code, symbols: &Symbols<'_>, outline: &Outline) -> Vec<bool> {
    let mut needed = Vec::from_iter(outline.routines.iter().map(|routine| !routine.is_included));
    if !needed.contains(&false) {
        return needed;
    }
    let args_of = |step: &Step| code.args[step.args.range()].iter().copied();
    let own = code.routines.iter().zip(&needed).filter(|(_, is_own)| **is_own);
    let steps = code.plain.iter().chain(own.flat_map(|(body, _)| &body.steps));
    let mut pending = Vec::from_iter(steps.flat_map(args_of));
    let (mut constants, mut tables) = (code.constants.clone(), code.tables.clone());
    while let Some(arg) = pending.pop() {
        let root = match arg {
            Arg::Constant(root) | Arg::Computed(root) => root,
            Arg::Table(index) => {
                pending.extend(tables[index as usize].drain(..).map(Arg::Constant));
                continue;
            }
            _ => continue,
        };
        for part in code.terms.parts(root).map(TermId) {
            match code.terms[part].kind {
                TermKind::Constant(index) => {
                    pending
                        .extend(constants[index as usize].take().map(|it| Arg::Constant(it.value)));
                }
                TermKind::Label(label)
                    if let Some(index) = symbols.label(label).routine
                        && !std::mem::replace(&mut needed[index as usize], true) =>
                {
                    pending.extend(code.routines[index as usize].steps.iter().flat_map(args_of));
                }
                _ => {}
            }
        }
    }
    needed
}
