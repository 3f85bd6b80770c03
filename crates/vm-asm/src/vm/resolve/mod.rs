//! Finds every definition, so that no use depends on the order of the text.

mod shape;
mod symbols;

use std::ops::Range;

use indexmap::map::Entry;
use vm_bytecode::is_name;

pub(super) use self::shape::{Argument, DISCARD, Shape, unseparated};
use self::symbols::{Label, Name};
pub(super) use self::symbols::{LabelId, Meaning, Routine, Scope, Symbols};
use super::load::Outline;
use super::mistake::{Mistake, Mistakes, ScopeId};
use super::syntax::{
    Directive, Head, Item, Kind, Lexer, Mnemonic, Operand, Statement, Token, Tree,
};
use crate::Define;
use crate::source::Span;

struct Resolver<'a, 'm> {
    symbols: Symbols<'a>,
    mistakes: &'m mut Mistakes,
}

pub(super) fn resolve<'a>(
    text: &'a str,
    tree: &'a Tree,
    outline: &Outline,
    defines: &'a [Define],
    mistakes: &mut Mistakes,
) -> Symbols<'a> {
    let mut resolver = Resolver { symbols: Symbols::new(text, tree), mistakes };
    resolver.symbols.is_incomplete = outline.is_incomplete;
    let mut routines = outline.routines.iter();
    for (scope, items) in &outline.plain {
        resolver.items(*scope, items.clone());
        let last = items.clone().next_back().map(|index| tree.items[index]);
        if let Some(Item::Statement(Statement { head: Head::Directive(Directive::Proc), .. })) =
            last
            && let Some(routine) = routines.next()
        {
            let (block, outer) = (routine.block, routine.outer);
            let label = resolver.routine_label(outer, block.header);
            let (parameters, variables) = Default::default();
            resolver.symbols.routines.push(Routine { block, outer, label, parameters, variables });
        }
    }
    for Define { name, value } in defines {
        let meaning = Meaning::Given(*value);
        let given = Name { definition: None, meaning };
        let name = resolver.symbols.names.entry((ScopeId::Program, name)).or_insert(given);
        if name.meaning.noun() == meaning.noun() {
            name.meaning = meaning;
        }
    }
    for (index, routine) in (0..).zip(&outline.routines) {
        let parameters = tree.operands(routine.block.header).get(1..).unwrap_or_default();
        for &parameter in parameters {
            resolver.variable(index, parameter, Directive::Proc);
        }
        let own = &mut resolver.symbols.routines[index as usize];
        own.parameters = own.variables.len();
        resolver.items(ScopeId::Routine(index), routine.block.body.range());
    }
    resolver.symbols
}

impl Resolver<'_, '_> {
    fn items(&mut self, scope: ScopeId, items: Range<usize>) {
        for item in &self.symbols.tree.items[items] {
            match *item {
                Item::Label(label) => {
                    let defined = Label { definition: label.whole, scope, routine: None };
                    self.label(label.name, defined, label.is_well_formed());
                }
                Item::Statement(statement) => match statement.head {
                    Head::Mnemonic(_) => {}
                    Head::Directive(directive) => self.directive(scope, directive, statement),
                    Head::Unknown => self.attempt(scope, statement),
                },
            }
        }
    }

    fn label(&mut self, name: Span, label: Label, is_well_formed: bool) -> Option<LabelId> {
        match self.symbols.labels.entry((label.scope, name.of(self.symbols.text))) {
            Entry::Vacant(vacant) => Some(LabelId(vacant.insert_entry(label).index() as u32)),
            Entry::Occupied(first) if is_well_formed => {
                let (again, first) = (label.definition, first.get().definition);
                self.mistakes.fail(again, Mistake::Duplicate { what: "label", again, first })
            }
            Entry::Occupied(_) => None,
        }
    }

    /// A name that lacks its colon is an error, but counts.
    fn routine_label(&mut self, scope: ScopeId, header: Statement) -> Option<LabelId> {
        let written = *self.symbols.tree.operands(header).first()?;
        let name = match written.lone_kind()? {
            Kind::Label => Span { start: written.span.start + 1, ..written.span },
            Kind::Word => written.span,
            _ => return None,
        };
        let routine = Some(self.symbols.routines.len() as u32);
        self.label(name, Label { definition: written.span, scope, routine }, true)
    }

