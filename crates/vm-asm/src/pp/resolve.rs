//! Checks names and operands. Functions, variables and threads each have names of their own.

use foldhash::fast::RandomState;
use indexmap::map::Entry;
use indexmap::{IndexMap, IndexSet};
use vm_bytecode::{BinaryOp, MAX_INSTRUCTIONS};

use super::MAIN;
use super::explain;
use super::grammar::{Definition, Sentence};
use super::lexer::{Keyword, Line, Load, Verb};
use super::program::{Function, FunctionId, Program, Statement, Term, ThreadName, Variable};
use super::role::Role;
use crate::diagnostic::{Reports, duplicate};
use crate::lint;
use crate::source::{Span, signed_number};

/// Names in order of definition, each with the line that defines it.
pub(super) type Names<'a> = IndexMap<&'a str, &'a Line, RandomState>;

struct Resolver<'a, 'r> {
    text: &'a str,
    functions: Names<'a>,
    /// By function, if its `DEF` tells.
    argument_counts: Vec<Option<usize>>,
    thread_names: IndexSet<&'a str, RandomState>,
    reports: &'r mut Reports,
}

/// The function whose statements are being checked.
struct Frame<'a> {
    header: &'a Line,
    arguments: Option<usize>,
    variables: Names<'a>,
}

/// The program, unless there have been errors.
pub(super) fn resolve<'a>(
    text: &'a str,
    definitions: &[Definition<'a>],
    reports: &mut Reports,
) -> Option<Program<'a>> {
    let is_well_formed = !reports.has_errors();
    let mut resolver = Resolver {
        text,
        functions: Names::default(),
        argument_counts: Vec::new(),
        thread_names: IndexSet::from_iter([MAIN]),
        reports,
    };
    let counts = Vec::from_iter(definitions.iter().map(|each| resolver.declare(each.header)));
    let functions = Vec::from_iter(
        definitions.iter().zip(counts).map(|(each, count)| resolver.function(each, count)),
    );
    let main = resolver.functions.get_index_of(MAIN).map(FunctionId);
    if main.is_none() && is_well_formed {
        resolver.reports.error(Span::default(), || explain::no_main(&resolver.functions));
    }
    let thread_names = resolver.thread_names.into_iter().collect();
    let main = main.filter(|_| !reports.has_errors())?;
    Some(Program { functions, main, thread_names })
}

