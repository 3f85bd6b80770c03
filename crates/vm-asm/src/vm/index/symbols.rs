//! Everything that has a name, in the order of [`Program::lookup`].

use vm_bytecode::AnyReg;

use super::Program;
use crate::analysis::{Symbol, SymbolKind};
use crate::source::Span;
use crate::vm::mistake::ScopeId;
use crate::vm::resolve::{Meaning, Routine};
use crate::vm::syntax::{Directive, Head, Item, Statement};

pub(super) fn all(program: &Program<'_>) -> Vec<Symbol> {
    let symbols = &program.symbols;
    let symbol = |&(scope, name): &(ScopeId, &str),
                  kind,
                  definition: Option<Span>,
                  extent: Option<Span>| Symbol {
        name: name.to_owned(),
        kind,
        definition: definition.map(|span| program.place(span)),
        extent: extent.or(definition).map(|span| program.place(span)),
        owner: symbols.scope(scope).routine().and_then(|it| it.label).map(|id| id.0 as usize),
    };
    let labels =
        symbols.labels.iter().zip(&program.parsed.addresses).map(|((key, label), &address)| {
            let routine = label.routine.map(|index| &symbols.routines[index as usize]);
            let kind = routine.map_or(SymbolKind::Label(address), |routine| {
                let parameters = routine.variables[..routine.parameters].iter();
                SymbolKind::Routine(
                    parameters.map(|name| name.of(symbols.text).to_owned()).collect(),
                )
            });
            symbol(key, kind, Some(label.definition), routine.map(|it| routine_extent(program, it)))
        });
    let names = symbols.names.iter().map(|(key, name)| {
        let statement = name.definition.and_then(|span| statement_around(program, span));
        let (kind, extent) = match (name.meaning, statement) {
            (Meaning::Table(_), Some((index, table))) => {
                let length = symbols.tree.operands(table).len() - 1;
                (SymbolKind::Table(length), Some(table_extent(program, index, table)))
            }
            (Meaning::Variable(index), _) => {
                let parameters = symbols.scope(key.0).routine().map_or(0, |it| it.parameters);
                let is_parameter = (index as usize) < parameters;
                (if is_parameter { SymbolKind::Parameter } else { SymbolKind::Variable }, None)
            }
            (meaning, _) => (valued(program, meaning), statement.map(|(_, it)| it.span)),
        };
        let extent = extent
            .zip(name.definition)
            .map(|(whole, own)| Span { end: whole.end.max(own.end), ..whole });
        symbol(key, kind, name.definition, extent)
    });
    labels.chain(names).collect()
}

fn valued(program: &Program<'_>, meaning: Meaning) -> SymbolKind {
    match meaning {
        Meaning::Local(register) => SymbolKind::Register(AnyReg::Local(register)),
        Meaning::Global(register) => SymbolKind::Register(AnyReg::Global(register)),
        Meaning::Constant(index) => SymbolKind::Constant(program.parsed.constants[index as usize]),
        Meaning::Given(value) => SymbolKind::Constant(Some(value)),
        _ => SymbolKind::Constant(None),
    }
}

fn statement_around(program: &Program<'_>, operand: Span) -> Option<(usize, Statement)> {
    let index = program.item_before(operand.start)?;
    match program.parsed.tree.items[index] {
        Item::Statement(statement) => Some((index, statement)),
        Item::Label(_) => None,
    }
}

fn routine_extent(program: &Program<'_>, routine: &Routine) -> Span {
    let last_item = program.parsed.tree.items[routine.block.body.range().end - 1].span();
    routine.block.header.span.to(routine.block.end.unwrap_or(last_item))
}

fn table_extent(program: &Program<'_>, index: usize, table: Statement) -> Span {
    match program.parsed.tree.items.get(index + 1) {
        Some(Item::Statement(next))
            if table.is_whole && next.head == Head::Directive(Directive::End) =>
        {
            table.span.to(next.word)
        }
        _ => table.span,
    }
}
