//! The wording of errors and warnings.

use super::MAIN;
use super::grammar::Sentence;
use super::lexer::{KEYWORDS, Line, Verb, starts_statement};
use super::resolve::Names;
use super::role::Role;
use crate::diagnostic::{
    Code, Report, case_note, closest, counted, quote, shorten, typographic_in,
};
use crate::source::Span;

pub(super) fn unknown_keyword(text: &str, word: Span) -> Report {
    let written = word.of(text);
    if written.starts_with(';') || written.starts_with("/*") {
        let message = format!("{} does not start a comment", quote(written));
        return Report::new(Code::Comment, message, word, "this is read as a keyword")
            .help("start a comment with `#` or `//`");
    }
    let help = match closest(written, KEYWORDS.map(|(name, ..)| name)) {
        Some(similar) => format!("did you mean `{similar}`?"),
        None => format!("the keywords are {}", KEYWORDS.map(|(name, ..)| name).join(" ")),
    };
    typographic_in(text, word).unwrap_or_else(|| {
        let message = format!("unknown keyword {}", quote(written));
        Report::new(Code::UnknownInstruction, message, word, "not a keyword of `.pp`").help(help)
    })
}

pub(super) fn word_count(text: &str, keyword: &str, examples: &[&str], words: &[Span]) -> Report {
    let extra = words.get(1 + examples.len()).copied();
    if let Some(next) = extra.filter(|word| starts_statement(word.of(text))) {
        return Report::new(Code::TwoStatements, "two keywords on one line", next, "the second")
            .help(format!("put {} on a line of its own", quote(next.of(text))));
    }
    let message = format!("`{keyword}` takes {} on its line", counted(examples.len(), "word"));
    let report = match extra {
        Some(extra) => Report::new(Code::OperandCount, message, extra, "one word too many"),
        None => {
            let all = words[0].to(words[words.len() - 1]);
            Report::new(Code::OperandCount, message, all, "the line ends too early")
        }
    };
    report.help(match examples {
        [] => "operands go on lines of their own before the verb, such as `LOAD 12`".to_owned(),
        _ => format!("write it as `{keyword} {}`", examples.join(" ")),
    })
}

pub(super) fn outside_function(line: &Line) -> Report {
    Report::new(Code::Structure, "this line is outside any function", line.span, "no `DEF` is open")
        .help("a function starts with `DEF NAME 0`, and nothing of it follows its `END`")
}

pub(super) fn unfinished(header: &Line, last: &Line, returns: bool, ends: bool) -> Report {
    let (missing, help) = match (returns, ends) {
        (true, _) => ("`END`", "add `END` after the `RETURN`"),
        (false, true) => ("`RETURN`", "add `LOAD 0` and `RETURN` before the `END`"),
        (false, false) => ("`RETURN` and `END`", "finish it with `LOAD 0`, `RETURN` and `END`"),
    };
    let message = format!("the function lacks its {missing}");
    let report = Report::new(Code::Structure, message, last.span, "it ends here").help(help);
    if last.span == header.span { report } else { report.label(header.span, "it starts here") }
}

pub(super) fn missing_verb(first: &Line) -> Report {
    Report::new(Code::Structure, "operands without a verb", first.span, "nothing uses this")
        .help("a statement is its operands and then a verb, such as `PRINT`")
}

pub(super) fn bad_argument_count(text: &str, place: Span) -> Report {
    let message = format!("{} is not a number of arguments", quote(place.of(text)));
    Report::new(Code::Number, message, place, "expected a count, from 0 up")
        .help("`DEF SUM 2` has two arguments, `ARG_0` and `ARG_1`")
}

pub(super) fn no_main(functions: &Names<'_>) -> Report {
    let message = "there is no function `MAIN`";
    let help = "the run starts in `DEF MAIN 0`; if that is in another file, give the whole folder";
    match similar(MAIN, functions) {
        Some((name, place)) => Report::new(Code::NoMain, message, place, "a similar name")
            .help(format!("rename {} to `MAIN`.{}", quote(name), case_note(MAIN, name))),
        None => Report::of_file(Code::NoMain, message).help(help),
    }
}

fn similar<'a>(typed: &str, names: &Names<'a>) -> Option<(&'a str, Span)> {
    closest(typed, names.keys().copied()).map(|name| (name, names[name].argument))
}

/// Adds the name that was probably meant to `report`, or else `advice`.
fn suggest(report: Report, typed: &str, names: &Names<'_>, advice: String) -> Report {
    match similar(typed, names) {
        Some((name, place)) => (report.label(place, "this has a similar name")).help(format!(
            "did you mean {}?{}",
            quote(name),
            case_note(typed, name)
        )),
        None => report.help(advice),
    }
}

