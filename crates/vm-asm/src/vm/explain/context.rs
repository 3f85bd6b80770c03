//! What a report may need to know of the program around its mistake.

use std::cell::{OnceCell, RefCell};
use std::ops::{Deref, Range};

use foldhash::{HashMap, HashSet};
use vm_bytecode::{Reg, is_name_char};

use crate::source::Span;
use crate::vm::mistake::ScopeId;
use crate::vm::resolve::{Scope, Symbols};
use crate::vm::syntax::{Head, Item, Kind, Lexer, Mnemonic, Statement};

/// New lines are indented like the old one, up to this many characters.
const MAX_INDENT: usize = 40;

/// Facts about the whole program, each found once and only if a report asks.
pub(super) struct Survey<'a> {
    symbols: &'a Symbols<'a>,
    /// The items of each routine, and its number, in the order of the text.
    bodies: OnceCell<Vec<(Range<usize>, u32)>>,
    spare_registers: OnceCell<Vec<Reg>>,
    /// Words that start a line as a label without its colon would, and whether an operand needs one.
    bare_labels: OnceCell<HashMap<String, bool>>,
    told: RefCell<HashSet<(ScopeId, String)>>,
}

/// A scope, with the survey of its program.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    scope: Scope<'a>,
    survey: &'a Survey<'a>,
}

impl<'a> Deref for Context<'a> {
    type Target = Scope<'a>;

    fn deref(&self) -> &Scope<'a> {
        &self.scope
    }
}

impl<'a> Survey<'a> {
    pub(super) fn new(symbols: &'a Symbols<'a>) -> Self {
        let (bodies, spare_registers, bare_labels, told) = Default::default();
        Self { symbols, bodies, spare_registers, bare_labels, told }
    }

    pub(super) fn context(&'a self, id: ScopeId) -> Context<'a> {
        Context { scope: self.symbols.scope(id), survey: self }
    }

    /// For mistakes that were found before there were scopes.
    pub(super) fn context_at(&'a self, span: Span) -> Context<'a> {
        let routine = self.item_at(span).and_then(|(item, _)| {
            let bodies = self.bodies();
            let (body, id) = bodies.get(bodies.partition_point(|(body, _)| body.end <= item))?;
            body.contains(&item).then_some(*id)
        });
        self.context(routine.map_or(ScopeId::Program, ScopeId::Routine))
    }

    fn bodies(&self) -> &[(Range<usize>, u32)] {
        self.bodies.get_or_init(|| {
            let routines = self.symbols.routines.iter();
            let mut bodies = Vec::from_iter(routines.map(|it| it.block.body.range()).zip(0..));
            bodies.sort_by_key(|(body, _)| body.start);
            bodies
        })
    }

    fn item_at(&self, span: Span) -> Option<(usize, Statement)> {
        let items = &self.symbols.tree.items;
        let after = items.partition_point(|item| item.span().start <= span.start);
        match *items[..after].last()? {
            Item::Statement(statement)
                if (statement.span.start..statement.span.end).contains(&span.start) =>
            {
                Some((after - 1, statement))
            }
            _ => None,
        }
    }

    /// Each statement with its scope. That of a `.proc` is the routine that it opens.
    pub(super) fn statements(&self) -> impl Iterator<Item = (Scope<'a>, Statement)> {
        let symbols = self.symbols;
        let mut bodies = self.bodies().iter().cloned().peekable();
        symbols.tree.items.iter().enumerate().filter_map(move |(index, item)| {
            let &Item::Statement(statement) = item else { return None };
            while bodies.next_if(|(body, _)| body.end <= index).is_some() {}
            let routine = bodies.peek().filter(|(body, _)| body.start <= index + 1);
            let id = routine.map_or(ScopeId::Program, |&(_, id)| ScopeId::Routine(id));
            Some((symbols.scope(id), statement))
        })
    }

    fn find_spare_registers(&self) -> Vec<Reg> {
        // Results come in `r0` and parameters from there on, with no need to mention them.
        let own = self.symbols.routines.iter().filter(|it| it.outer != ScopeId::Library);
        let implicit = own.map(|routine| routine.parameters).fold(1, usize::max);
        let mut spare = Vec::from_iter(Reg::ALL.into_iter().skip(implicit));
        for token in self.statements().flat_map(|(_, it)| Lexer::new(self.symbols.text, it.span)) {
            if let Kind::Local(register) = token.kind {
                spare.retain(|&other| other != register);
            }
        }
        spare
    }

    fn find_bare_labels(&self) -> HashMap<String, bool> {
        let text = self.symbols.text;
        let mut labels = HashMap::default();
        for (_, statement) in self.statements().filter(|(_, it)| it.head == Head::Unknown) {
            let line = statement.span.of(text);
            let (name, rest) =
                line.split_at(line.find(|it| !is_name_char(it)).unwrap_or(line.len()));
            if rest.split_whitespace().next().is_none_or(|next| Mnemonic::named(next).is_some()) {
                labels.insert(name.to_owned(), false);
            }
        }
        if labels.is_empty() {
            return labels;
        }
        for (scope, statement) in self.statements() {
            for token in Lexer::new(text, statement.span).skip(1) {
                let name = token.span.of(text).trim_start_matches(':');
                if let Some(is_wanted) = labels.get_mut(name) {
                    *is_wanted |= scope.label(name).is_none()
                        && (token.kind == Kind::Label
                            || (token.kind == Kind::Word && scope.name(name).is_none()));
                }
            }
        }
        labels
    }
}

impl<'a> Context<'a> {
    /// The statement that `span` starts in. The rows of a table are in none.
    pub(super) fn statement_at(self, span: Span) -> Option<Statement> {
        self.survey.item_at(span).map(|(_, statement)| statement)
    }

    /// The local registers that nothing in the program uses.
    pub(super) fn spare_registers(self) -> &'a [Reg] {
        self.survey.spare_registers.get_or_init(|| self.survey.find_spare_registers())
    }

    /// Whether `name` is used and not defined, and starts a line where a label could.
    pub(super) fn is_bare_label(self, name: &str) -> bool {
        let labels = self.survey.bare_labels.get_or_init(|| self.survey.find_bare_labels());
        labels.get(name) == Some(&true) && self.label(name).is_none()
    }

    /// Something, the first time that it is asked about `subject` in this scope.
    pub(super) fn once(self, subject: impl Into<String>) -> Option<()> {
        self.survey.told.borrow_mut().insert((self.id, subject.into())).then_some(())
    }

    /// The same, for an error whose advice mends all of `statement`.
    pub(super) fn once_for(self, statement: Statement) -> Option<()> {
        self.once(format!("@{}", statement.span.start))
    }

    /// A line end, and the blanks that lead to the column where `span` starts.
    pub(super) fn line_break(self, span: Span) -> String {
        let before = self.text[..span.start as usize].rsplit('\n').next().unwrap_or_default();
        let blanks = before.chars().take(MAX_INDENT).map(|it| if it == '\t' { it } else { ' ' });
        ['\n'].into_iter().chain(blanks).collect()
    }

    /// The `#` of `set r0, #5`, which other assemblers take for a part of the statement.
    pub(super) fn immediate_mark(self, statement: Span) -> Option<Span> {
        let after = self.text[statement.end as usize..].trim_start_matches([' ', '\t', ',']);
        let start = self.text.len() - after.len();
        matches!(after.as_bytes(), [b'#', b'0'..=b'9' | b'-' | b'\'', ..])
            .then(|| Span::new(start, start + 1))
    }
}
