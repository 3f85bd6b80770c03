//! The form of the statement that is being typed.

use vm_asm::analysis::{Expected, SymbolKind};

use super::describe;
use crate::{Document, Position};

/// A statement's form. For a call of a routine, it has the routine's parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// The statement's first word.
    pub word: String,
    /// The names of its operands.
    pub operands: Vec<String>,
    /// The one that is being typed.
    pub active: usize,
    /// What it does, in the manner of [`Description::prose`](crate::Description::prose).
    pub prose: String,
}

impl Document {
    /// Once the first word of the statement at `position` is complete, and until its last operand is.
    pub fn signature(&self, position: Position) -> Option<Signature> {
        let cursor = self.program.analysis.cursor(self.file, self.text().offset(position))?;
        let Expected::Operand { form, index, callee, .. } = cursor.expected else { return None };
        let mut operands = Vec::from_iter(form.operands().into_iter().map(str::to_owned));
        let mut prose = form.summary.to_owned();
        if let Some(routine) = callee.map(|id| self.program.symbol(id))
            && let SymbolKind::Routine(parameters) = &routine.kind
        {
            operands
                .splice(1.., [describe::spelling(routine)].into_iter().chain(parameters.clone()));
            let comment = describe::symbol(&self.program, routine).prose;
            prose = if comment.is_empty() { prose } else { comment };
        }
        let last = operands.len().checked_sub(1)?;
        let active = (index <= last || operands[last].ends_with('…')).then_some(index.min(last))?;
        Some(Signature { word: form.word.to_owned(), operands, active, prose })
    }
}
