//! From the statements of a routine to ops.

use foldhash::HashMap;
use vm_bytecode::effects::{Flow, Registers};
use vm_bytecode::{MAX_INSTRUCTIONS, Opcode, OperandKind, Reg, UnaryOp};

use super::calls::Way;
use super::ops::{Jump, Op, OpKind, Ops, Value};
use super::{Clobbers, TooLong};
use crate::source::Span;
use crate::vm::code::{Action, Arg, Code, Step, TermId, TermKind, Terms};
use crate::vm::resolve::{LabelId, Routine};
use crate::vm::syntax::{Keyword, Run};

/// An op of a longer expression gets the place of a part of it, as finding places takes time.
const LONGEST_SPAN: u32 = 400;

struct Translator<'a> {
    terms: &'a Terms,
    ops: Ops,
    /// Of the present statement.
    span: Span,
    starts_statement: bool,
    /// Whether a jump has a constant target other than a lone label.
    has_odd_jump: bool,
}

pub(super) fn translate(
    code: &Code,
    index: usize,
    routine: &Routine,
    clobbers: &Clobbers<'_>,
) -> Result<Ops, TooLong> {
    let (body, terms) = (&code.routines[index], &code.terms);
    let (ops, span) = Default::default();
    let mut translator =
        Translator { terms, ops, span, starts_statement: true, has_odd_jump: false };
    for &Step { action, args, span } in &body.steps {
        (translator.span, translator.starts_statement) = (span, true);
        let args = &code.args[args.range()];
        match action {
            Action::Label(label) => translator.push(OpKind::Label(label), &[], &[]),
            Action::Instruction(opcode) => translator.instruction(opcode, args),
            Action::Keyword(keyword) => translator.keyword(keyword, args, clobbers),
            Action::Faulty => {}
        }
        if translator.is_full() {
            return Err(TooLong(span));
        }
    }
    if translator.ops.list.last().is_none_or(Op::falls_through) {
        let end = routine.block.end.unwrap_or(routine.block.header.word);
        (translator.span, translator.starts_statement) = (end, true);
        translator.keyword(Keyword::Return, &[], clobbers);
    }
    translator.find_landings(terms.0[body.terms.clone()].iter().map(|term| term.kind));
    Ok(translator.ops)
}

