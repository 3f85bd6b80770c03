//! Register numbers, as types that cannot exceed 7.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! register_file {
    ($(#[$doc:meta])* $name:ident, $prefix:literal, $($register:ident)*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[repr(u8)]
        #[expect(missing_docs, reason = "a register's name says it all")]
        pub enum $name { $($register),* }

        impl $name {
            /// All eight, in order.
            pub const ALL: [Self; 8] = [$(Self::$register),*];

            /// The register with this number, if there is one.
            #[inline]
            pub fn new(index: usize) -> Option<Self> {
                Self::ALL.get(index).copied()
            }

            /// Its number, from 0 to 7.
            #[inline]
            pub const fn index(self) -> usize {
                self as usize
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}{}", $prefix, self.index())
            }
        }
    };
}

register_file! {
    /// One of a thread's own registers.
    Reg, "r", R0 R1 R2 R3 R4 R5 R6 R7
}

register_file! {
    /// One of the registers that all threads share.
    Global, "g", G0 G1 G2 G3 G4 G5 G6 G7
}

/// A register of either kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum AnyReg {
    /// `r0` to `r7`.
    Local(Reg),
    /// `g0` to `g7`.
    Global(Global),
}

impl fmt::Display for AnyReg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Local(register) => register.fmt(f),
            Self::Global(register) => register.fmt(f),
        }
    }
}
