//! Choosing each instruction's handler and laying out its operands.

use vm_bytecode::{Address, AnyReg, BinaryOp, Instr, Reg, Target, Value, VerifiedProgram};

use super::cursor::{Handler, OP_BYTES, Op, Operands};
use super::dispatch::{Dispatch, HandlerTable};
use super::steps::{self, B, C, Constant, Eval, Fourth, Small, Step};
use super::tails::{self, Next, Then};
use crate::engine::light;

/// Straight code is broken up after `longest_stretch` instructions, so that the fuel is looked at.
pub(super) fn lower<D: Dispatch>(
    program: &VerifiedProgram,
    table: &mut HandlerTable<D>,
    longest_stretch: usize,
) -> Box<[Op<D>]> {
    let mut stretch = 0;
    let lower_at = |address: Address| {
        let at = |address: Address| program.code.get(address as usize).unwrap_or(&Instr::Tstop);
        let [a, b, c, d] = [Reg::R0; 4];
        let mut operands = Operands { constant: 0, small: 0, jump: 0, address, a, b, c, d };
        stretch += 1;
        let next = (stretch < longest_stretch).then(|| at(address + 1));
        let handler =
            choose::<D>(&mut operands, at(address), next).filter(|_| stretch <= longest_stretch);
        if stretch > longest_stretch || !at(address).opcode().falls_through() {
            stretch = 0;
        }
        Op { link: D::link(handler.unwrap_or(tails::interpret::<D>), table), operands }
    };
    (0..program.end() + 1).map(lower_at).collect()
}

/// The tail that can stand in for `next`, after an instruction that writes `written`.
fn tail(next: Option<&Instr>, written: Option<Reg>) -> Then {
    use Target::Fixed;
    let tests_result = |value: Value| written.is_some_and(|dest| value == Value::Reg(dest));
    match next.copied() {
        Some(Instr::Jump { target: Fixed(_) }) => Then::Jump,
        Some(Instr::Jz { target: Fixed(_), value }) if tests_result(value) => Then::Jz,
        Some(Instr::Jnz { target: Fixed(_), value }) if tests_result(value) => Then::Jnz,
        Some(Instr::Call { target: Fixed(_) }) => Then::Call,
        Some(Instr::Ret) => Then::Ret,
        _ => Then::Next,
    }
}

/// Stores an operand in `op`, and evaluates `$then` with `$source` naming the place.
macro_rules! place {
    // In `b`, or in `constant`.
    ($op:ident, first $value:expr => $source:ident, $then:expr) => {
        place!($op, $value, b B, |number| constant Constant = number => $source, $then)
    };
    // In `d`, or in `constant`.
    ($op:ident, third $value:expr => $source:ident, $then:expr) => {
        place!($op, $value, d Fourth, |number| constant Constant = number => $source, $then)
    };
    // In `c`, or in `small` if it fits there.
    ($op:ident, second $value:expr => $source:ident, $then:expr) => {
        place!($op, $value, c C, |number| small Small = number.try_into().ok()? => $source, $then)
    };
    ($op:ident, $value:expr, $field:ident $register:ident,
     |$number:ident| $slot:ident $constant:ident = $stored:expr => $source:ident, $then:expr) => {
        match $value {
            Value::Reg(register) => {
                $op.$field = register;
                type $source = $register;
                $then
            }
            Value::Const($number) => {
                $op.$slot = $stored;
                type $source = $constant;
                $then
            }
        }
    };
}

fn plain<D: Dispatch, S: Step>() -> Handler<D> {
    tails::joined::<D, S, Next>
}

