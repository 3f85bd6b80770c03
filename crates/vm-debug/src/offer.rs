//! What every front end gives a program: two functions, and the words of its arguments.

use std::num::IntErrorKind;

use vm_bytecode::{Global, Opcode, VerifiedProgram};
use vm_exec::Host;

/// The host functions, and what each does.
pub const NATIVES: [(&str, &str); 2] = [
    ("clock", "Gives the nanoseconds since the run began."),
    ("random", "Gives a random number that is not negative."),
];

/// A host with the [`NATIVES`] and these `words`, and no ports yet.
pub fn host(words: &[Vec<u8>]) -> Host {
    Host::new()
        .words(words.iter().cloned())
        .native("clock", |call| {
            call.registers[0] = call.elapsed().as_nanos().try_into().unwrap_or(i64::MAX);
            Ok(())
        })
        .native("random", |call| {
            call.registers[0] = call.random();
            Ok(())
        })
}

/// The value of an argument, or why it has none.
pub fn integer(text: &str) -> Result<i64, String> {
    text.replace('_', "").parse::<i64>().map_err(|error| match error.kind() {
        IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
            format!("integers go from {} to {}", i64::MIN, i64::MAX)
        }
        _ => "expected a decimal integer, such as 30 or -7".to_owned(),
    })
}

/// For the global registers. A word that is no integer leaves its own at 0.
pub fn integers(words: &[Vec<u8>]) -> Vec<i64> {
    let value = |word: &Vec<u8>| integer(&String::from_utf8_lossy(word)).unwrap_or(0);
    words.iter().take(Global::ALL.len()).map(value).collect()
}

/// Whether `program` can see more of its arguments than fits in the global registers.
pub fn takes_any_words(program: &VerifiedProgram) -> bool {
    program.code.iter().any(|instr| instr.opcode() == Opcode::Arg)
}

/// Says what is wrong with `words`, if `program` would have no way to see some of them.
pub fn check_words(program: &VerifiedProgram, words: &[Vec<u8>]) -> Result<(), String> {
    let texts = words.iter().map(|word| String::from_utf8_lossy(word));
    let mut mistakes = texts.filter_map(|word| {
        integer(&word).err().map(|why| format!("invalid argument `{word}`: {why}"))
    });
    let excess = || {
        (words.len() > Global::ALL.len()).then(|| format!("{} arguments are given", words.len()))
    };
    mistakes.next().or_else(excess).filter(|_| !takes_any_words(program)).map_or(Ok(()), Err)
}
