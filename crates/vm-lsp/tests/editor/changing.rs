//! Renaming, formatting and fixing.

use crate::Scene;

fn renamed(text: &str, name: &str) -> Result<String, String> {
    let scene = Scene::of(text);
    Ok(scene.after("main.vm", &scene.workspace.rename(&scene.document, scene.cursor, name)?))
}

#[test]
fn only_what_means_the_symbol_is_renamed() {
    for (text, name, expected) in [
        (
            ":a puts 1 \"😀 :a\" # :a\njump :^a",
            ":new-é",
            ":new-é puts 1 \"😀 :a\" # :a\njump :new-é",
        ),
        (".const a 1\n:^a push (:a + a)", "b", ".const a 1\n:b push (:b + a)"),
        (
            ".proc :f ^n\nreturn n*n\n.end\n.proc :g n\n.end",
            "size",
            ".proc :f size\nreturn size*size\n.end\n.proc :g n\n.end",
        ),
        (
            ".const LONG^ 1\npush (LONG +\n.table T\nLONG\n.end",
            "L",
            ".const L 1\npush (L +\n.table T\nL\n.end",
        ),
        (":^lop\njump :loop", "loop", ":loop\njump :loop"),
    ] {
        assert_eq!(renamed(text, name).as_deref(), Ok(expected));
    }
}

#[test]
fn a_name_that_would_change_the_program_is_refused() {
    for (text, name, why) in [
        (".const ^A 1", "r0", "it is a register"),
        (".const ^A 1", "a b", "made of letters"),
        (":^a", "", "made of letters"),
        (".proc :f ^a\n.end", "_", "discards"),
        (":^a\n:b", "b", "clash"),
        (".const A 1\n.proc :f\n.const ^B 2\nreturn A\n.end", "A", "clash"),
        (".const ^A 1\n.proc :f b\n.end", "b", "clash"),
        (".include \"std:sync\"\n:^mine push :lock.new", "lock.new", "clash"),
        (".include \"std:sync\"\npush :lock^.new", "mine", "standard library"),
        ("yi^eld", "mine", "no defined name"),
    ] {
        let refusal = renamed(text, name).unwrap_err();
        assert!(refusal.contains(why), "{text}: {refusal}");
    }
}

#[test]
fn a_rename_reaches_every_program_or_none() {
    let files = |library| {
        let main = ".include \"lib.vm\"\n.const SIZE 1\ncall :f";
        Scene::of_files(&[("a.vm", main), ("b.vm", main), ("lib.vm", library)])
    };
    let scene = files(":^f print SIZE");
    let edits = scene.workspace.rename(&scene.document, scene.cursor, "go").unwrap();
    assert_eq!(scene.after("lib.vm", &edits), ":go print SIZE");
    assert!(["a.vm", "b.vm"].iter().all(|main| scene.after(main, &edits).ends_with("call :go")));

    let scene = files(":f print ^SIZE");
    assert!(
        scene.workspace.rename(&scene.document, scene.cursor, "N").unwrap_err().contains("b.vm")
    );
}

#[test]
fn formatting_and_fixing_are_those_of_the_command() {
    let scene = Scene::of(":é PUTS 1,\"😀\"#hi");
    let expected = vm_asm::format("", scene.document.contents()).unwrap();
    assert_eq!(scene.after("main.vm", &scene.document.format().unwrap()).as_bytes(), expected);
    assert_eq!(Scene::of(":a yield\r\n").document.format().unwrap()[0].text, "\r\n    ");

    let scene = Scene::of("# 😀\ntop: mov r0, 4 ; é\npirnt r0\n; end");
    assert_eq!(scene.document.format(), None);
    let edits = scene.workspace.fix_all(&scene.document).unwrap();
    assert_eq!(scene.after("main.vm", &edits), "# 😀\n:top set r0 4 # é\npirnt r0\n# end");
    assert_eq!(edits.len(), 2);
    assert_eq!(scene.document.diagnostics()[1].fixes[0].title, "write `set r0 4`");
}