    fn directive(&mut self, scope: ScopeId, directive: Directive, statement: Statement) {
        let operands = self.symbols.tree.operands(statement);
        let count = |counter: &mut u32| std::mem::replace(counter, *counter + 1);
        let (name, meaning) = match (directive, operands, scope) {
            (Directive::Var, names, ScopeId::Routine(routine)) => {
                return names.iter().for_each(|&name| self.variable(routine, name, directive));
            }
            (Directive::Const, &[name, ..], _) => {
                (name, Meaning::Constant(count(&mut self.symbols.constant_count)))
            }
            (Directive::Table, &[name, ..], _) => {
                (name, Meaning::Table(count(&mut self.symbols.table_count)))
            }
            (Directive::Reg, &[name, ref rest @ ..], _) => {
                let is_in_routine = matches!(scope, ScopeId::Routine(_));
                (
                    name,
                    match rest.first().and_then(|register| register.lone_kind()) {
                        Some(Kind::Local(register)) if !is_in_routine => Meaning::Local(register),
                        Some(Kind::Global(register)) => Meaning::Global(register),
                        _ => Meaning::Failed,
                    },
                )
            }
            _ => return,
        };
        let what =
            if directive == Directive::Reg { Meaning::REGISTER_NOUN } else { meaning.noun() };
        if self.is_name(name, what, directive) {
            self.define(scope, name.span, meaning);
        }
    }

    fn variable(&mut self, routine: u32, name: Operand, directive: Directive) {
        let (text, span) = (self.symbols.text, name.span);
        let own = &mut self.symbols.routines[routine as usize];
        let (meaning, outer) = (Meaning::Variable(own.variables.len() as u32), own.outer);
        own.variables.push(span);
        let is_ignored = directive == Directive::Proc && span.of(text) == DISCARD;
        if is_ignored || !self.is_name(name, meaning.noun(), directive) {
            return;
        }
        // The library's names are not looked at, so that it can gain some and break no program.
        match self.symbols.names.get(&(outer, span.of(text))) {
            None | Some(Name { meaning: Meaning::Local(_) | Meaning::Failed, .. }) => {}
            Some(&Name { definition: other, meaning }) => {
                self.mistakes.error(
                    span,
                    Mistake::NameTaken { variable: span, what: meaning.noun(), other },
                );
            }
        }
        self.define(ScopeId::Routine(routine), span, meaning);
    }

    fn is_name(&mut self, name: Operand, what: &'static str, directive: Directive) -> bool {
        // Only a constant could be called so before there was anything to discard.
        let is_reserved =
            name.span.of(self.symbols.text) == DISCARD && directive != Directive::Const;
        let is_name = name.lone_kind() == Some(Kind::Word) && !is_reserved;
        if !is_name {
            self.mistakes.error(name.span, Mistake::Name { name: name.span, what, directive });
        }
        is_name
    }

    fn define(&mut self, scope: ScopeId, name: Span, meaning: Meaning) {
        let defined = Name { definition: Some(name), meaning };
        let known =
            self.symbols.names.entry((scope, name.of(self.symbols.text))).or_insert(defined);
        match known.definition {
            Some(first) if first != name => {
                let is_alike = known.meaning.noun() == meaning.noun();
                let what = if is_alike { meaning.noun() } else { "name" };
                self.mistakes.error(name, Mistake::Duplicate { what, again: name, first });
            }
            _ => *known = defined,
        }
    }

    /// Notes what an unknown statement may be meant to define, so that using that adds no error.
    fn attempt(&mut self, scope: ScopeId, statement: Statement) {
        let (text, whole) = (self.symbols.text, statement.span.of(self.symbols.text));
        if is_name(whole) {
            self.symbols.attempted_labels.insert(whole);
        }
        let mut tokens = Lexer::new(text, statement.span).filter(|token| token.kind != Kind::Comma);
        if let Some((first, second)) = tokens.next().zip(tokens.next())
            && let Some(name) = foreign_definition(text, first, second)
        {
            let attempted = Name { definition: None, meaning: Meaning::Failed };
            self.symbols.names.entry((scope, name.of(text))).or_insert(attempted);
        }
    }
}

/// The constant that an unknown statement with these first tokens tries to define.
pub(super) fn foreign_definition(text: &str, first: Token, second: Token) -> Option<Span> {
    let is_any = |token: Token, words: &[&str]| {
        words.iter().any(|word| word.eq_ignore_ascii_case(token.span.of(text)))
    };
    match (first.kind, second.kind) {
        (Kind::Directive, Kind::Word) => Some(second.span),
        (Kind::Word, Kind::Word) if is_any(first, &["const", "define", "let"]) => Some(second.span),
        (Kind::Word, Kind::Word | Kind::Directive | Kind::Stray)
            if is_any(second, &["=", "equ", ".equ"])
                && Mnemonic::named(first.span.of(text)).is_none() =>
        {
            Some(first.span)
        }
        _ => None,
    }
}