pub(super) fn unknown_function(text: &str, place: Span, functions: &Names<'_>) -> Report {
    let name = place.of(text);
    let message = format!("unknown function {}", quote(name));
    let report = Report::new(Code::UnknownFunction, message, place, "no `DEF` has this name");
    let advice = "define it in a `.pp` file beside this one, and give the whole folder";
    suggest(report, name, functions, advice.to_owned())
}

pub(super) fn unknown_variable(text: &str, place: Span, variables: &Names<'_>) -> Report {
    let name = place.of(text);
    let message = format!("unknown variable {}", quote(name));
    let report =
        Report::new(Code::UnknownVariable, message, place, "not declared in this function");
    let advice = match name.parse::<i64>() {
        Ok(number) => format!("a number is loaded with `LOAD {number}`"),
        Err(_) => format!("add `DECLARE {}` after the `DEF`", shorten(name)),
    };
    suggest(report, name, variables, advice)
}

pub(super) fn no_argument(text: &str, place: Span, header: &Line, count: usize) -> Report {
    let message = format!("there is no argument {}", quote(place.of(text)));
    Report::new(Code::UnknownVariable, message, place, "beyond the function's arguments")
        .label(header.span, format!("it takes {}", counted(count, "argument")))
        .help(match count {
            0 => "raise the count after the function's name".to_owned(),
            _ => format!("arguments count from 0, so the last is `ARG_{}`", count - 1),
        })
}

pub(super) fn name_as_number(text: &str, line: &Line) -> Report {
    let message = "`LOAD` takes a number or an argument such as `ARG_0`";
    Report::new(Code::OperandKind, message, line.argument, "this is a name")
        .help(format!("for a variable, write `LOADV {}`", shorten(line.argument.of(text))))
}

fn usage(text: &str, sentence: &Sentence<'_>) -> String {
    let mut roles =
        Vec::from_iter(Role::fixed_of(sentence.verb).iter().map(|role| role.description()));
    if matches!(sentence.verb, Verb::Call | Verb::Start) {
        roles.push("the function's arguments");
    }
    format!("before {}, load {}", quote(sentence.line.span.of(text)), roles.join(", then "))
}

pub(super) fn operand_count(text: &str, sentence: &Sentence<'_>) -> Report {
    let Sentence { operands, verb, line } = sentence;
    let least = if matches!(verb, Verb::Call | Verb::Start) { "at least " } else { "" };
    let wanted = counted(Role::fixed_of(*verb).len(), "operand");
    let message = format!("{} takes {least}{wanted}", quote(line.span.of(text)));
    let label = format!("this has {}", counted(operands.len(), "operand"));
    let report = Report::new(Code::OperandCount, message, line.span, label);
    match operands.first() {
        Some(first) => report.label(first.span, "the statement starts here"),
        None => report,
    }
    .help(usage(text, sentence))
}

pub(super) fn operand_kind(text: &str, sentence: &Sentence<'_>, line: &Line, role: Role) -> Report {
    let message = format!("expected {}, found {}", role.description(), quote(line.span.of(text)));
    Report::new(Code::OperandKind, message, line.span, "the wrong kind of operand")
        .label(sentence.line.span, "for this verb")
        .help(usage(text, sentence))
}

pub(super) fn argument_count(
    text: &str,
    sentence: &Sentence<'_>,
    header: &Line,
    wanted: usize,
) -> Report {
    let given = sentence.operands.len() - Role::fixed_of(sentence.verb).len();
    let (name, wanted) = (quote(header.argument.of(text)), counted(wanted, "argument"));
    let message = format!("{name} takes {wanted}, but is given {given}");
    let label = format!("this passes {}", counted(given, "argument"));
    Report::new(Code::ArgumentCount, message, sentence.line.span, label)
        .label(sentence.operands[0].span, "to this function")
        .label(header.span, format!("defined here with {wanted}"))
        .help(usage(text, sentence))
}

pub(super) fn after_return(verb: Span, exit: Span) -> Report {
    Report::new(Code::Unreachable, "unreachable code", verb, "this can never run")
        .label(exit, "the function returns here")
        .help("remove it, or move it before the `RETURN`")
}

pub(super) fn zero_divisor(place: Span) -> Report {
    let message = "division by zero: this statement faults whenever it runs";
    Report::new(Code::ZeroDivisor, message, place, "the divisor is 0")
        .help("the divisor is the last operand of `DIV`")
}
