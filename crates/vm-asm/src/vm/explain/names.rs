//! Labels, constants and registers that do not exist, or exist twice.

use vm_bytecode::{OperandKind, is_name};

use super::context::Context;
use super::routines::{foreign_label, foreign_name};
use crate::diagnostic::{Advice, Code, Report, case_note, quote, shorten};
use crate::source::Span;
use crate::vm::check::Role;
use crate::vm::library;
use crate::vm::mistake::ScopeId;
use crate::vm::resolve::{DISCARD, Meaning};
use crate::vm::syntax::{Directive, Head, Kind, LabelDefinition, Lexer, Mnemonic};

pub(super) fn quote_label(name: &str) -> String {
    format!("`:{}`", shorten(name))
}

pub(super) fn unknown_label(scope: Context<'_>, span: Span) -> Report {
    let name = &span.of(scope.text)[1..];
    let mut everywhere = scope.symbols.within_budget(scope.symbols.labels.keys());
    let owner = everywhere.find(|&(_, other)| other == name).map(|(id, _)| scope.symbols.scope(id));
    let owner =
        owner.filter(|owner| owner.routine().is_some_and(|it| it.outer != ScopeId::Library));
    (owner.and_then(|owner| foreign_label(scope, owner, span)))
        .unwrap_or_else(|| undefined_label(scope, span))
}

fn undefined_label(scope: Context<'_>, span: Span) -> Report {
    let name = &span.of(scope.text)[1..];
    let message = format!("unknown label {}", quote_label(name));
    let report = Report::new(Code::UnknownLabel, message, span, "not defined in this file");
    let subtraction = name.rsplit_once('-').filter(|(label, rest)| {
        let is_value = rest.bytes().all(|byte| byte.is_ascii_digit()) || scope.name(rest).is_some();
        is_value && !rest.is_empty() && scope.label(label).is_some()
    });
    if let Some((label, rest)) = subtraction {
        let spaced = format!("(:{label} - {rest})");
        let help = format!(
            "a `-` can be part of a name; to subtract, put a blank before it: {}",
            quote(&spaced)
        );
        report.help(Advice::edit(help, span, spaced))
    } else if let Some(found) = scope.name(name) {
        let help = format!("a {} has no colon: write {}", found.meaning.noun(), quote(name));
        report.help(Advice::edit(help, span, name))
    } else if let Some(part) = library::part_with(name) {
        report.help(format!("it is in the standard library: add `.include \"{part}\"`"))
    } else if let Some(similar) = scope.label_like(name)
        && let Some(label) = scope.label(similar)
    {
        let help = format!("did you mean {}?{}", quote_label(similar), case_note(name, similar));
        report.label(label.definition, "this label has a similar name").help(Advice::edit(
            help,
            span,
            format!(":{similar}"),
        ))
    } else if matches!(place_of(scope, span), Place::Callee) {
        report.help(format!("define it with `.proc :{}`, or at the start of a line", shorten(name)))
    } else {
        report.help(format!("define it with {} at the start of a line", quote_label(name)))
    }
}

/// What an operand is for.
#[derive(PartialEq)]
enum Place {
    Result,
    Target,
    /// The target of `invoke` or `launch`.
    Callee,
    Other,
}

fn place_of(scope: Context<'_>, span: Span) -> Place {
    let Some(statement) = scope.statement_at(span) else { return Place::Other };
    let operands = scope.symbols.tree.operands(statement);
    let index = operands.iter().position(|operand| operand.span.start == span.start);
    match (statement.head, index) {
        (Head::Mnemonic(Mnemonic::Instruction(opcode)), Some(index)) => {
            match opcode.operands().get(index).map(|spec| spec.kind) {
                Some(OperandKind::Dest) => Place::Result,
                Some(OperandKind::Target) => Place::Target,
                _ => Place::Other,
            }
        }
        (Head::Mnemonic(Mnemonic::Keyword(keyword)), Some(index)) => match Role::of(keyword, index)
        {
            Role::Dest => Place::Result,
            Role::Target => Place::Callee,
            _ => Place::Other,
        },
        _ => Place::Other,
    }
}

