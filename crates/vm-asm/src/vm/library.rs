//! The standard library, which is built into the assembler.

/// Each part's name and text.
pub(super) const PARTS: &[(&str, &str)] = &[
    ("std:collections", include_str!("../../std/collections.vm")),
    ("std:sync", include_str!("../../std/sync.vm")),
    ("std:text", include_str!("../../std/text.vm")),
];

pub(super) fn text_of(name: &str) -> Option<&'static str> {
    PARTS.iter().find(|(part, _)| *part == name).map(|(_, text)| *text)
}

/// Whether programs see this name, if the library has it.
pub(super) fn is_public(name: &str) -> bool {
    !name.starts_with('_')
}

/// The part that has a public routine of this name.
pub(super) fn part_with(routine: &str) -> Option<&'static str> {
    let is_header = |line: &str| {
        line.split(' ').nth(1).and_then(|word| word.strip_prefix(':')) == Some(routine)
    };
    let has_it =
        |text: &str| text.lines().any(|line| line.starts_with(".proc ") && is_header(line));
    PARTS.iter().find(|(_, text)| is_public(routine) && has_it(text)).map(|(name, _)| *name)
}
