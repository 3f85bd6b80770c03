//! `docs/finding-bugs.md` shows what the commands really print.

use std::fs;

use crate::sandbox::Sandbox;

const PAGE: &str = include_str!("../../../../docs/finding-bugs.md");
const EXAMPLE: &str = include_str!("../../../../examples/bank.vm");

/// A `vm` block quotes the example, a `diff` block changes it, and a `console` block runs it.
#[test]
fn the_page_is_true() {
    let sandbox = Sandbox::with("");
    fs::create_dir(sandbox.path("examples")).unwrap();
    let (mut source, mut transcripts) = (EXAMPLE.to_owned(), 0);
    for (language, block) in PAGE.split("```").filter_map(|block| block.split_once('\n')) {
        let marked = |mark| {
            let lines = block.split_inclusive('\n');
            String::from_iter(lines.filter_map(|line| line.strip_prefix(mark)))
        };
        match language {
            "vm" => assert!(source.contains(block), "{block}"),
            "diff" => source = source.replace(&marked("-"), &marked("+")),
            "console" => {
                fs::write(sandbox.path("examples/bank.vm"), &source).unwrap();
                let mut replay = String::new();
                for line in marked("$ ").lines() {
                    let ended = sandbox.run(line);
                    replay += &format!("$ {line}\n{}{}", ended.output, ended.errors);
                }
                assert_eq!(replay, block);
                transcripts += 1;
            }
            _ => {}
        }
    }
    assert!(transcripts >= 3);
}
