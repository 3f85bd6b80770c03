//! The `.vmb` file: a 16-byte header, then the payload in bincode's standard configuration.
//!
//! The payload is its own length, as four little-endian bytes, a [`Program`] and, from format 2 on,
//! an [`Annex`]. The length tells a file that was cut short from one that was changed.

mod annex;
mod capped;

use bincode::config::{self, Config};
use bincode::error::DecodeError;
use bincode::serde::encode_into_std_write;
use serde::Deserialize;

use self::annex::Annex;
pub(crate) use self::capped::{capped, capped_texts, optional_text, text};
use crate::{Address, Flaw, Instr, MAX_INSTRUCTIONS, Program, VerifiedProgram, VerifyError};

/// The newest version that [`encode`] writes and [`decode`] reads.
pub const FORMAT_VERSION: u32 = 2;

/// The size of the largest file.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// The line ends and the high bit do not survive a transfer in text mode.
const MAGIC: [u8; 8] = *b"\x89VMB\r\n\x1a\n";
const CHECKSUM_AT: usize = 12;
const HEADER_BYTES: usize = 16;

/// bincode counts a number at its full width, however short it is in the file.
const DECODE_LIMIT: usize = 4 * MAX_FILE_BYTES;

fn wire_format() -> impl Config {
    config::standard().with_limit::<DECODE_LIMIT>()
}

/// Why bytes are not a program, or a program cannot become a file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// There are no bytes at all.
    #[error("the file is empty")]
    Empty,
    /// The bytes are some other kind of file.
    #[error("the file is not bytecode")]
    NotBytecode,
    /// The signature shows that line ends were converted.
    #[error("the file was damaged by a transfer in text mode; copy it again in binary mode")]
    TextModeTransfer,
    /// The end is missing.
    #[error("the file is cut short; copy it or assemble it again")]
    CutShort,
    /// The bytes are not those that were written.
    #[error("the file is damaged: its checksum does not match; copy it or assemble it again")]
    Damaged,
    /// A later release wrote the file.
    #[error(
        "the file is in format version {found}, and this release reads versions up to \
         {FORMAT_VERSION}; upgrade to a newer release, or assemble the source again with this one"
    )]
    NewerVersion {
        /// The file's version.
        found: u32,
    },
    /// The file is, or would be, larger than [`MAX_FILE_BYTES`].
    #[error("the file is larger than the limit of {} MiB for bytecode", MAX_FILE_BYTES >> 20)]
    TooLarge,
    /// The system refused the memory for what the file holds.
    #[error("there is not enough memory for the program")]
    OutOfMemory,
    /// The checksum matches, but the bytes do not follow the format.
    #[error("the file is not valid bytecode: {0}")]
    Malformed(&'static str),
    /// The program in the file may not run.
    #[error(transparent)]
    Invalid(#[from] VerifyError),
}

/// Whether `bytes` begin as a bytecode file does, even a damaged one.
pub fn starts_like_bytecode(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC[..4])
}

/// The format version that the header of `file` states, whether or not this release can read it.
pub fn format_of(file: &[u8]) -> Option<u32> {
    take_u32(&mut file.strip_prefix(&MAGIC)?).ok()
}

/// The bytes of a `.vmb` file, in the oldest format that holds `program`. They depend on nothing else.
pub fn encode(program: &VerifiedProgram) -> Result<Vec<u8>, FileError> {
    let annex = Annex::of(program);
    let mut file = Vec::from(MAGIC);
    file.extend(u32::to_le_bytes(if annex.is_some() { 2 } else { 1 }));
    file.resize(HEADER_BYTES + 4, 0);
    let written = match annex {
        Some(annex) => encode_into_std_write((&**program, annex), &mut file, wire_format()),
        None => encode_into_std_write(&**program, &mut file, wire_format()),
    };
    if written.is_err() || file.len() > MAX_FILE_BYTES {
        return Err(FileError::TooLarge);
    }
    let (header, payload) = file.split_at_mut(HEADER_BYTES);
    let length = payload.len() as u32;
    payload[..4].copy_from_slice(&length.to_le_bytes());
    header[CHECKSUM_AT..].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
    Ok(file)
}

