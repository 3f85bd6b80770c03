//! Makes a long source for the assemblers out of the template of one routine.

use std::io::{self, Write};

/// Writes `lines` lines, rounded up to a whole routine.
///
/// In each copy, `{this}` and `{next}` number it and the one after it, and `{number}` varies.
/// The text is streamed, because a child's peak memory counts from what its parent holds.
pub(super) fn repeat(template: &str, lines: usize, mut output: impl Write) -> io::Result<()> {
    let routines = lines.div_ceil(template.lines().count() + 1);
    for this in 0..routines {
        let routine = template
            .replace("{this}", &this.to_string())
            .replace("{next}", &((this + 1) % routines).to_string())
            .replace("{number}", &(this * 7919 % 10_007).to_string());
        writeln!(output, "{routine}")?;
    }
    output.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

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
