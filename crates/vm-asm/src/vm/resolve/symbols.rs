//! The names of a program, by scope.

use std::cell::Cell;

use foldhash::fast::RandomState;
use indexmap::{IndexMap, IndexSet};
use vm_bytecode::{Global, Reg};

use crate::diagnostic::closest;
use crate::source::Span;
use crate::vm::library;
use crate::vm::mistake::ScopeId;
use crate::vm::syntax::{Block, Tree};

/// How many names one run compares with misspelt ones, so that suggesting stays linear.
const SUGGESTION_BUDGET: usize = 500_000;

/// Where a name is defined twice in one scope, the first counts.
pub(in crate::vm) struct Symbols<'a> {
    pub(in crate::vm) text: &'a str,
    pub(in crate::vm) tree: &'a Tree,
    pub(in crate::vm) labels: IndexMap<(ScopeId, &'a str), Label, RandomState>,
    pub(in crate::vm) names: IndexMap<(ScopeId, &'a str), Name, RandomState>,
    pub(in crate::vm) routines: Vec<Routine>,
    pub(in crate::vm) constant_count: u32,
    pub(in crate::vm) table_count: u32,
    /// Unknown words that stand alone on a line, as a label does that lacks its colon.
    pub(super) attempted_labels: IndexSet<&'a str, RandomState>,
    /// Whether a file is missing, which may have defined any name.
    pub(in crate::vm) is_incomplete: bool,
    suggestions_left: Cell<usize>,
}

/// A label's place in [`Symbols::labels`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::vm) struct LabelId(pub(in crate::vm) u32);

#[derive(Clone, Copy)]
pub(in crate::vm) struct Label {
    /// With its colon.
    pub(in crate::vm) definition: Span,
    pub(in crate::vm) scope: ScopeId,
    /// The routine that it is the name of.
    pub(in crate::vm) routine: Option<u32>,
}

#[derive(Clone, Copy)]
pub(in crate::vm) struct Name {
    /// Nothing for one that only the caller gives, or that a wrong line tries to define.
    pub(in crate::vm) definition: Option<Span>,
    pub(in crate::vm) meaning: Meaning,
}

/// Constants, tables and a routine's variables are numbered in the order of their definitions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::vm) enum Meaning {
    Constant(u32),
    /// A constant that the caller gives, in place of whatever the source says.
    Given(i64),
    Table(u32),
    Local(Reg),
    Global(Global),
    Variable(u32),
    /// Its definition has an error, so its uses get none.
    Failed,
}

impl Meaning {
    pub(super) const REGISTER_NOUN: &str = "register's name";

    pub(in crate::vm) fn noun(self) -> &'static str {
        match self {
            Self::Constant(_) | Self::Given(_) | Self::Failed => "constant",
            Self::Table(_) => "table",
            Self::Local(_) | Self::Global(_) => Self::REGISTER_NOUN,
            Self::Variable(_) => "variable",
        }
    }
}

pub(in crate::vm) struct Routine {
    pub(in crate::vm) block: Block,
    pub(in crate::vm) outer: ScopeId,
    pub(in crate::vm) label: Option<LabelId>,
    pub(in crate::vm) parameters: usize,
    /// Where each is declared, the parameters first.
    pub(in crate::vm) variables: Vec<Span>,
}

impl<'a> Symbols<'a> {
    pub(in crate::vm) fn new(text: &'a str, tree: &'a Tree) -> Self {
        Self {
            text,
            tree,
            labels: IndexMap::default(),
            names: IndexMap::default(),
            routines: Vec::new(),
            constant_count: 0,
            table_count: 0,
            attempted_labels: IndexSet::default(),
            is_incomplete: false,
            suggestions_left: SUGGESTION_BUDGET.into(),
        }
    }