pub(super) fn unknown_name(scope: Context<'_>, span: Span) -> Option<Report> {
    let name = span.of(scope.text);
    let particular = missing_colon(scope, span).or_else(|| unknown_register(scope, span));
    if particular.is_some() {
        return particular;
    } else if let Some(report) = foreign_name(scope, span) {
        return scope.once(name).map(|()| report);
    }
    let is_target = matches!(place_of(scope, span), Place::Target | Place::Callee);
    let report = match scope.is_routine() {
        true => {
            let message = format!("unknown variable {}", quote(name));
            Report::new(Code::UnknownVariable, message, span, "not declared in this routine")
        }
        false => {
            let message = format!("unknown constant {}", quote(name));
            Report::new(Code::UnknownConstant, message, span, "not defined in this file")
        }
    };
    let similar_label = scope.label_like(name).filter(|_| place_of(scope, span) != Place::Result);
    let similar_name = scope.name_like(name).filter(|_| !is_target || similar_label.is_none());
    let shown = shorten(name);
    Some(if let Some((similar, found)) = similar_name.and_then(|it| Some((it, scope.name(it)?))) {
        let help = format!("did you mean {}?{}", quote(similar), case_note(name, similar));
        let remark = match found.meaning {
            Meaning::Local(_) | Meaning::Global(_) => "this name is similar".to_owned(),
            meaning => format!("this {} has a similar name", meaning.noun()),
        };
        let report =
            found.definition.into_iter().fold(report, |report, at| report.label(at, &remark));
        report.help(Advice::edit(help, span, similar))
    } else if let Some(similar) = similar_label {
        let help = format!("did you mean the label {}?", quote_label(similar));
        report.help(Advice::edit(help, span, format!(":{similar}")))
    } else if name == DISCARD {
        report.help("`_` only stands for a result that is discarded, and has no value")
    } else if place_of(scope, span) == Place::Callee {
        report.help(format!("a routine is named `:{shown}`, and a host function `\"{shown}\"`"))
    } else if let Some(routine) = scope.routine() {
        // One declaration serves every use.
        scope.once(name)?;
        let help = format!("declare it with `.var {shown}`, or as a parameter");
        let header = routine.block.header.span;
        let end = header.end as usize + scope.text[header.end as usize..].find('\n')?;
        let line = scope.line_break(scope.statement_at(span).map_or(header, |it| it.span));
        report.help(Advice::edit(help, Span::new(end, end), format!("{line}.var {name}")))
    } else if let Some(variable) = variable_elsewhere(scope, name) {
        report
            .label(variable, "this variable exists only in its routine")
            .help("to get a value out of a routine, `return` it, or keep it in a global register")
    } else {
        report.help(format!(
            "define it with `.const {shown} value`, or pass `-D {shown}=value` to `vmasm`"
        ))
    })
}

fn variable_elsewhere(scope: Context<'_>, name: &str) -> Option<Span> {
    let mut names = scope.symbols.within_budget(scope.symbols.names.keys());
    let owner = scope.symbols.scope(names.find(|&(_, other)| other == name)?.0);
    let found = owner
        .name(name)
        .filter(|_| owner.routine().is_some_and(|it| it.outer != ScopeId::Library))?;
    found.definition.filter(|_| matches!(found.meaning, Meaning::Variable(_)))
}

/// If what stands at `span` is a label but for its colon.
pub(super) fn missing_colon(scope: Context<'_>, span: Span) -> Option<Report> {
    let (name, place) = (span.of(scope.text), place_of(scope, span));
    let label = scope.label(name).filter(|_| place != Place::Result)?;
    let message = format!("the label {} is used without its colon", quote(name));
    let read_as = if scope.is_routine() { "variable" } else { "constant" };
    let report =
        Report::new(Code::LabelSyntax, message, span, format!("this is read as a {read_as}"))
            .label(label.definition, "the label is defined here");
    let advice = Advice::edit(format!("write {}", quote_label(name)), span, format!(":{name}"));
    // Elsewhere, a constant or a variable of the same name may be what is missing.
    Some(report.help(advice.certain_if(place != Place::Other)))
}

