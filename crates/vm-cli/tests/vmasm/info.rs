//! `--info`.

use crate::{Folder, Printed};

fn row(text: &str, name: &str) -> String {
    text.lines()
        .find_map(|line| line.strip_prefix(name))
        .unwrap()
        .trim_start_matches([':', ' '])
        .into()
}

#[test]
fn it_tells_what_a_program_needs() {
    let folder = Folder::new();
    folder.write(
        "needy.vm",
        "native pay\nnative clock\ngetb r0 4\nputb r0 1\nputs 7 \"\"\nprint 1\narg r0 0",
    );
    folder.vmasm("needy.vm").success();
    let text = folder.vmasm("--info needy.vmb").success().stderr("").out();
    assert_eq!(row(&text, "format"), "2");
    assert_eq!(
        row(&text, "size"),
        format!("{} bytes, 7 instructions", folder.read("needy.vmb").len())
    );
    assert_eq!(row(&text, "arguments"), "any");
    assert_eq!(row(&text, "host functions"), "pay, clock");
    assert_eq!(row(&text, "reads ports"), "4");
    assert_eq!(row(&text, "writes ports"), "1 (standard output), 7, some that it computes");
}

#[test]
fn it_tells_what_a_file_gives_away() {
    let folder = Folder::new();
    for (flag, held) in [
        ("--strip", "none"),
        ("", "lines and columns, labels"),
        ("-g", "lines and columns, labels, source text"),
    ] {
        folder.vmasm(&format!("good.vm {flag}")).success();
        let text = folder.filter("--info -", folder.read("good.vmb")).success().out();
        assert_eq!(row(&text, "format"), "1");
        assert_eq!(row(&text, "debug information"), held);
        assert_eq!(text.contains("good.vm"), flag != "--strip");
    }
}

#[test]
fn a_name_in_the_file_stays_text() {
    let folder = Folder::new();
    let program =
        vm_asm::assemble("\x1b[2J\nformat: 9", "yield", &Default::default()).program.unwrap();
    let text = folder.filter("--info -", vm_bytecode::encode(&program).unwrap()).success().out();
    assert!(!text.contains('\x1b') && !text.contains("\nformat: 9"), "{text}");
}

#[test]
fn anything_but_bytecode_is_refused() {
    let folder = Folder::new();
    folder.vmasm("--info good.vm").code(3).stdout("").says("not bytecode");
    folder.vmasm("good.vm").success();
    let mut newer = folder.read("good.vmb");
    newer[8] = 99;
    folder.filter("--info -", newer).code(3).says("format version 99");
}
