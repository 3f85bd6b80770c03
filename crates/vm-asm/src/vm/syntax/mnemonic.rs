//! The words that start a statement.

use vm_bytecode::Opcode;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::vm) enum Mnemonic {
    Instruction(Opcode),
    Keyword(Keyword),
}

macro_rules! words {
    ($(#[$doc:meta])* $kind:ident { $($name:ident $word:literal $operands:literal,)* }) => {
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
        }
    };
}

words! {
    /// A statement that the assembler makes several instructions of.
    Keyword {
        Invoke "invoke" " dest target argument…",
        Invokec "invokec" " dest closure argument…",
        Launch "launch" " dest target argument…",
        Join "join" " dest thread",
        Return "return" " value",
    }
}

words! {
    Directive {
        Const ".const" " NAME value",
        Proc ".proc" " :name parameter…",
        Var ".var" " name…",
        Table ".table" " NAME",
        End ".end" "",
        Reg ".reg" " name register",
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