/// Fills in `op` for `instr` and gives its handler, unless it is one for the reference engine.
fn choose<D: Dispatch>(
    op: &mut Operands,
    instr: &Instr,
    next: Option<&Instr>,
) -> Option<Handler<D>> {
    use AnyReg::{Global, Local};
    use Target::{Computed, Fixed};

    let otherwise = tail(next, None);
    let mut writing = |dest: Reg| {
        op.a = dest;
        tail(next, Some(dest))
    };
    Some(match *instr {
        Instr::Set { dest, value } => copy::<D>(writing(dest), op, Value::Const(value)),
        Instr::Copy { dest, value } => copy::<D>(writing(dest), op, value),
        Instr::Addr { dest } => copy::<D>(writing(dest), op, Value::Const(op.address.into())),
        Instr::Gcopy { dest: Local(dest), source: Local(source) } => {
            copy::<D>(writing(dest), op, Value::Reg(source))
        }
        Instr::Gcopy { dest: Local(dest), source: Global(source) } => {
            let then = writing(dest);
            op.small = source as i32;
            then.after::<D, steps::ReadGlobal>()
        }
        Instr::Gcopy { dest: Global(dest), source: Local(source) } => {
            (op.small, op.b) = (dest as i32, source);
            plain::<D, steps::WriteGlobal<B>>()
        }
        Instr::Gset { global, value } => {
            (op.small, op.constant) = (global as i32, value);
            plain::<D, steps::WriteGlobal<Constant>>()
        }
        Instr::Gadd { dest, global, value } => {
            (op.a, op.small) = (dest, global as i32);
            place!(op, first value => V, plain::<D, steps::AddToGlobal<V>>())
        }
        Instr::Swap { first, second } => {
            (op.a, op.b) = (first, second);
            plain::<D, steps::Swap>()
        }
        Instr::Eval { dest, op: operator, left, right } => {
            eval::<D>(writing(dest), op, operator, left, right)?
        }
        Instr::Not { dest, value } => {
            eval::<D>(writing(dest), op, BinaryOp::Eq, value, Value::Const(0))?
        }
        Instr::Inv { dest, value } => {
            eval::<D>(writing(dest), op, BinaryOp::Xor, value, Value::Const(-1))?
        }
        Instr::Neg { dest, value } => {
            eval::<D>(writing(dest), op, BinaryOp::Sub, Value::Const(0), value)?
        }

        Instr::Jump { target: Fixed(target) } => branch::<D>(op, Then::Jump, target),
        Instr::Call { target: Fixed(target) } => branch::<D>(op, Then::Call, target),
        Instr::Jz { target: Fixed(target), value } => branch_on::<D>(op, Then::Jz, target, value)?,
        Instr::Jnz { target: Fixed(target), value } => {
            branch_on::<D>(op, Then::Jnz, target, value)?
        }
        Instr::Jump { target: Computed(register) } => {
            on::<D>(op, register, tails::jump_computed::<D>)
        }
        Instr::Call { target: Computed(register) } => {
            on::<D>(op, register, tails::call_computed::<D>)
        }
        Instr::Apply { closure } => on::<D>(op, closure, tails::apply::<D>),
        Instr::Ret => Then::Ret.alone::<D>(),
        Instr::Tstop => tails::stop::<D>,

        Instr::Push { value } => {
            place!(op, first value => V, otherwise.after::<D, steps::Push<V>>())
        }
        Instr::Pop { dest } => writing(dest).after::<D, steps::Pop>(),
        Instr::Drop { count } => {
            place!(op, first count => N, otherwise.after::<D, steps::Drop<N>>())
        }
        Instr::Sget { dest, depth } => {
            let then = writing(dest);
            place!(op, second depth => I, then.after::<D, steps::StackGet<I>>())
        }
        Instr::Sset { depth, value } => {
            place!(op, second depth => I, place!(op, first value => V, plain::<D, steps::StackSet<I, V>>()))
        }

        Instr::Enter { count } => {
            op.small = light(count.into())? as i32;
            plain::<D, steps::Enter>()
        }
        Instr::Leave { count } => {
            op.small = count.cast_signed();
            otherwise.after::<D, steps::Leave>()
        }
        Instr::Save { value } => {
            place!(op, first value => V, otherwise.after::<D, steps::Save<V>>())
        }
        Instr::Restore { dest } => writing(dest).after::<D, steps::Restore>(),
        Instr::Fget { dest, depth } => {
            let then = writing(dest);
            op.small = depth.cast_signed();
            then.after::<D, steps::SlotGet>()
        }
        Instr::Fset { depth, value } => {
            op.small = depth.cast_signed();
            place!(op, first value => V, otherwise.after::<D, steps::SlotSet<V>>())
        }

        Instr::Aget { dest, array, index } => {
            let then = writing(dest);
            op.b = array;
            place!(op, second index => I, then.after::<D, steps::CellGet<I>>())
        }
        Instr::Bget { dest, buffer, index } => {
            let then = writing(dest);
            op.b = buffer;
            place!(op, second index => I, then.after::<D, steps::ByteGet<I>>())
        }
        Instr::Aset { array, index, value } => {
            op.a = array;
            place!(op, second index => I, place!(op, first value => V, plain::<D, steps::CellSet<I, V>>()))
        }
        Instr::Bset { buffer, index, value } => {
            op.a = buffer;
            place!(op, second index => I, place!(op, first value => V, plain::<D, steps::ByteSet<I, V>>()))
        }
        Instr::Aadd { dest, array, index, value } => {
            (op.a, op.b) = (dest, array);
            place!(op, second index => I, place!(op, third value => V, plain::<D, steps::AddToCell<I, V>>()))
        }
        Instr::Table { dest, name } => {
            (op.a, op.small) = (dest, name.0.cast_signed());
            plain::<D, steps::Table>()
        }
        Instr::Len { dest, object } => {
            (op.a, op.b) = (dest, object);
            plain::<D, steps::Length>()
        }
        Instr::Array { dest, length } => {
            op.a = dest;
            place!(op, first length => N, plain::<D, steps::NewArray<N>>())
        }
        Instr::Tuple { dest, count } => {
            (op.a, op.constant) = (dest, light(count.into())?);
            plain::<D, steps::NewTuple>()
        }

        Instr::Getb { dest, port } => {
            op.a = dest;
            place!(op, second port => P, plain::<D, steps::GetByte<P>>())
        }
        Instr::Putb { port, byte } => {
            place!(op, second port => P, place!(op, first byte => V, plain::<D, steps::PutByte<P, V>>()))
        }

        Instr::Spawn { dest, target: Fixed(target) } => {
            op.constant = target.into();
            on::<D>(op, dest, plain::<D, steps::Spawn>())
        }
        Instr::Spawna { dest, target: Fixed(target) } => {
            op.constant = target.into();
            on::<D>(op, dest, plain::<D, steps::SpawnDetached>())
        }
        Instr::Tself { dest } => on::<D>(op, dest, plain::<D, steps::OwnId>()),
        Instr::Twait { thread } => on::<D>(op, thread, plain::<D, steps::Join>()),
        Instr::Tdel { thread } => on::<D>(op, thread, plain::<D, steps::Delete>()),
        Instr::Tget { dest, thread, register } => {
            (op.a, op.b, op.c) = (dest, thread, register);
            plain::<D, steps::ReadRegister>()
        }
        Instr::Send { thread, value } => {
            op.a = thread;
            place!(op, first value => V, plain::<D, steps::Send<V>>())
        }
        Instr::Recv { dest } => on::<D>(op, dest, plain::<D, steps::Receive>()),
        Instr::Csend { channel, value } => {
            op.a = channel;
            place!(op, first value => V, plain::<D, steps::ChannelSend<V>>())
        }
        Instr::Crecv { dest, ok, channel } => {
            (op.a, op.b, op.c) = (dest, ok, channel);
            plain::<D, steps::ChannelReceive>()
        }
        _ => return None,
    })
}

