//! The wording of errors. Each function works out what was probably meant, and says what to type.

mod characters;
mod expressions;
mod form;
mod names;
mod operand_count;
mod operand_kind;
mod statements;

pub(super) use characters::foreign_comment;
pub(super) use expressions::{arithmetic, chained, negation_overflow, not_constant, syntax};
pub(super) use names::{
    constant_name, cycle, incomplete_constant, misplaced_colon, native_name, unknown_constant,
    unknown_label,
};
pub(super) use operand_count::operand_count;
pub(super) use operand_kind::{
    Remedy, address_out_of_range, count_out_of_range, operand_kind, same_destination, swapped_jump,
};
pub(super) use statements::unknown_statement;
