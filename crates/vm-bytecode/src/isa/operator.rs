//! The operators. The constant folder and the interpreters all compute with these functions.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Why an operator has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ArithmeticError {
    /// The exact result does not fit in 64 bits.
    #[error("arithmetic overflow")]
    Overflow,
    /// The right side of `/`, `%` or `mod` is zero.
    #[error("division by zero")]
    DivisionByZero,
    /// A shift count is outside 0 to 63.
    #[error("shift count out of range (0 to 63)")]
    ShiftCount,
}

macro_rules! binary_operators {
    ($($(#[$doc:meta])* $name:ident $symbol:literal,)*) => {
        /// An operator with two operands.
        // Files number the variants by position: append only.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum BinaryOp { $($(#[$doc])* $name),* }

        impl BinaryOp {
            /// Every operator, in the order of its number in a file.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// How it is written in source text.
            pub const fn symbol(self) -> &'static str {
                match self { $(Self::$name => $symbol),* }
            }
        }
    };
}

binary_operators! {
    /// The exact sum.
    Add "+",
    /// The exact difference.
    Sub "-",
    /// The exact product.
    Mul "*",
    /// The quotient, rounded toward zero.
    Div "/",
    /// The remainder of [`Div`](Self::Div), with the sign of the left side.
    Rem "%",
    /// The remainder that is never negative.
    Mod "mod",
    /// The sum, wrapping around.
    WrappingAdd "+%",
    /// The difference, wrapping around.
    WrappingSub "-%",
    /// The product, wrapping around.
    WrappingMul "*%",
    /// 1 if less, else 0.
    Lt "<",
    /// 1 if greater, else 0.
    Gt ">",
    /// 1 if less or equal, else 0.
    Le "<=",
    /// 1 if greater or equal, else 0.
    Ge ">=",
    /// 1 if equal, else 0.
    Eq "==",
    /// 1 if different, else 0.
    Ne "!=",
    /// Bitwise and.
    And "&",
    /// Bitwise or.
    Or "|",
    /// Bitwise exclusive or.
    Xor "^",
    /// Shift left; bits fall off.
    Shl "<<",
    /// Shift right, keeping the sign.
    Shr ">>",
    /// Shift right, filling with zeros.
    LogicalShr ">>>",
    /// 1 if neither side is 0, else 0.
    LogicalAnd "&&",
    /// 1 if either side is not 0, else 0.
    LogicalOr "||",
}

impl BinaryOp {
    /// Computes `left op right`.
    // Inlined so that a caller with a constant operator gets only that operator's code.
    #[inline(always)]
    pub fn apply(self, left: i64, right: i64) -> Result<i64, ArithmeticError> {
        use ArithmeticError::Overflow;
        Ok(match self {
            Self::Add => left.checked_add(right).ok_or(Overflow)?,
            Self::Sub => left.checked_sub(right).ok_or(Overflow)?,
            Self::Mul => left.checked_mul(right).ok_or(Overflow)?,
            Self::Div => left.checked_div(divisor(right)?).ok_or(Overflow)?,
            Self::Rem => left.wrapping_rem(divisor(right)?),
            Self::Mod => left.wrapping_rem_euclid(divisor(right)?),
            Self::WrappingAdd => left.wrapping_add(right),
            Self::WrappingSub => left.wrapping_sub(right),
            Self::WrappingMul => left.wrapping_mul(right),
            Self::Lt => i64::from(left < right),
            Self::Gt => i64::from(left > right),
            Self::Le => i64::from(left <= right),
            Self::Ge => i64::from(left >= right),
            Self::Eq => i64::from(left == right),
            Self::Ne => i64::from(left != right),
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::Shl => left << shift_count(right)?,
            Self::Shr => left >> shift_count(right)?,
            Self::LogicalShr => (left.cast_unsigned() >> shift_count(right)?).cast_signed(),
            Self::LogicalAnd => i64::from((left != 0) & (right != 0)),
            Self::LogicalOr => i64::from((left | right) != 0),
        })
    }

    /// Whether this is one of `<`, `>`, `<=`, `>=`, `==` and `!=`.
    pub const fn is_comparison(self) -> bool {
        matches!(self, Self::Lt | Self::Gt | Self::Le | Self::Ge | Self::Eq | Self::Ne)
    }

    /// Whether a right side of zero is a fault.
    pub const fn divides(self) -> bool {
        matches!(self, Self::Div | Self::Rem | Self::Mod)
    }
}

#[inline(always)]
fn divisor(value: i64) -> Result<i64, ArithmeticError> {
    if value == 0 { Err(ArithmeticError::DivisionByZero) } else { Ok(value) }
}

#[inline(always)]
fn shift_count(value: i64) -> Result<i64, ArithmeticError> {
    if (0..64).contains(&value) { Ok(value) } else { Err(ArithmeticError::ShiftCount) }
}

impl fmt::Display for BinaryOp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.symbol())
    }
}

/// An operator with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOp {
    /// The exact negation.
    Neg,
    /// Every bit flipped.
    Inv,
    /// 1 for 0, else 0.
    Not,
}

impl UnaryOp {
    /// Computes `op value`.
    #[inline(always)]
    pub fn apply(self, value: i64) -> Result<i64, ArithmeticError> {
        match self {
            Self::Neg => value.checked_neg().ok_or(ArithmeticError::Overflow),
            Self::Inv => Ok(!value),
            Self::Not => Ok(i64::from(value == 0)),
        }
    }

    /// How it is written in source text.
    pub const fn symbol(self) -> &'static str {
        match self {
            Self::Neg => "-",
            Self::Inv => "~",
            Self::Not => "!",
        }
    }
}