    pub(in crate::vm) fn scope(&'a self, id: ScopeId) -> Scope<'a> {
        Scope { text: self.text, symbols: self, id }
    }

    pub(in crate::vm) fn label(&self, id: LabelId) -> Label {
        self.labels[id.0 as usize]
    }

    /// Whether a line that has an error of its own may have been meant to define this label.
    pub(in crate::vm) fn is_attempted_label(&self, name: &str) -> bool {
        self.attempted_labels.contains(name)
    }

    /// As many of `entries` as there is time to compare. A long name costs more, as comparing takes
    /// time in proportion to both lengths.
    pub(in crate::vm) fn within_budget<'s>(
        &self,
        entries: impl Iterator<Item = &'s (ScopeId, &'a str)>,
    ) -> impl Iterator<Item = (ScopeId, &'a str)>
    where
        'a: 's,
    {
        entries.copied().take_while(|(_, name)| {
            let cost = 1 + name.len().min(64).pow(2) / 128;
            self.suggestions_left.update(|left| left.saturating_sub(cost));
            self.suggestions_left.get() > 0
        })
    }
}

/// The names as they look from one place.
#[derive(Clone, Copy)]
pub(in crate::vm) struct Scope<'a> {
    pub(in crate::vm) text: &'a str,
    pub(in crate::vm) symbols: &'a Symbols<'a>,
    pub(in crate::vm) id: ScopeId,
}

impl<'a> Scope<'a> {
    pub(in crate::vm) fn routine(self) -> Option<&'a Routine> {
        match self.id {
            ScopeId::Routine(index) => Some(&self.symbols.routines[index as usize]),
            _ => None,
        }
    }

    pub(in crate::vm) fn is_routine(self) -> bool {
        matches!(self.id, ScopeId::Routine(_))
    }

    /// The scopes in which to look for `name`, the nearest first.
    fn chain(self, name: &str) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(self.id), move |&id| match id {
            ScopeId::Routine(index) => Some(self.symbols.routines[index as usize].outer),
            ScopeId::Program if library::is_public(name) => Some(ScopeId::Library),
            ScopeId::Program | ScopeId::Library => None,
        })
    }

    pub(in crate::vm) fn label_id(self, name: &str) -> Option<LabelId> {
        let index =
            self.chain(name).find_map(|id| self.symbols.labels.get_index_of(&(id, name)))?;
        Some(LabelId(index as u32))
    }

    pub(in crate::vm) fn label(self, name: &str) -> Option<Label> {
        self.label_id(name).map(|id| self.symbols.label(id))
    }

    /// The name of a local register means nothing in a routine.
    pub(in crate::vm) fn name_index(self, name: &str) -> Option<usize> {
        let names = &self.symbols.names;
        let is_visible = |&index: &usize| {
            !(self.is_routine() && matches!(names[index].meaning, Meaning::Local(_)))
        };
        self.chain(name).find_map(|id| names.get_index_of(&(id, name)).filter(is_visible))
    }

    pub(in crate::vm) fn name(self, name: &str) -> Option<Name> {
        self.name_index(name).map(|index| self.symbols.names[index])
    }

    pub(in crate::vm) fn meaning(self, name: Span) -> Option<Meaning> {
        self.name(name.of(self.text)).map(|found| found.meaning)
    }

    pub(in crate::vm) fn label_like(self, typed: &str) -> Option<&'a str> {
        // `:list.len` is likelier to be cut short than to be a slip for `:list.new`.
        let labels = || self.visible(self.symbols.labels.keys());
        let longer = typed.contains('.').then(|| labels().find(|label| label.starts_with(typed)));
        longer.flatten().or_else(|| closest(typed, labels()))
    }

    pub(in crate::vm) fn name_like(self, typed: &str) -> Option<&'a str> {
        closest(
            typed,
            self.visible(self.symbols.names.keys()).filter(|name| self.name(name).is_some()),
        )
    }

    fn visible(
        self,
        entries: impl Iterator<Item = &'a (ScopeId, &'a str)>,
    ) -> impl Iterator<Item = &'a str> {
        let visible = entries.filter(move |(scope, name)| self.chain(name).any(|id| id == *scope));
        self.symbols.within_budget(visible).map(|(_, name)| name)
    }
}
