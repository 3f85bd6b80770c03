//! The second pass: one line, with its labels and its instruction or directive.

use super::fold::fold;
use super::grammar::{self, Argument, Layout};
use super::lexer::{Kind, LabelDefinition, Lexer, Token, glued_run, span_of};
use super::mnemonic;
use super::symbols::{Scope, State, is_const_directive};
use super::{check_constant_name, explain};
use crate::diagnostic::{Reports, duplicate};
use crate::emit::Emitter;
use crate::source::{Source, Span};

pub(super) struct Assembler<'a> {
    pub(super) scope: &'a Scope<'a>,
    pub(super) emitter: &'a mut Emitter,
    pub(super) reports: &'a mut Reports,
}

impl Assembler<'_> {
    /// `tokens` is only lent, to spare each line an allocation.
    pub(super) fn line(&mut self, source: &Source, line: Span, tokens: &mut Vec<Token>) {
        let text = self.scope.text;
        let mut lexer = Lexer::new(text, line);
        while let Some(label) = lexer.label_definition() {
            self.label(label);
        }
        tokens.clear();
        tokens.extend(lexer.by_ref());
        let comment = lexer.rest();
        if let Some(found) = source.undecodable_in(Span { end: comment.start, ..line }) {
            return self.reports.error(line, || found.report());
        }
        if !tokens.is_empty() {
            self.statement(tokens);
        }
        if !matches!(comment.of(text).as_bytes(), [] | [b'#', ..]) {
            self.reports.error(comment, || explain::foreign_comment(text, tokens, comment));
        }
    }

    fn label(&mut self, label: LabelDefinition) {
        let scope = self.scope;

        if !label.is_well_formed() {
            self.reports.error(label.whole, || explain::misplaced_colon(scope.text, label));
        } else if let Some(first) = scope.earlier_definition(label) {
            let report = || duplicate(scope.text, "label", label.whole, first);
            self.reports.error(label.whole, report);
        }
        self.emitter.label(label.name);
    }

    fn statement(&mut self, tokens: &[Token]) {
        let first = tokens[0].span;
        let word = first.of(self.scope.text);
        if let Some(opcode) = mnemonic::opcode(word) {
            self.instruction(opcode, tokens);
        } else if is_const_directive(word) {
            self.constant(tokens);
        } else {
            self.reports.error(first, || explain::unknown_statement(self.scope, tokens));
        }
    }

    /// Only checks a definition: the constant already has its value.
    fn constant(&mut self, tokens: &[Token]) -> Option<()> {
        let (scope, directive) = (self.scope, tokens[0].span);
        let Some(start) = tokens.iter().skip(1).position(|token| token.kind != Kind::Comma) else {
            return self.reports.fail(directive, || explain::incomplete_constant(directive, None));
        };
        let after_directive = &tokens[1 + start..];
        // In `.const SIZE=8` it is the `=` that is wrong, not the name.
        let mut parts = glued_run(after_directive).chunk_by(|_, next| next.kind != Kind::Stray);
        let name = span_of(parts.next()?);
        let written = name.of(scope.text);
        if let Err(message) = check_constant_name(written) {
            return self.reports.fail(name, || explain::constant_name(message, name));
        }
        let defined = scope.constant(written)?;

        if let Some(first) = defined.name.filter(|&first| first != name) {
            self.reports.error(name, || duplicate(scope.text, "constant", name, first));
        }
        let Some(&expression) = self.arguments(Layout::Expression, &after_directive[1..])?.first()
        else {
            return self.reports.fail(name, || explain::incomplete_constant(name, Some(written)));
        };
        if !matches!(defined.state, State::Overridden(_)) {
            fold(scope, expression, self.reports);
        }
        Some(())
    }

    pub(super) fn arguments<'t>(
        &mut self,
        layout: Layout,
        tokens: &'t [Token],
    ) -> Option<Vec<Argument<'t>>> {
        grammar::parse(layout, tokens).map(Some).unwrap_or_else(|error| {
            self.reports.fail(tokens[0].span, || explain::syntax(self.scope, tokens, error))
        })
    }
}
