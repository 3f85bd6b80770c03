//! The distinct outputs of the runs that end.
//!
//! All runs that have written the same so far are followed together, however they cut it into
//! pieces, and part where their next bytes differ.

use super::Fates;
use crate::verify::graph::{END, Graph, StateId};
use crate::verify::model::Model;
use crate::verify::state::TextId;
use crate::verify::{Obstacle, Outputs};

/// A run that has this still to write, and is then in that state.
type Run<'t> = (&'t [u8], StateId);

/// Some run must end.
pub(crate) fn outputs(
    graph: &Graph,
    fates: &Fates,
    model: &Model<'_>,
) -> Result<Outputs, Obstacle> {
    let mut branches: Vec<(Vec<u8>, Vec<Run<'_>>)> = vec![(Vec::new(), vec![(&[], 0)])];
    let (mut outputs, mut visits) = (Vec::new(), vec![0_u32; graph.states().len()]);
    let (mut visit, mut copied) = (0, 0);
    while let Some((mut written, runs)) = branches.pop() {
        model.obstacle_with(copied + written.len()).map_or(Ok(()), Err)?;
        let (idle, mut runs): (Vec<_>, Vec<_>) = runs.into_iter().partition(|run| run.0.is_empty());
        let (mut pending, mut has_ended) = (Vec::from_iter(idle.iter().map(|run| run.1)), false);
        visit += 1;
        while let Some(state) = pending.pop() {
            has_ended |= state == END;
            if state == END || std::mem::replace(&mut visits[state as usize], visit) == visit {
                continue;
            }
            for (target, text) in graph.edges(state).filter(|&(target, _)| fates.can_end(target)) {
                match text {
                    TextId::EMPTY => pending.push(target),
                    _ if fates.are_in_one_cycle(state, target) => return Ok(Outputs::TooMany),
                    _ => runs.push((model.store.text(text), target)),
                }
            }
        }
        runs.sort_unstable();
        runs.dedup();
        let groups = Vec::from_iter(runs.chunk_by(|one, other| one.0[0] == other.0[0]));
        // Each branch comes to an output of its own.
        if outputs.len() + usize::from(has_ended) + branches.len() + groups.len() > Outputs::MOST {
            return Ok(Outputs::TooMany);
        }
        let copies = (groups.len() + usize::from(has_ended)).saturating_sub(1);
        copied += copies * written.len();
        model.obstacle_with(copied).map_or(Ok(()), Err)?;
        let mut prefixes = std::iter::repeat_n(std::mem::take(&mut written), copies + 1);
        outputs.extend(has_ended.then(|| prefixes.next()).flatten());
        for (group, mut written) in groups.into_iter().rev().zip(prefixes) {
            let (first, last) = (group[0].0, group[group.len() - 1].0);
            let common = first.iter().zip(last).take_while(|(one, other)| one == other).count();
            written.extend_from_slice(&first[..common]);
            branches.push((
                written,
                group.iter().map(|&(text, state)| (&text[common..], state)).collect(),
            ));
        }
    }
    Ok(Outputs::Listed(outputs))
}