impl Translator<'_> {
    /// With room for as many labels as instructions.
    fn is_full(&self) -> bool {
        self.ops.list.len() > 2 * MAX_INSTRUCTIONS
    }

    /// A computed jump can only know the address of a label that is mentioned other than by a jump.
    fn find_landings(&mut self, terms: impl Iterator<Item = TermKind>) {
        let mut mentions: HashMap<LabelId, isize> = HashMap::default();
        for kind in terms {
            if let TermKind::Label(label) = kind {
                *mentions.entry(label).or_default() += 1;
            }
        }
        for op in &self.ops.list {
            match (op.kind, op.jump) {
                (OpKind::Label(label), _) if self.has_odd_jump => {
                    *mentions.entry(label).or_default() += 1
                }
                (_, Jump::To(label)) => *mentions.entry(label).or_default() -= 1,
                _ => {}
            }
        }
        self.ops
            .landings
            .extend(mentions.into_iter().filter(|&(_, count)| count > 0).map(|it| it.0));
    }

    fn instruction(&mut self, opcode: Opcode, args: &[Arg]) {
        match (opcode, args) {
            (Opcode::Gcopy, &[dest @ Arg::Global(_), source @ Arg::Global(_)]) => {
                self.push(OpKind::Instruction(opcode), &[], &[dest, source].map(Value::Fixed));
            }
            (Opcode::Gset | Opcode::Gcopy, &[dest @ Arg::Global(_), source]) => {
                let source = self.operand(source);
                let is_constant = matches!(source, Value::Fixed(_));
                let opcode = if is_constant { Opcode::Gset } else { Opcode::Gcopy };
                self.push(OpKind::Instruction(opcode), &[], &[Value::Fixed(dest), source]);
            }
            (Opcode::Set | Opcode::Copy | Opcode::Gcopy, &[dest, source]) => match source {
                Arg::Computed(root)
                    if !matches!(
                        self.terms[root].kind,
                        TermKind::Variable(_) | TermKind::Global(_)
                    ) =>
                {
                    self.expression(root, Some(plain(dest)));
                }
                Arg::Computed(leaf) => self.push(OpKind::Move, &[plain(dest)], &[self.leaf(leaf)]),
                _ => self.push(OpKind::Move, &[plain(dest)], &[plain(source)]),
            },
            (Opcode::Swap, &[first, second]) => {
                self.push(OpKind::Swap, &[first, second].map(plain), &[])
            }
            _ => self.by_the_table(opcode, args),
        }
    }

    fn by_the_table(&mut self, opcode: Opcode, args: &[Arg]) {
        let (mut results, mut reads) = (Vec::new(), Vec::new());
        for (spec, &arg) in opcode.operands().iter().zip(args) {
            match (spec.kind, arg) {
                (OperandKind::Dest, _) => results.push(plain(arg)),
                (OperandKind::Global, _) => reads.push(plain(arg)),
                (OperandKind::Value | OperandKind::Target | OperandKind::Count, _) => {
                    reads.push(self.operand(arg));
                }
                (_, Arg::Constant(_)) => reads.push(self.load(plain(arg), self.span)),
                _ => reads.push(self.operand(arg)),
            }
        }
        self.push(OpKind::Instruction(opcode), &results, &reads);
        if let (Flow::Jump | Flow::Branch, Some(op)) =
            (opcode.effects().flow, self.ops.list.last_mut())
        {
            op.jump = self.terms.lone_label(args[0]).map_or(Jump::Computed, Jump::To);
            self.has_odd_jump |= op.jump == Jump::Computed && matches!(args[0], Arg::Constant(_));
        }
    }

    fn keyword(&mut self, keyword: Keyword, args: &[Arg], clobbers: &Clobbers<'_>) {
        let (results, reads) = args.split_at(usize::from(keyword != Keyword::Return));
        let results = Vec::from_iter(results.iter().copied().map(plain));
        let mut reads = Vec::from_iter(reads.iter().map(|&arg| self.operand(arg)));
        let kind = match Way::of(keyword) {
            Some(Way::Launch) => OpKind::Call(Way::Launch, Registers::default()),
            Some(Way::Apply) => OpKind::Call(Way::Apply, Registers::ALL),
            Some(way) => OpKind::Call(way, clobbers.of(args[1], self.terms)),
            None if keyword == Keyword::Return => {
                reads.resize(1, Value::Fixed(Arg::Number(0)));
                OpKind::Return
            }
            None => {
                if let Value::Fixed(_) = reads[0] {
                    reads[0] = self.load(reads[0], self.span);
                }
                OpKind::Join
            }
        };
        let passed = &reads[usize::from(kind != OpKind::Return)..];
        for (&value, register) in passed.iter().zip(Reg::ALL) {
            if let Value::Temporary(temporary) = value {
                self.ops.hints[temporary as usize] = Some(register);
            }
        }
        self.push(kind, &results, &reads);
    }

    /// Emits what it takes to read `arg` now.
    fn operand(&mut self, arg: Arg) -> Value {
        match arg {
            Arg::Global(_) => self.load(plain(arg), self.span),
            Arg::Computed(root) => self.expression(root, None),
            _ => plain(arg),
        }
    }

    fn leaf(&self, id: TermId) -> Value {
        match self.terms[id].kind {
            TermKind::Variable(index) => Value::Variable(index),
            TermKind::Global(register) => Value::Fixed(Arg::Global(register)),
            _ => Value::Fixed(Arg::Constant(id)),
        }
    }

    /// Computes the term `root` from left to right, into `dest` if there is one.
    fn expression(&mut self, root: TermId, dest: Option<Value>) -> Value {
        let (terms, mut stack) = (self.terms, Vec::new());
        for id in terms.parts(root).map(TermId) {
            let term = terms[id];
            let is_leaf = term.first == id;
            let is_unary = !is_leaf && terms[Terms::right(id)].first == term.first;
            let count = if is_leaf {
                0
            } else if is_unary {
                1
            } else {
                2
            };
            let mut reads = stack.split_off(stack.len() - count);
            let opcode = match term.kind {
                _ if term.is_constant || self.is_full() => None,
                TermKind::Unary(UnaryOp::Neg) => Some(Opcode::Neg),
                TermKind::Unary(UnaryOp::Inv) => Some(Opcode::Inv),
                TermKind::Unary(_) => Some(Opcode::Not),
                TermKind::Binary(op) => {
                    reads.insert(0, Value::Fixed(Arg::Operator(op)));
                    Some(Opcode::Eval)
                }
                _ => None,
            };
            stack.push(match (opcode, self.leaf(id)) {
                (Some(opcode), _) => {
                    let result = dest.filter(|_| id == root).unwrap_or_else(|| self.temporary());
                    let is_long = term.span.end - term.span.start > LONGEST_SPAN;
                    let span =
                        if is_long { terms[terms[Terms::right(id)].first].span } else { term.span };
                    self.push_at(span, OpKind::Instruction(opcode), &[result], &reads);
                    result
                }
                (None, global @ Value::Fixed(Arg::Global(_))) if !self.is_full() => {
                    self.load(global, term.span)
                }
                (None, leaf) => leaf,
            });
        }
        stack[0]
    }

    fn temporary(&mut self) -> Value {
        self.ops.hints.push(None);
        Value::Temporary(self.ops.hints.len() as u32 - 1)
    }

    fn load(&mut self, value: Value, span: Span) -> Value {
        let temporary = self.temporary();
        self.push_at(span, OpKind::Move, &[temporary], &[value]);
        temporary
    }

    fn push(&mut self, kind: OpKind, results: &[Value], reads: &[Value]) {
        self.push_at(self.span, kind, results, reads);
    }

    fn push_at(&mut self, span: Span, kind: OpKind, results: &[Value], reads: &[Value]) {
        let first = self.ops.values.len();
        self.ops.values.extend(results.iter().chain(reads));
        self.ops.list.push(Op {
            kind,
            values: Run::new(first, self.ops.values.len()),
            result_count: results.len() as u8,
            jump: Jump::Nowhere,
            starts_statement: std::mem::take(&mut self.starts_statement),
            span,
        });
    }
}

/// An operand that needs nothing worked out.
fn plain(arg: Arg) -> Value {
    match arg {
        Arg::Variable(index) => Value::Variable(index),
        _ => Value::Fixed(arg),
    }
}
