//! Checks each statement's operands against their places, and looks their names up.

mod directives;
mod expressions;
mod instructions;
mod keywords;

use std::ops::Range;

pub(super) use self::instructions::{is_jump, replacement_in_routine};
pub(super) use self::keywords::{MOST_ARGUMENTS, Role};
use super::code::{Action, Body, Code, Step, TermId};
use super::load::Outline;
use super::mistake::{Flaw, Mistake, Mistakes, ScopeId};
use super::resolve::{Argument, Scope, Symbols};
use super::syntax::{Head, Item, Mnemonic, Operand, Run, Statement};

struct Checker<'a> {
    scope: Scope<'a>,
    code: Code,
    mistakes: &'a mut Mistakes,
    /// Whether each variable of the present routine is mentioned.
    used: Vec<bool>,
    /// Those of the present statement. The list is only lent, to spare each an allocation.
    arguments: Vec<Argument>,
}

pub(super) fn check(symbols: &Symbols<'_>, outline: &Outline, mistakes: &mut Mistakes) -> Code {
    let mut checker = Checker::new(symbols, mistakes);
    let mut plain = Vec::new();
    for (scope, items) in &outline.plain {
        checker.scope = symbols.scope(*scope);
        checker.items(items.clone(), &mut plain);
    }
    for (index, routine) in (0..).zip(&symbols.routines) {
        checker.scope = symbols.scope(ScopeId::Routine(index));
        checker.used = vec![false; routine.variables.len()];
        let (first_term, mut steps) = (checker.code.terms.0.len(), Vec::new());
        checker.items(routine.block.body.range(), &mut steps);
        checker.code.routines.push(Body { steps, terms: first_term..checker.code.terms.0.len() });
        let declared = routine.variables.iter().zip(&checker.used).skip(routine.parameters);
        for (&name, _) in declared.filter(|(_, is_used)| !**is_used) {
            checker.mistakes.warning(name, Mistake::UnusedVariable(name));
        }
    }
    let main = symbols.scope(ScopeId::Program).label("main").filter(|it| it.routine.is_some());
    if let (Some(main), []) = (main, &*plain) {
        checker.mistakes.warning(main.definition, Mistake::IdleMain(main.definition));
    }
    Code { plain, ..checker.code }
}

/// Code of nothing but `expression`, which must be constant.
pub(super) fn constant(
    symbols: &Symbols<'_>,
    expression: Operand,
    mistakes: &mut Mistakes,
) -> (Code, TermId) {
    let mut checker = Checker::new(symbols, mistakes);
    let term = checker.constant(expression);
    (checker.code, term)
}

impl<'a> Checker<'a> {
    fn new(symbols: &'a Symbols<'a>, mistakes: &'a mut Mistakes) -> Self {
        let code = Code {
            constants: vec![None; symbols.constant_count as usize],
            tables: vec![Vec::new(); symbols.table_count as usize],
            ..Code::default()
        };
        let (used, arguments) = Default::default();
        Self { scope: symbols.scope(ScopeId::Program), code, mistakes, used, arguments }
    }

    fn items(&mut self, items: Range<usize>, steps: &mut Vec<Step>) {
        for item in &self.scope.symbols.tree.items[items] {
            let first_arg = self.code.args.len();
            let (action, span) = match *item {
                Item::Label(label) => match self.scope.label_id(label.name.of(self.scope.text)) {
                    Some(id) if self.scope.symbols.label(id).definition == label.whole => {
                        (Action::Label(id), label.name)
                    }
                    _ => continue,
                },
                Item::Statement(statement) => match self.statement(statement) {
                    Some(action) => (action, statement.span),
                    None => continue,
                },
            };
            steps.push(Step { action, args: Run::new(first_arg, self.code.args.len()), span });
        }
    }

    /// What `statement` does, unless it takes up no address.
    fn statement(&mut self, statement: Statement) -> Option<Action> {
        let mnemonic = match statement.head {
            Head::Directive(directive) => {
                self.directive(directive, statement);
                return None;
            }
            Head::Unknown => {
                self.flaw(statement, Flaw::Unknown);
                return Some(Action::Faulty);
            }
            Head::Mnemonic(_) if !statement.is_whole => return Some(Action::Faulty),
            Head::Mnemonic(mnemonic) => mnemonic,
        };
        let mut arguments = std::mem::take(&mut self.arguments);
        arguments.clear();
        arguments.extend(self.operands(statement).iter().map(|&it| self.scope.argument(it)));
        let action = match mnemonic {
            Mnemonic::Instruction(opcode) => self
                .instruction(opcode, statement, &arguments)
                .map(|()| Action::Instruction(opcode)),
            Mnemonic::Keyword(keyword) => {
                self.keyword(keyword, statement, &arguments).map(|()| Action::Keyword(keyword))
            }
        };
        self.arguments = arguments;
        Some(action.unwrap_or(Action::Faulty))
    }

    fn operands(&self, statement: Statement) -> &'a [Operand] {
        self.scope.symbols.tree.operands(statement)
    }

    /// Notes an error in `statement`, in place of a result.
    fn flaw(&mut self, statement: Statement, flaw: Flaw) -> Option<()> {
        let near = match flaw {
            Flaw::OperandKind(index) => self.operands(statement)[index].span,
            _ => statement.word,
        };
        self.mistakes.fail(near, Mistake::Statement(self.scope.id, statement, flaw))
    }
}