/// If the word at `span` looks like a register, of this machine or of another.
pub(super) fn unknown_register(scope: Context<'_>, span: Span) -> Option<Report> {
    const FOREIGN: [&str; 16] = [
        "ax", "bx", "cx", "dx", "eax", "ebx", "ecx", "edx", "rax", "rbx", "rcx", "rdx", "rsi",
        "rdi", "sp", "pc",
    ];
    let word = span.of(scope.text);
    let numbered = |prefixes: [char; 2]| {
        let digits = word.strip_prefix(prefixes).unwrap_or_default();
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    let help = if numbered(['g', 'G']) {
        "the global registers are `g0` to `g7`"
    } else if scope.is_routine() {
        return None;
    } else if numbered(['r', 'R']) {
        "the local registers are `r0` to `r7`; keep more values on the stack with `push` and `pop`, or in the variables of a routine"
    } else if FOREIGN.contains(&word) {
        "the registers are `r0` to `r7` (local) and `g0` to `g7` (global)"
    } else {
        return None;
    };
    let message = format!("there is no register {}", quote(word));
    Some(Report::new(Code::UnknownRegister, message, span, "unknown register").help(help))
}

pub(super) fn misplaced_colon(text: &str, label: LabelDefinition) -> Report {
    let message = "a label is written with one colon, right before its name";
    let (name, after) = (label.name.of(text), &text[label.whole.end as usize..]);
    let blank = if after.starts_with(|next: char| !next.is_whitespace()) { " " } else { "" };
    let advice = Advice::edit(
        format!("write {}", quote_label(name)),
        label.whole,
        format!(":{name}{blank}"),
    );
    // In `: print 1`, the word is hardly meant as the label.
    let is_statement = label.name.end == label.whole.end && Mnemonic::named(name).is_some();
    Report::new(Code::LabelSyntax, message, label.whole, "the colon is misplaced").help(
        if is_statement {
            "name the label right after its colon, as in `:loop`".into()
        } else {
            advice.certain()
        },
    )
}

/// The constant defined at `user` names that at `used`, at `span`, while that waits for it.
pub(super) fn cycle(text: &str, user: Span, used: Span, span: Span) -> Report {
    let name = quote(used.of(text));
    let message = format!("the constant {name} depends on itself, in a cycle");
    if user == used {
        return Report::new(Code::Cycle, message, span, "used in its own definition")
            .help("a constant never changes: give the new value another name");
    }
    let user = quote(user.of(text));
    Report::new(Code::Cycle, message, span, format!("{user} needs {name}"))
        .label(used, format!("{name} needs {user}"))
        .help("break the cycle: give one of them a value that does not use the other")
}

/// Says why `name` cannot be that of a `what`, if so.
pub(in crate::vm) fn why_no_name(name: &str, what: &str) -> Option<String> {
    let whole = Span::new(0, name.len());
    let token = Lexer::new(name, whole).next().filter(|token| token.span == whole);
    let reason = match token.map(|token| token.kind) {
        Some(Kind::Word) if name == DISCARD && what != "constant" => "it discards a result",
        Some(Kind::Word) => return None,
        Some(Kind::Local(_) | Kind::Global(_)) => "it is a register",
        Some(Kind::Operator(_)) => "it is an operator",
        Some(Kind::Number) => "it starts with a digit",
        _ => "a name is made of letters, digits and `_`",
    };
    let what = what.trim_end_matches("'s name");
    Some(format!("{} cannot be the name of a {what}: {reason}", quote(name)))
}

pub(super) fn no_name(text: &str, span: Span, what: &str, directive: Directive) -> Report {
    let message = why_no_name(span.of(text), what).unwrap_or_default();
    let is_register =
        matches!(Lexer::new(text, span).next().map(|it| it.kind), Some(Kind::Local(_)));
    Report::new(Code::Name, message, span, "not a valid name").help(match directive {
        Directive::Proc | Directive::Var if is_register => {
            "give it a name of your own: the assembler chooses the registers of a routine"
                .to_owned()
        }
        _ => super::directives::form_help(directive),
    })
}

pub(super) fn native_name(text: &str, mnemonic: Span, operands: Option<Span>) -> Report {
    let message = "`native` takes one name, that of a host function";
    let Some(span) = operands else {
        return Report::new(Code::OperandCount, message, mnemonic, "the name is missing")
            .help("the form is `native function`, as in `native clock`");
    };
    let first_word = span.of(text).split_whitespace().next().unwrap_or_default();
    let name = Some(first_word.trim_matches(['"', '\'', ':', ',', '(', ')']));
    let registers = "arguments and results are in `r0` to `r7`";
    let advice = match name.filter(|name| is_name(name)) {
        Some(name) => {
            let help = format!("write {}; {registers}", quote(&format!("native {name}")));
            match first_word == span.of(text) {
                true => Advice::edit(help, span, name).certain_if(first_word.starts_with('"')),
                false => help.into(),
            }
        }
        None => format!("the form is `native function`, as in `native clock`; {registers}").into(),
    };
    Report::new(Code::Name, message, span, "not a name").help(advice)
}
