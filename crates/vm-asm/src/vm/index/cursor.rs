//! What may be typed at a place. Only the line up to there is read, since the rest is often wrong.

use vm_bytecode::is_name_char;

use super::slot::Slot;
use super::{Program, form, heads};
use crate::analysis::{Cursor, Expected, SymbolId, Wanted};
use crate::source::Span;
use crate::vm::check::{Role, replacement_in_routine};
use crate::vm::mistake::ScopeId;
use crate::vm::resolve::{Routine, Scope};
use crate::vm::syntax::{self, Directive, Head, Item, Keyword, Kind, Lexer, Mnemonic, Token};

pub(super) fn at(program: &Program<'_>, file: usize, offset: usize) -> Option<Cursor> {
    let (text, file) = (program.symbols.text, *program.files.get(file)?);
    let base = file.start as usize;
    let at = base + file.of(text).get(..offset)?.len();
    let line = Span::new(text[..at].rfind('\n').map_or(0, |end| end + 1), at);
    let (scope, is_in_table) = surroundings(program, file, line);

    let mut lexer = Lexer::new(text, line);
    let mut labels = std::iter::from_fn(|| lexer.label_definition());
    let names_label = !is_in_table && labels.any(|label| label.whole.end == line.end);
    let mut tokens = Vec::from_iter(&mut lexer);
    if names_label || lexer.rest().start < line.end {
        return None;
    }
    let string = tokens.pop_if(|last| last.kind == Kind::Unclosed);
    let word = string.map_or_else(|| word_at(text, line, &tokens), |it| inside(text, it.span));
    tokens.retain(|token| token.span.start < word.start);

    let (head, operands) = match tokens.split_first() {
        Some((first, rest)) if !is_in_table => (syntax::head(*first, text), rest),
        None if !is_in_table || word.of(text).starts_with('.') => {
            let allowed = heads().filter(|&head| may_start(head, scope, is_in_table));
            let expected = Expected::Statement(allowed.filter_map(form).collect());
            let word = word.start as usize - base..word.end as usize - base;
            return string.is_none().then_some(Cursor { word, expected });
        }
        _ => (Head::Directive(Directive::Table), &tokens[..]),
    };
    let mut slot = Slot::after(head, operands, word);
    slot.index += usize::from(is_in_table);
    let callee = callee(program, scope, head, operands);
    let parameters = callee.map(|(_, routine)| routine.parameters);
    let wanted = match string {
        _ if parameters.is_some_and(|count| slot.index >= 2 + count) => Wanted::default(),
        Some(string) => slot.in_quotes(string.span.of(text).starts_with('"')),
        None => slot.wanted(program, scope),
    };
    let callee = callee.map(|(id, _)| id);
    let expected = Expected::Operand { form: form(head)?, index: slot.index, callee, wanted };
    Some(Cursor { word: word.start as usize - base..word.end as usize - base, expected })
}

/// The scope of `line`, and whether it is a row of a table.
fn surroundings<'a>(program: &'a Program<'a>, file: Span, line: Span) -> (Scope<'a>, bool) {
    let items = &program.parsed.tree.items;
    let before = program.item_before(line.start).filter(|&it| items[it].span().start >= file.start);
    let id = before.and_then(|item| {
        let own = program.scopes.iter().find(|(items, _)| items.contains(&item));
        program.routine_opened_by(item).or(own.map(|&(_, id)| id))
    });
    let is_in_table = before.is_some_and(|item| {
        matches!(items[item], Item::Statement(it) if it.head == Head::Directive(Directive::Table))
    });
    (program.symbols.scope(id.unwrap_or(ScopeId::Program)), is_in_table)
}

/// The word that the end of `line` is in or after, which may be empty.
fn word_at(text: &str, line: Span, tokens: &[Token]) -> Span {
    let is_sigil = |token: &Token| matches!(token.span.of(text), ":" | ".");
    let is_begun = |token: &&Token| {
        use Kind::*;
        let is_name =
            matches!(token.kind, Word | Label | Directive | Local(_) | Global(_) | Number);
        token.span.end == line.end && (is_name || is_sigil(token) || token.span.of(text) == "mod")
    };
    let start = tokens.last().filter(is_begun).map_or(line.end, |token| token.span.start);
    let is_label = text[start as usize..line.end as usize].starts_with(':');
    let belongs = |it: char| is_name_char(it) && (is_label || !matches!(it, '.' | '-'));
    let rest = text[line.end as usize..].trim_start_matches(belongs);
    Span::new(start as usize, text.len() - rest.len())
}

/// What is within the string that starts with `begun`.
fn inside(text: &str, begun: Span) -> Span {
    let rest = text[begun.end as usize..].split('\n').next().unwrap_or_default();
    Span { start: begun.start + 1, end: begun.end + rest.find('"').unwrap_or(0) as u32 }
}

fn may_start(head: Head, scope: Scope<'_>, is_in_table: bool) -> bool {
    match head {
        Head::Directive(Directive::End) => is_in_table || scope.is_routine(),
        _ if is_in_table => false,
        Head::Directive(Directive::Var) | Head::Mnemonic(Mnemonic::Keyword(Keyword::Return)) => {
            scope.is_routine()
        }
        Head::Directive(Directive::Proc | Directive::Reg | Directive::Include) => {
            !scope.is_routine()
        }
        Head::Mnemonic(Mnemonic::Instruction(opcode)) => {
            !scope.is_routine() || replacement_in_routine(opcode).is_none()
        }
        _ => true,
    }
}

fn callee<'a>(
    program: &'a Program<'_>,
    scope: Scope<'_>,
    head: Head,
    operands: &[Token],
) -> Option<(SymbolId, &'a Routine)> {
    let Head::Mnemonic(Mnemonic::Keyword(keyword)) = head else { return None };
    let target = operands.iter().filter(|token| token.kind != Kind::Comma).nth(1)?;
    (Role::of(keyword, 1) == Role::Target && target.kind == Kind::Label).then_some(())?;
    let id = program.lookup(scope, target.kind, target.span.of(scope.text))?;
    Some((id, &program.symbols.routines[program.symbols.labels[id].routine? as usize]))
}
