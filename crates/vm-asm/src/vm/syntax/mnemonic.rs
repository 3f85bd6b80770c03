//! The words that start a statement.

use vm_bytecode::Opcode;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::vm) enum Mnemonic {
    Instruction(Opcode),
    Keyword(Keyword),
}

macro_rules! words {
    ($(#[$doc:meta])* $kind:ident { $(#[doc = $summary:literal] $name:ident $word:literal $operands:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(in crate::vm) enum $kind { $($name),* }

        impl $kind {
            pub(in crate::vm) const ALL: &[Self] = &[$(Self::$name),*];

            /// In any letter case.
            pub(in crate::vm) fn named(word: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|known| known.word().eq_ignore_ascii_case(word))
            }

            pub(in crate::vm) const fn word(self) -> &'static str {
                match self { $(Self::$name => $word),* }
            }

            /// The word with the names of its operands.
            pub(in crate::vm) const fn form(self) -> &'static str {
                match self { $(Self::$name => concat!($word, $operands)),* }
            }

            /// What it does, in one sentence that names the operands.
            pub(in crate::vm) const fn summary(self) -> &'static str {
                match self { $(Self::$name => $summary.trim_ascii()),* }
            }
        }
    };
}

words! {
    /// A statement that the assembler makes several instructions of.
    Keyword {
        /// Calls `target` with up to eight arguments, and puts its result in `dest`.
        Invoke "invoke" " dest target argument…",
        /// Calls `closure` with up to eight arguments, and puts its result in `dest`.
        Invokec "invokec" " dest closure argument…",
        /// Starts a thread at `target` with up to eight arguments, and puts its id in `dest`.
        Launch "launch" " dest target argument…",
        /// Waits for `thread`, puts its result in `dest`, and deletes it.
        Join "join" " dest thread",
        /// Leaves the routine with `value`, or without one with 0.
        Return "return" " value",
    }
}

words! {
    Directive {
        /// Gives `NAME` the `value` of a constant expression.
        Const ".const" " NAME value",
        /// Opens a routine with up to eight parameters.
        Proc ".proc" " :name parameter…",
        /// Declares variables of the routine, each of which starts at 0.
        Var ".var" " name…",
        /// Opens a table of constants, which follow on any number of lines.
        Table ".table" " NAME",
        /// Closes a routine or a table.
        End ".end" "",
        /// Gives `register` a `name`.
        Reg ".reg" " name register",
        /// Reads the file at `path` in this place, unless it has been read.
        Include ".include" " \"path\"",
    }
}

/// The start of each instruction's name as a number, which is far quicker to search for than text.
const KEYS: [u64; Opcode::ALL.len()] = {
    let mut keys = [0; Opcode::ALL.len()];
    let mut index = 0;
    while index < keys.len() {
        keys[index] = key(Opcode::ALL[index].mnemonic());
        index += 1;
    }
    keys
};

const fn key(word: &str) -> u64 {
    let (mut key, mut index) = (0, 0);
    while index < word.len() && index < size_of::<u64>() {
        key = key << u8::BITS | word.as_bytes()[index].to_ascii_lowercase() as u64;
        index += 1;
    }
    key
}

impl Mnemonic {
    /// What `word` stands for, in any letter case.
    pub(in crate::vm) fn named(word: &str) -> Option<Self> {
        let wanted = key(word);
        let opcode = KEYS.iter().position(|&key| key == wanted).map(|index| Opcode::ALL[index]);
        match opcode.filter(|opcode| opcode.mnemonic().eq_ignore_ascii_case(word)) {
            Some(opcode) => Some(Self::Instruction(opcode)),
            None => Keyword::named(word).map(Self::Keyword),
        }
    }
}
