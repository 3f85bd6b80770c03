//! Makes the sources and inputs that are too long to keep.
//!
//! They are streamed, because a child's peak memory counts from what its parent holds.

use std::io::{self, Write};

/// Writes `lines` lines, rounded up to a whole routine.
///
/// Each copy is [numbered], and `{next}` is the number of the one after it.
pub(super) fn repeat(template: &str, lines: usize, mut output: impl Write) -> io::Result<()> {
    let routines = lines.div_ceil(template.lines().count() + 1);
    for this in 0..routines {
        let routine =
            numbered(template, this).replace("{next}", &((this + 1) % routines).to_string());
        writeln!(output, "{routine}")?;
    }
    output.flush()
}

/// Writes a template, with [numbered] copies of what stands between the lines `{repeat}` and `{end}`.
///
/// Anywhere in it, `{copies}` is how many there are.
pub(super) fn expand(template: &str, copies: usize, mut output: impl Write) -> io::Result<()> {
    for part in template.replace("{copies}", &copies.to_string()).split("{end}\n") {
        let (once, repeated) = part.split_once("{repeat}\n").unwrap_or((part, ""));
        output.write_all(once.as_bytes())?;
        for this in 0..copies {
            output.write_all(numbered(repeated, this).as_bytes())?;
        }
    }
    output.flush()
}

/// `{this}` numbers the copy, and `{number}` varies with it.
fn numbered(template: &str, this: usize) -> String {
    template
        .replace("{this}", &this.to_string())
        .replace("{number}", &(this * 7919 % 10_007).to_string())
}

/// Writes lines of random words, which are the same each time.
pub(super) fn text(bytes: usize, mut output: impl Write) -> io::Result<()> {
    let mut seed = 1_u64;
    for _ in 0..bytes {
        seed = seed * 16_807 % 2_147_483_647;
        let byte = match (seed % 64) as u8 {
            letter @ 0..52 => b'a' + letter % 26,
            52 => b',',
            53 => b'\n',
            _ => b' ',
        };
        output.write_all(&[byte])?;
    }
    output.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_marked_parts_are_repeated() {
        let mut output = Vec::new();
        expand(
            "{copies}:\n{repeat}\na{this}\n{end}\n-\n{repeat}\n{number}\n{end}\n.",
            2,
            &mut output,
        )
        .unwrap();
        assert_eq!(output, b"2:\na0\na1\n-\n0\n7919\n.");
    }

    #[test]
    fn both_assemblers_get_exactly_the_lines_asked_for() {
        let templates = [
            include_str!("../../workloads/assemble/assemble.vm.in"),
            include_str!("../../workloads/assemble/assemble.x86_64.s.in"),
        ];
        for template in templates {
            let mut output = Vec::new();
            repeat(template, 1000, &mut output).unwrap();
            let source = String::from_utf8(output).unwrap();
            assert_eq!(source.lines().count(), 1000);
            assert!(!source.contains('{'));
        }
    }
}