impl<'a> Resolver<'a, '_> {
    /// Makes a function known, and gives its number of arguments.
    fn declare(&mut self, header: &'a Line) -> Option<usize> {
        let place = header.rest(self.text);
        let count = place.of(self.text).parse().ok().filter(|&count| count <= MAX_INSTRUCTIONS);
        if count.is_none() && !header.broken {
            self.reports.error(place, || explain::bad_argument_count(self.text, place));
        }
        if define(self.text, &mut self.functions, "function", header, self.reports) {
            self.argument_counts.push(count);
        }
        count
    }

    fn function(&mut self, definition: &Definition<'a>, arguments: Option<usize>) -> Function {
        let header = definition.header;
        let mut frame = Frame { header, arguments, variables: Names::default() };
        for line in definition.body.iter().filter(|line| line.keyword == Keyword::Declare) {
            define(self.text, &mut frame.variables, "variable", line, self.reports);
        }
        let sentences = &definition.sentences;
        let mut statements =
            Vec::from_iter(sentences.iter().filter_map(|sentence| {
                Some((self.statement(&frame, sentence)?, sentence.line.span))
            }));
        if let Some(last) = sentences.iter().position(|sentence| sentence.verb == Verb::Return) {
            statements.truncate(last + 1);
            if let Some(next) = sentences.get(last + 1) {
                let (next, exit) = (next.line.span, sentences[last].line.span);
                self.reports.warning(next, || explain::after_return(next, exit));
            }
        }
        Function {
            name: header.argument,
            header: header.span,
            end: definition.end.span,
            arguments: arguments.unwrap_or_default(),
            variables: frame.variables.len(),
            statements,
        }
    }

    fn statement(&mut self, frame: &Frame<'a>, sentence: &Sentence<'a>) -> Option<Statement> {
        self.check_shape(sentence)?;
        let (verb, operands) = (sentence.verb, &sentence.operands);
        // Every operand is looked at before any is given up on, so that each gets its error.
        let values = (operands.iter().zip(Role::all_of(verb)))
            .filter(|(_, role)| matches!(role, Role::Variable | Role::Value));
        let terms = Vec::from_iter(values.map(|(line, _)| self.term(frame, line)));
        let callee = matches!(verb, Verb::Call | Verb::Start).then(|| self.callee(sentence));
        let terms: Vec<Term> = terms.into_iter().collect::<Option<_>>()?;
        let mut thread = |index: usize| {
            ThreadName(self.thread_names.insert_full(operands[index].argument.of(self.text)).0)
        };
        let statement = match (verb, &terms[..]) {
            (Verb::Assign, &[Term::Variable(dest), value]) => Statement::Assign(dest, value),
            (Verb::Compute(op), &[Term::Variable(dest), left, right]) => {
                Statement::Compute(dest, op, left, right)
            }
            (Verb::Print, &[value]) => Statement::Print(value),
            (Verb::Return, &[value]) => Statement::Return(value),
            (Verb::Call, &[Term::Variable(dest), ref arguments @ ..]) => {
                Statement::Call(callee??, dest, arguments.to_vec())
            }
            (Verb::Start, _) => Statement::Start(callee??, thread(1), terms),
            (Verb::Stop, _) => Statement::Stop(thread(0)),
            (Verb::Join, _) => Statement::Join(thread(0)),
            (Verb::Send, &[value]) => Statement::Send(thread(0), value),
            (Verb::Priority, &[value]) => Statement::Priority(thread(0), value),
            (Verb::Recv, &[Term::Variable(dest)]) => Statement::Recv(dest),
            _ => unreachable!("the shape is checked"),
        };
        self.check_constants(&statement, operands[operands.len() - 1].argument);
        Some(statement)
    }

    fn check_shape(&mut self, sentence: &Sentence<'a>) -> Option<()> {
        let (text, verb, given) = (self.text, sentence.verb, sentence.operands.len());
        let wanted = Role::fixed_of(verb).len();
        if given < wanted || (given > wanted && !matches!(verb, Verb::Call | Verb::Start)) {
            return self
                .reports
                .fail(sentence.line.span, || explain::operand_count(text, sentence));
        }
        let fits = |line: &Line, role| match (line.keyword, role) {
            (Keyword::Operand(Load::Value), Role::Variable) => {
                argument_index(line.argument.of(text)).is_some()
            }
            (Keyword::Operand(Load::Value), Role::Value)
            | (Keyword::Operand(Load::Variable), Role::Variable | Role::Value)
            | (Keyword::Operand(Load::Function), Role::Function)
            | (Keyword::Operand(Load::Thread), Role::Thread) => true,
            _ => false,
        };
        let mut operands = sentence.operands.iter().zip(Role::all_of(verb));
        match operands.find(|&(line, role)| !fits(line, role)) {
            Some((line, role)) => {
                self.reports.fail(line.span, || explain::operand_kind(text, sentence, line, role))
            }
            None => Some(()),
        }
    }

    fn term(&mut self, frame: &Frame<'a>, line: &Line) -> Option<Term> {
        let (text, place) = (self.text, line.argument);
        let name = place.of(text);
        let declared = frame.variables.get_index_of(name);
        let by_name = line.keyword == Keyword::Operand(Load::Variable);
        match (declared.filter(|_| by_name), argument_index(name)) {
            // Declaring an argument's name does not make it a second variable.
            (_, Some(index)) if index < frame.arguments? => Some(Term::Variable(Variable(index))),
            (Some(index), _) => Some(Term::Variable(Variable(frame.arguments? + index))),
            (None, Some(_)) => {
                let count = frame.arguments?;
                self.reports.fail(place, || explain::no_argument(text, place, frame.header, count))
            }
            _ if by_name => self
                .reports
                .fail(place, || explain::unknown_variable(text, place, &frame.variables)),
            _ if name.starts_with(|first: char| first.is_alphabetic() || first == '_') => {
                self.reports.fail(place, || explain::name_as_number(text, line))
            }
            _ => signed_number(text, place, self.reports).map(Term::Number),
        }
    }

    fn callee(&mut self, sentence: &Sentence<'a>) -> Option<FunctionId> {
        let (text, name) = (self.text, sentence.operands[0].argument);
        let Some((index, _, header)) = self.functions.get_full(name.of(text)) else {
            let report = || explain::unknown_function(text, name, &self.functions);
            return self.reports.fail(name, report);
        };
        let wanted = self.argument_counts[index]?;
        if sentence.operands.len() - Role::fixed_of(sentence.verb).len() != wanted {
            let report = || explain::argument_count(text, sentence, header, wanted);
            return self.reports.fail(sentence.line.span, report);
        }
        Some(FunctionId(index))
    }

    fn check_constants(&mut self, statement: &Statement, last: Span) {
        match *statement {
            Statement::Compute(_, BinaryOp::Div, _, Term::Number(0)) => {
                self.reports.warning(last, || explain::zero_divisor(last));
            }
            Statement::Priority(_, Term::Number(value @ (..=0 | 11..))) => {
                self.reports
                    .warning(last, || lint::out_of_range("a priority", value, 1..=10, last));
            }
            _ => {}
        }
    }
}

/// Adds the name that `line` defines, and tells whether it is new.
fn define<'a>(
    text: &'a str,
    names: &mut Names<'a>,
    what: &str,
    line: &'a Line,
    reports: &mut Reports,
) -> bool {
    match names.entry(line.argument.of(text)) {
        Entry::Vacant(vacant) => {
            vacant.insert(line);
            true
        }
        Entry::Occupied(first) => {
            if !line.broken {
                let report = || duplicate(text, what, line.argument, first.get().argument);
                reports.error(line.argument, report);
            }
            false
        }
    }
}

/// The `n` of `ARG_n`.
fn argument_index(word: &str) -> Option<usize> {
    let (prefix, digits) = word.split_once('_')?;
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    (prefix.eq_ignore_ascii_case("ARG") && is_number).then(|| digits.parse().unwrap_or(usize::MAX))
}