/// Reads and verifies a `.vmb` file. Any bytes may be given.
pub fn decode(file: &[u8]) -> Result<VerifiedProgram, FileError> {
    let (version, body) = checked_body(file)?;
    let mut rest = body;
    let mut program: Program = take(&mut rest).map_err(|error| explain(body, &error))?;
    if let Some(at) = program.code.iter().position(|instr| instr.opcode().format() > version) {
        return Err(VerifyError::Code { address: at as Address, flaw: Flaw::Undecodable }.into());
    }
    if version >= 2 {
        let annex: Annex = take(&mut rest).map_err(|error| explain(body, &error))?;
        annex.add_to(&mut program).map_err(FileError::Malformed)?;
    }
    if !rest.is_empty() {
        return Err(FileError::Malformed("there are bytes after the end of the program"));
    }
    Ok(program.verify()?)
}

/// The version and the program's bytes, once the header, the length and the checksum agree with them.
fn checked_body(file: &[u8]) -> Result<(u32, &[u8]), FileError> {
    let mut rest = file.strip_prefix(&MAGIC).ok_or_else(|| wrong_signature(file))?;
    let version = match take_u32(&mut rest)? {
        0 => return Err(FileError::Malformed("there is no format version 0")),
        found if found > FORMAT_VERSION => return Err(FileError::NewerVersion { found }),
        known => known,
    };
    if file.len() > MAX_FILE_BYTES {
        return Err(FileError::TooLarge);
    }
    let checksum = take_u32(&mut rest)?;
    let actual_length = rest.len() as u32;
    let stated_length = take_u32(&mut rest)?;
    let matches_with = |length: u32| {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&length.to_le_bytes());
        hasher.update(rest);
        hasher.finalize() == checksum
    };
    if !matches_with(stated_length) {
        // If the checksum fits the true length, it is the stated one that was changed.
        let cut_short = actual_length < stated_length && !matches_with(actual_length);
        return Err(if cut_short { FileError::CutShort } else { FileError::Damaged });
    }
    if stated_length != actual_length {
        return Err(FileError::Malformed("the payload is not as long as it says"));
    }
    Ok((version, rest))
}

fn wrong_signature(file: &[u8]) -> FileError {
    let converted = [b"\x89VMB\n\x1a".as_slice(), b"\x89VMB\r\r\n", b"\x89VMB\r\n\x1a\r\n"];
    if file.is_empty() {
        FileError::Empty
    } else if MAGIC.starts_with(file) {
        FileError::CutShort
    } else if converted.iter().any(|signature| file.starts_with(signature)) {
        FileError::TextModeTransfer
    } else {
        FileError::NotBytecode
    }
}

fn take_u32(bytes: &mut &[u8]) -> Result<u32, FileError> {
    let (number, rest) = bytes.split_first_chunk().ok_or(FileError::CutShort)?;
    *bytes = rest;
    Ok(u32::from_le_bytes(*number))
}

fn take<'f, T: Deserialize<'f>>(bytes: &mut &'f [u8]) -> Result<T, DecodeError> {
    let (value, used) = bincode::serde::borrow_decode_from_slice(bytes, wire_format())?;
    *bytes = &bytes[used..];
    Ok(value)
}

/// Names the place of a decoding error, which bincode does not.
fn explain(mut body: &[u8], error: &DecodeError) -> FileError {
    if matches!(error, DecodeError::OtherString(message) if message == capped::OUT_OF_MEMORY) {
        return FileError::OutOfMemory;
    }
    let count = take::<u64>(&mut body).unwrap_or(0);
    if count > MAX_INSTRUCTIONS as u64 {
        return VerifyError::TooMany { what: "instructions", limit: MAX_INSTRUCTIONS }.into();
    }
    match (0..count as Address).find(|_| take::<Instr>(&mut body).is_err()) {
        Some(address) => VerifyError::Code { address, flaw: Flaw::Undecodable }.into(),
        None => FileError::Malformed(match error {
            DecodeError::UnexpectedEnd { .. } | DecodeError::LimitExceeded => {
                "a list or a string runs past the end of the file"
            }
            DecodeError::Utf8 { .. } => "a name or a source text is not UTF-8",
            _ => "the tables after the code cannot be read",
        }),
    }
}