fn on<D: Dispatch>(op: &mut Operands, register: Reg, handler: Handler<D>) -> Handler<D> {
    op.a = register;
    handler
}

fn branch<D: Dispatch>(op: &mut Operands, kind: Then, target: Address) -> Handler<D> {
    const _: () = assert!(vm_bytecode::MAX_INSTRUCTIONS < (i32::MAX as isize / OP_BYTES) as usize);
    op.jump = (target as i32 - op.address as i32) * OP_BYTES as i32;
    kind.alone::<D>()
}

fn branch_on<D: Dispatch>(
    op: &mut Operands,
    kind: Then,
    target: Address,
    value: Value,
) -> Option<Handler<D>> {
    let Value::Reg(register) = value else { return None };
    op.a = register;
    Some(branch::<D>(op, kind, target))
}

fn copy<D: Dispatch>(then: Then, op: &mut Operands, value: Value) -> Handler<D> {
    place!(op, first value => V, then.after::<D, steps::Copy<V>>())
}

fn eval<D: Dispatch>(
    then: Then,
    op: &mut Operands,
    operator: BinaryOp,
    left: Value,
    right: Value,
) -> Option<Handler<D>> {
    match (left, right) {
        (Value::Reg(left), Value::Reg(right)) => {
            (op.b, op.c) = (left, right);
            by_operator::<D, B, C>(operator, then)
        }
        (Value::Reg(left), Value::Const(right)) => {
            (op.b, op.constant) = (left, right);
            if operator.divides() && right > 0 && right.count_ones() == 1 {
                (op.small, op.constant) = (right.ilog2() as i32, right - 1);
                return match operator {
                    BinaryOp::Div => Some(then.after::<D, steps::DivByPowerOfTwo>()),
                    BinaryOp::Rem => Some(then.after::<D, steps::RemByPowerOfTwo>()),
                    _ => by_operator::<D, B, Constant>(BinaryOp::And, then),
                };
            }
            by_operator::<D, B, Constant>(operator, then)
        }
        (Value::Const(left), Value::Reg(right)) => {
            (op.constant, op.c) = (left, right);
            by_operator::<D, Constant, C>(operator, then)
        }
        (Value::Const(left), Value::Const(right)) => {
            Some(copy::<D>(then, op, Value::Const(operator.apply(left, right).ok()?)))
        }
    }
}

fn by_operator<D: Dispatch, L: steps::Source, R: steps::Source>(
    operator: BinaryOp,
    then: Then,
) -> Option<Handler<D>> {
    macro_rules! among {
        ($($name:ident)*) => {
            match operator {
                $(BinaryOp::$name => Some(then.after::<D, Eval<{ BinaryOp::$name as usize }, L, R>>()),)*
                _ => None,
            }
        };
    }
    among!(
        Add Sub Mul Div Rem Mod WrappingAdd WrappingSub WrappingMul Lt Gt Le Ge Eq Ne
        And Or Xor Shl Shr LogicalShr LogicalAnd LogicalOr
    )
}
