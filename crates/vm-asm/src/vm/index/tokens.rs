//! What each word of a program is.

use vm_bytecode::Opcode;

use super::{Program, form};
use crate::analysis::{self, Class};
use crate::source::{self, Span};
use crate::vm::resolve::{DISCARD, Scope};
use crate::vm::syntax::{self, Directive, Head, Item, Kind, Lexer, Mnemonic, Statement, Token};

pub(super) fn all(program: &Program<'_>) -> Vec<analysis::Token> {
    let tree = &program.parsed.tree;
    let mut found = Vec::from_iter(tree.comments.iter().map(|&span| (span, Class::Comment)));
    for (items, scope) in &program.scopes {
        let scope = program.symbols.scope(*scope);
        for index in items.clone() {
            match tree.items[index] {
                Item::Label(label) => {
                    let id = scope.label_id(label.name.of(scope.text));
                    found.extend(id.map(|id| (label.whole, Class::Symbol(id.0 as usize))));
                }
                Item::Statement(it) => statement(program, scope, index, it, &mut found),
            }
        }
    }
    found.sort_by_key(|(span, _)| span.start);
    let token = |(span, class)| analysis::Token { place: program.place(span), class };
    found.into_iter().map(token).collect()
}

fn statement(
    program: &Program<'_>,
    scope: Scope<'_>,
    index: usize,
    statement: Statement,
    found: &mut Vec<(Span, Class)>,
) {
    let (text, operands) = (scope.text, program.parsed.tree.operands(statement));
    found.extend(form(statement.head).map(|form| (statement.word, Class::Statement(form))));
    if statement.head == Head::Mnemonic(Mnemonic::Instruction(Opcode::Native)) {
        return found.extend(operands.iter().map(|name| (name.span, Class::Native)));
    }
    // A line is lexed again, since the tree lacks what follows a syntax error.
    let rows = operands.iter().map(|it| it.span).filter(|it| it.start >= statement.span.end);
    let tokens = [statement.span].into_iter().chain(rows).flat_map(|span| Lexer::new(text, span));
    let is_header = statement.head == Head::Directive(Directive::Proc);
    let inner = is_header.then(|| program.routine_opened_by(index)).flatten();
    for Token { kind, span, .. } in tokens.skip(1) {
        let scope =
            inner.filter(|_| kind == Kind::Word).map_or(scope, |id| scope.symbols.scope(id));
        let class = match kind {
            Kind::Word | Kind::Label => {
                let symbol = program.lookup(scope, kind, span.of(text)).map(Class::Symbol);
                symbol.or((span.of(text) == DISCARD).then_some(Class::Discard))
            }
            Kind::Local(_) | Kind::Global(_) => Some(Class::Register),
            Kind::Number => Some(Class::Number(source::number(text, span, None).ok())),
            Kind::Character => Some(Class::Character(syntax::character(text, span).ok())),
            Kind::Text | Kind::Unclosed => Some(Class::Text),
            Kind::Operator(_) | Kind::Tilde | Kind::Bang => Some(Class::Operator),
            Kind::Directive | Kind::Open | Kind::Close | Kind::Comma | Kind::Stray => None,
        };
        found.extend(class.map(|class| (span, class)));
    }
}
