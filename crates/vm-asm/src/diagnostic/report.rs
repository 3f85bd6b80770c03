//! Diagnostics while they are collected, with byte offsets for places.

use super::{Advice, Code, Diagnostic, Earliest, Label};
use crate::source::{Locator, Span};

/// A [`Diagnostic`] whose lines and columns are not yet worked out.
pub(crate) struct Report {
    code: Code,
    pub(crate) message: String,
    pub(crate) span: Span,
    labels: Vec<(Span, String)>,
    help: Option<Advice>,
}

impl Report {
    pub(crate) fn new(
        code: Code,
        message: impl Into<String>,
        span: Span,
        label: impl Into<String>,
    ) -> Self {
        Self { span, ..Self::of_file(code, message) }.label(span, label)
    }

    /// A problem of the file as a whole.
    pub(crate) fn of_file(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), span: Span::default(), labels: vec![], help: None }
    }

    /// Points at another place that matters.
    pub(crate) fn label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push((span, message.into()));
        self
    }

    pub(crate) fn help(self, help: impl Into<Advice>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    fn locate(self, locator: &mut Locator<'_>) -> Diagnostic {
        let Self { code, message, span, labels, help } = self;
        let position = locator.position(span);
        let labels = (labels.into_iter())
            .map(|(span, message)| Label { position: locator.position(span), message })
            .collect();
        let (help, advice) = help.map(|advice| (advice.help.clone(), advice)).unzip();
        let suggestions = Vec::from_iter(advice.and_then(|advice| advice.locate(locator)));
        Diagnostic { code, message, position, labels, help, suggestions }
    }
}

/// The errors and warnings of one run.
///
/// A report is passed as a closure, with the place that it is near, and is only worded if it is
/// among the first in the text. So a million bad lines cost no more than a million good ones.
#[derive(Default)]
pub(crate) struct Reports {
    errors: Earliest<Report>,
    warnings: Earliest<Report>,
}

impl Reports {
    /// Keeps this many errors in place of the usual number.
    pub(crate) fn keeping(limit: usize) -> Self {
        Self { errors: Earliest::keeping(limit), ..Self::default() }
    }

    pub(crate) fn error_limit(&self) -> usize {
        self.errors.limit()
    }

    #[cold]
    pub(crate) fn error(&mut self, near: Span, report: impl FnOnce() -> Report) {
        self.errors.add(near, report);
    }

    /// Reports an error in place of a result.
    pub(crate) fn fail<T>(&mut self, near: Span, report: impl FnOnce() -> Report) -> Option<T> {
        self.error(near, report);
        None
    }

    #[cold]
    pub(crate) fn warning(&mut self, near: Span, report: impl FnOnce() -> Report) {
        self.warnings.add(near, report);
    }

    /// Words the `errors` and `warnings` that were collected as data. One that needs no words of its
    /// own, since another explains it, gives none.
    ///
    /// What only `follows` from another is left out, unless there would be nothing to show.
    pub(crate) fn word<T>(
        &mut self,
        [errors, warnings]: [Earliest<T>; 2],
        follows: impl Fn(Span, &T) -> bool,
        mut word: impl FnMut(Span, T) -> Option<Report>,
    ) {
        for (own, found) in [(&mut self.errors, errors), (&mut self.warnings, warnings)] {
            let (kept, omitted) = found.finish();
            own.count_omitted(omitted);
            let (mut effects, causes): (Vec<_>, Vec<_>) =
                kept.into_iter().partition(|(near, item)| follows(*near, item));
            effects.truncate(causes.is_empty().into());
            for (near, item) in causes.into_iter().chain(effects) {
                word(near, item).into_iter().for_each(|report| own.add(near, || report));
            }
        }
    }

    pub(crate) fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// The errors or else the warnings, in the order of the text, and how many were left out.
    fn shown(self) -> (impl Iterator<Item = Report>, usize) {
        let (mut kept, omitted) =
            if self.has_errors() { self.errors } else { self.warnings }.finish();
        kept.sort_by_key(|(_, report)| report.span.start);
        (kept.into_iter().map(|(_, report)| report), omitted)
    }

    pub(crate) fn finish(self, mut locator: Locator<'_>) -> (Vec<Diagnostic>, usize) {
        let (reports, omitted) = self.shown();
        (reports.map(|report| report.locate(&mut locator)).collect(), omitted)
    }

    /// The edits of each suggestion that is certain.
    pub(crate) fn certain_edits(self) -> impl Iterator<Item = Vec<(Span, String)>> {
        self.shown().0.filter_map(|report| report.help?.certain_edits())
    }
}
