//! The manual says what the commands do.

use std::fs;

use crate::sandbox::Sandbox;

const PAGE: &str = include_str!("../../../../docs/commands.md");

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

/// Each program on a page is `main.vm` for the transcripts that follow it.
#[track_caller]
fn check_transcripts(page: &str) {
    let (mut sandbox, mut count) = (Sandbox::with(""), 0);
    for block in page.split("```") {
        if let Some(source) = block.strip_prefix("vm\n") {
            sandbox = Sandbox::with("");
            fs::write(sandbox.path("main.vm"), source).unwrap();
        } else if let Some(transcript) = block.strip_prefix("console\n") {
            assert_eq!(sandbox.replay(transcript), transcript);
            count += 1;
        }
    }
    assert!(count > 0);
}

#[test]
fn the_transcripts_are_true() {
    check_transcripts(PAGE);
    check_transcripts(include_str!("../../../../README.md"));
    #[cfg(unix)]
    check_transcripts(include_str!("../../../../docs/editors.md"));
    #[cfg(target_os = "linux")]
    check_transcripts(include_str!("../../../../docs/handing-out.md"));
}
