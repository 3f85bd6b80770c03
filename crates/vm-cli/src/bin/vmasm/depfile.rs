//! The file of `--depfile`: a rule that tells make what the output was made from.

use std::path::{Path, PathBuf, absolute};

use vm_cli::files::{Input, Output};
use vm_report::{Failure, Status};

/// The path that the rule is for. Refuses a `depfile` that cannot go with `output`.
fn target<'a>(depfile: &Output, output: &'a Output) -> Result<&'a Path, Failure> {
    let Output::Path(target) = output else {
        let failure = Failure::new(Status::Usage, "`--depfile` needs an output that is a file");
        return Err(failure.help("name one with `-o FILE`"));
    };
    // A file that is yet to be made can only be known by its name.
    let place = |path: &Path| {
        let path = absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    if matches!(depfile, Output::Path(own) if place(own).is_some() && place(own) == place(target))
        || depfile.is_same_file_as(&Input::Path(target.clone()))
    {
        let message = format!("the depfile would overwrite the output, {output}");
        return Err(Failure::new(Status::Usage, message));
    }
    Ok(target)
}

/// Writes that `output` depends on `sources`, which came of reading `input`.
pub(crate) fn write(
    depfile: &Output,
    output: &Output,
    input: &Input,
    sources: &[PathBuf],
) -> Result<(), Failure> {
    let target = target(depfile, output)?;
    depfile.spare("the depfile", sources)?;
    if depfile.is_same_file_as(input) {
        let message = format!("the depfile would overwrite the program, {input}");
        return Err(Failure::new(Status::Usage, message));
    }
    let word = |path: &Path, role| {
        escaped(path, role).ok_or_else(|| {
            let path = path.display();
            let message = format!("cannot write {depfile}: make has no way to name `{path}`");
            Failure::new(Status::File, message).help("rename that file")
        })
    };
    let mut rules = word(target, Role::Target)?;
    rules.push(b':');
    for source in sources {
        rules.push(b' ');
        rules.extend(word(source, Role::Prerequisite)?);
    }
    rules.push(b'\n');
    // With a rule of its own, a file that has been deleted does not stop make.
    for source in sources.iter().filter(|source| input.path() != Some(source)) {
        rules.push(b'\n');
        rules.extend(word(source, Role::Target)?);
        rules.extend(b":\n");
    }
    depfile.write(|sink| sink.write_all(&rules))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Target,
    Prerequisite,
}

/// `path` as one word of a rule, unless make would take it for something else however it is written.
fn escaped(path: &Path, role: Role) -> Option<Vec<u8>> {
    let mut bytes = path.as_os_str().as_encoded_bytes().to_vec();
    // On Windows, make takes either slash, and knows a drive's colon from a rule's.
    if cfg!(windows) {
        bytes.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
    }
    let has_drive = cfg!(windows) && matches!(bytes[..], [_, b':', b'/', ..]);
    let (drive, bytes) = bytes.split_at(if has_drive { 2 } else { 0 });
    if bytes.iter().any(|byte| byte.is_ascii_control() || b";=|".contains(byte))
        || matches!(bytes, [b'~', ..] | [.., b'\\' | b')' | b'&' | b' '])
    {
        return None;
    }
    let (mut word, mut backslashes) = (drive.to_vec(), 0);
    for &byte in bytes {
        if b" #:*?[".contains(&byte) || (byte == b'%' && role == Role::Target) {
            // Backslashes are special only before such a character.
            word.extend(std::iter::repeat_n(b'\\', backslashes + 1));
        } else if byte == b'$' {
            word.push(b'$');
        }
        word.push(byte);
        backslashes = if byte == b'\\' { backslashes + 1 } else { 0 };
    }
    Some(word)
}
