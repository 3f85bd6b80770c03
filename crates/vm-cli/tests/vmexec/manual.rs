//! `docs/commands.md` and the README say what the commands do.

use crate::sandbox::Sandbox;

const PAGE: &str = include_str!("../../../../docs/commands.md");
const README: &str = include_str!("../../../../README.md");

/// The text of each fenced block of this language.
fn blocks(language: &str) -> impl Iterator<Item = &'static str> {
    [PAGE, README]
        .into_iter()
        .flat_map(|page| page.split("```"))
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

#[test]
fn every_option_in_the_help_is_described() {
    for command in ["vmasm", "vmexec"] {
        let help = Sandbox::with("").run(&format!("{command} --help")).output;
        let words = help.split(|character: char| !character.is_alphanumeric() && character != '-');
        let options = Vec::from_iter(words.filter(|word| word.len() > 1 && word.starts_with('-')));
        assert!(options.len() > 10, "{help}");
        for option in options {
            assert!(PAGE.contains(&format!("`{option}")), "{command} {option} is not described");
        }
    }
}

/// Each program on a page is `main.vm` for the transcript that follows it.
#[test]
fn the_transcripts_are_true() {
    assert!(blocks("vm").count() > 0 && blocks("vm").count() == blocks("console").count());
    for (source, transcript) in blocks("vm").zip(blocks("console")) {
        assert_eq!(Sandbox::with(source).replay(transcript), transcript);
    }
}
