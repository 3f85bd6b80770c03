//! Looks instructions up by name.

use vm_bytecode::Opcode;

/// Each mnemonic as a number, which is far quicker to search for than text.
const KEYS: [u128; Opcode::ALL.len()] = {
    let mut keys = [0; Opcode::ALL.len()];
    let mut index = 0;
    while index < keys.len() {
        keys[index] =
            key(Opcode::ALL[index].mnemonic()).expect("a mnemonic has at most 16 letters");
        index += 1;
    }
    keys
};

const fn key(word: &str) -> Option<u128> {
    if word.len() > size_of::<u128>() {
        return None;
    }
    let (mut key, mut rest) = (0, word.as_bytes());
    while let [first, others @ ..] = rest {
        key = key << u8::BITS | first.to_ascii_lowercase() as u128;
        rest = others;
    }
    Some(key)
}

/// The instruction that `word`, a token or a name, stands for in any letter case.
pub(super) fn opcode(word: &str) -> Option<Opcode> {
    let wanted = key(word)?;
    KEYS.iter().position(|&key| key == wanted).map(|index| Opcode::ALL[index])
}
