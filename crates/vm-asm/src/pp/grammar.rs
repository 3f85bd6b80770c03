//! From lines to functions and their statements.
//!
//! The grammar takes any lines at all: a part that is missing is an `Option`, and is reported
//! afterwards. So one mistake never hides the next.

use chumsky::prelude::*;
use chumsky::primitive::any_ref;

use super::explain;
use super::lexer::{Keyword, Line, Verb};
use crate::diagnostic::Reports;

type Lines<'t> = &'t [Line];

/// A function as it is written.
pub(super) struct Definition<'t> {
    pub(super) header: &'t Line,
    /// Everything between `DEF` and `END`.
    pub(super) body: Lines<'t>,
    /// Those whose lines have had no error.
    pub(super) sentences: Vec<Sentence<'t>>,
    /// The `END`, or the last line if there is none.
    pub(super) end: &'t Line,
}

/// A statement as it is written.
pub(super) struct Sentence<'t> {
    pub(super) operands: Vec<&'t Line>,
    pub(super) verb: Verb,
    /// The verb's.
    pub(super) line: &'t Line,
}

pub(super) fn parse<'t>(lines: Lines<'t>, reports: &mut Reports) -> Vec<Definition<'t>> {
    let outside = || line(|keyword| keyword != Keyword::Def).repeated().to_slice();
    let body = line(|keyword| !matches!(keyword, Keyword::Def | Keyword::End)).repeated();
    let function = group((
        line(|keyword| keyword == Keyword::Def),
        body.to_slice(),
        line(|keyword| keyword == Keyword::End).or_not(),
        outside(),
    ));
    let file = outside().then(function.repeated().collect::<Vec<_>>());
    let (before, functions) = file.parse(lines).into_output().expect("any lines are a file");

    report_strays(before, reports);
    let define = |(header, body, end, after): (&'t Line, Lines<'t>, Option<&'t Line>, _)| {
        report_strays(after, reports);
        let last = end.or(body.last()).unwrap_or(header);
        let has_unknown = body.iter().any(|line| line.keyword == Keyword::Unknown);
        let returns = body.iter().any(|line| line.keyword == Keyword::Verb(Verb::Return));
        if !has_unknown && (end.is_none() || !returns) {
            reports.error(last.span, || explain::unfinished(header, last, returns, end.is_some()));
        }
        Definition { header, body, sentences: sentences(body, returns, reports), end: last }
    };
    functions.into_iter().map(define).collect()
}

fn report_strays(lines: Lines<'_>, reports: &mut Reports) {
    if let Some(first) = lines.first().filter(|first| !first.broken) {
        reports.error(first.span, || explain::outside_function(first));
    }
}

fn sentences<'t>(body: Lines<'t>, returns: bool, reports: &mut Reports) -> Vec<Sentence<'t>> {
    let declarations = || line(|keyword| keyword == Keyword::Declare).repeated();
    // A word that is not known may have been meant as either.
    let operand = line(|keyword| matches!(keyword, Keyword::Operand(_) | Keyword::Unknown));
    let operands = || operand.clone().padded_by(declarations()).repeated().collect::<Vec<_>>();
    let verb = select_ref! { line @ Line { keyword: Keyword::Verb(verb), .. } => (*verb, line) };
    let sentence = operands().then(verb.padded_by(declarations()));
    let all = sentence.repeated().collect::<Vec<_>>().then(operands()).padded_by(declarations());
    let (complete, left_over) = all.parse(body).into_output().expect("any body is statements");

    let is_sound = |lines: &[&Line]| lines.iter().all(|line| !line.broken);
    if let Some(first) = left_over.first().filter(|_| returns && is_sound(&left_over)) {
        reports.error(first.span, || explain::missing_verb(first));
    }
    (complete.into_iter())
        .filter(|(operands, (_, line))| is_sound(operands) && !line.broken)
        .map(|(operands, (verb, line))| Sentence { operands, verb, line })
        .collect()
}

fn line<'t>(
    wanted: impl Fn(Keyword) -> bool + Clone,
) -> impl Parser<'t, Lines<'t>, &'t Line> + Clone {
    any_ref().filter(move |line: &&Line| wanted(line.keyword))
}
