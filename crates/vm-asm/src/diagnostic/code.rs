//! The kinds of diagnostic. Users search for and match on their codes: never reuse one.

use std::fmt;

use super::Severity;

macro_rules! codes {
    ($($(#[$doc:meta])* $code:literal $name:ident,)*) => {
        /// A kind of diagnostic. It displays as its stable code, such as `E010`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code { $($(#[$doc])* $name),* }

        impl Code {
            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The stable code.
            pub const fn as_str(self) -> &'static str {
                match self { $(Self::$name => $code),* }
            }
        }
    };
}

codes! {
    /// The file is not text.
    "E001" NotText,
    /// A byte outside a comment cannot be decoded.
    "E002" Encoding,
    /// The source goes beyond one of the assembler's limits.
    "E003" Limit,
    /// A character has no meaning in the language.
    "E004" Character,
    /// A comment starts with something other than `#`.
    "E005" Comment,
    /// A number is misspelt.
    "E006" Number,
    /// A number does not fit in 64 bits.
    "E007" NumberRange,
    /// A string or a character literal is not closed, or is wrong inside.
    "E008" Quoted,
    /// There is no such instruction.
    "E010" UnknownInstruction,
    /// There is no such directive.
    "E011" UnknownDirective,
    /// Two statements stand on one line.
    "E012" TwoStatements,
    /// A label's colon is missing or misplaced.
    "E013" LabelSyntax,
    /// A constant or a host function lacks a valid name.
    "E014" Name,
    /// There are too few operands or too many.
    "E020" OperandCount,
    /// The operands are in the wrong order.
    "E021" OperandOrder,
    /// An operand is of the wrong kind.
    "E022" OperandKind,
    /// A global register stands where a local one must, or the other way round.
    "E023" RegisterKind,
    /// There is no such register.
    "E024" UnknownRegister,
    /// Two results go to one register.
    "E025" SameDestination,
    /// An address is outside the program, or a count out of range.
    "E026" OperandRange,
    /// There is no such label.
    "E030" UnknownLabel,
    /// There is no such constant.
    "E031" UnknownConstant,
    /// A name is defined twice.
    "E032" Duplicate,
    /// A constant depends on itself.
    "E033" Cycle,
    /// An expression is incomplete or wrongly put together.
    "E040" Expression,
    /// An expression as an operand lacks its parentheses.
    "E041" BareExpression,
    /// A register or a string stands in a constant expression.
    "E042" NotConstant,
    /// Computing a constant expression faults.
    "E043" Arithmetic,
    /// The file is written in another of the languages.
    "E050" OtherLanguage,
    /// A `.pp` function lacks its `DEF`, `RETURN` or `END`, or a statement its verb.
    "E051" Structure,
    /// There is no such function.
    "E052" UnknownFunction,
    /// There is no such variable or argument.
    "E053" UnknownVariable,
    /// A function or a routine is given too few arguments or too many.
    "E054" ArgumentCount,
    /// A `.pp` program has no function `MAIN`.
    "E055" NoMain,
    /// P-code ends in the middle of an instruction or a cell.
    "E060" CutOff,
    /// A jump or a call leads into the middle of a p-code instruction.
    "E061" MidInstruction,
    /// A routine or a table lacks its `.end`, or an `.end` closes nothing.
    "E070" Unclosed,
    /// A statement or a register stands in a routine and may not, or the other way round.
    "E071" Misplaced,
    /// A jump or a call leads into the middle of a routine, or a jump out of one.
    "E072" Crossing,
    /// A file cannot be included.
    "E073" Include,
    /// Code can never run.
    "W001" Unreachable,
    /// A divisor is the constant zero.
    "W002" ZeroDivisor,
    /// A thread made by `spawna` is waited for.
    "W003" WaitOnSpawna,
    /// A constant operand makes its instruction fault.
    "W004" CertainFault,
    /// A conditional jump tests a label and goes to a register.
    "W005" SwappedJump,
    /// A name in p-code stands where its number is unlikely to be meant.
    "W006" MisplacedName,
    /// Plain code runs on into a label that is also called.
    "W007" FallsIntoCall,
    /// A variable is never used.
    "W008" UnusedVariable,
}

impl Code {
    /// Whether this kind is an error or a warning.
    pub fn severity(self) -> Severity {
        if self.as_str().starts_with('W') { Severity::Warning } else { Severity::Error }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
