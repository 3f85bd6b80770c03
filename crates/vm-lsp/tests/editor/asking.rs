//! What only reads: diagnostics, hover, navigation, the outline and colours.

use vm_asm::Code;
use vm_lsp::{Color, Heading};

use crate::{Scene, shown};

fn hover(text: &str) -> String {
    let scene = Scene::of(text);
    let found = scene.document.hover(scene.cursor).map(|hover| hover.description);
    found.map_or_else(String::new, |it| format!("{} | {}", it.code, it.prose))
}

#[test]
fn hover_tells_forms_values_and_comments() {
    for (text, expected) in [
        ("J^Z :a r0", "jz target value | Goes to `target` if `value` is 0."),
        (".en^d", ".end | Closes a routine or a table."),
        ("print A^\n.const A B * 5 # in cm\n.const B 13", ".const A 65 | in cm\n\n`0x41`, `'A'`"),
        ("print (1+^A)\n.const A 1 / 0", ".const A | "),
        ("yield\n:^a yield", ":a | A label, at address 1."),
        (
            "# No.\n\n# Adds\n# up.\n#\n# Fast.\n.proc :s^um a b\n.end",
            ".proc :sum a b | Adds up.\n\nFast.",
        ),
        ("# Mine.\n.proc :f a\nprint (^a +\n.end", "a | A parameter of `:f`."),
        (".reg ^total g3", ".reg total g3 | "),
        (".table ^T 1 2\n3 .end", ".table T | It has 3 values."),
        ("puts 1 \"😀\" ^0x100", "256 | `0x100`"),
        ("push (1 >^>> 2)", ">>> | Shifts right by 0 to 63, filling with zeros."),
        ("invoke ^_ 0", "_ | Discards a result, or ignores a parameter."),
        ("yield # j^z", ""),
        ("print ^NOTHING", ""),
    ] {
        assert_eq!(hover(text), expected, "{text}");
    }
    assert!(hover(".include \"std:text\"\npush :text.^concat").starts_with(".proc :text.concat "));
}

#[test]
fn only_comparisons_are_described_as_such() {
    for op in vm_bytecode::BinaryOp::ALL.iter().filter(|op| op.symbol() != "^") {
        assert_eq!(hover(&format!("eval r0 ^{op}")).contains("if it holds"), op.is_comparison());
    }
}

#[test]
fn a_name_leads_to_the_definition_that_its_scope_sees() {
    let library = ("lib.vm", ".const N 1\n:again yield\n.table T\n  :again\n.end");
    for (text, expected) in [
        ("print ^N", "lib.vm:0:7-8"),
        (".proc :f\n.const N 2\nprint ^N\n.end", "main.vm:2:7-8"),
        (".proc :f\n:again jump :^again\n.end", "main.vm:2:0-6"),
        (".proc :f\n:again .end\njump :^again", "lib.vm:1:0-6"),
        (".proc :^f\n:f .end", "main.vm:1:6-8"),
        (".proc :f a\n.end\n.proc :g ^a\n.end", "main.vm:3:9-10"),
        (".include \"li^b.vm\"", "lib.vm:0:0-0"),
        (".include \"std^:sync\"", "std:sync:0:0-0"),
    ] {
        let scene =
            Scene::of_files(&[("main.vm", &format!(".include \"lib.vm\"\n{text}")), library]);
        assert_eq!(shown(&scene.document.definition(scene.cursor).unwrap()), expected, "{text}");
    }
}

#[test]
fn references_come_from_every_program_that_includes_the_definition() {
    let scene = Scene::of_files(&[
        ("a.vm", ".include \"lib.vm\"\nprint ^N # N\n.proc :f\n.const N 2\nprint N\n.end"),
        ("b.vm", ".include \"lib.vm\"\n.table T\n 1 (N + 1)\n.end"),
        ("c.vm", ".const N 3"),
        ("lib.vm", ".const N 1"),
    ]);
    let all = scene.workspace.references(&scene.document, scene.cursor);
    let all = Vec::from_iter(all.iter().map(|it| (shown(&it.location), it.is_definition)));
    assert_eq!(
        all,
        [("a.vm:1:6-7".into(), false), ("b.vm:2:4-5".into(), false), ("lib.vm:0:7-8".into(), true)]
    );
    assert_eq!(scene.document.highlights(scene.cursor).len(), 1);
}

fn codes(scene: &Scene) -> Vec<(String, Vec<Code>)> {
    let all = scene.workspace.diagnostics().into_iter();
    all.map(|(file, found)| (file, found.iter().map(|it| it.code).collect())).collect()
}

#[test]
fn a_file_is_checked_through_the_one_that_includes_it_for_as_long_as_that_does() {
    let mut scene =
        Scene::of_files(&[("inner.vm", "print N"), ("outer.vm", ".include \"inner.vm\"")]);
    let with = |inner: &[Code]| [("inner.vm".into(), inner.to_vec()), ("outer.vm".into(), vec![])];
    assert_eq!(codes(&scene), with(&[Code::UnknownConstant]));
    scene.workspace.set_text("outer.vm", ".include \"inner.vm\"\n.const N 1".into());
    assert_eq!(codes(&scene), with(&[]));
    scene.workspace.set_text("inner.vm", "print N\n.include \"outer.vm\"".into());
    assert_eq!(codes(&scene), with(&[]));
    scene.workspace.set_text("inner.vm", "print N".into());
    scene.workspace.set_text("outer.vm", ".const N 1".into());
    assert_eq!(codes(&scene), with(&[Code::UnknownConstant]));
}

#[test]
fn a_diagnostic_has_its_help_and_its_other_places() {
    let scene = Scene::of("\u{FEFF}:loop yield\r\nyield\rjump :lop");
    let [found] = &scene.document.diagnostics()[..] else { panic!() };
    assert_eq!(found.message, "unknown label `:lop`\nhelp: did you mean `:loop`?");
    assert_eq!(shown(&found.fixes[0].edits[0].location), "main.vm:2:5-9");
    assert_eq!(shown(&found.related[0].0), "main.vm:0:1-6");

    let many = Scene::of(&"pirnt 1\n".repeat(130)).document.diagnostics();
    assert!(many[99].message.ends_with("30 more after this one are not shown"));
}

#[test]
fn the_other_languages_get_diagnostics_and_nothing_else() {
    for (name, text) in
        [("main.pp", "DEF MAIN 0\nFROB x\nRETURN 0\nEND"), ("main.asm", "LIT 1\nFROB")]
    {
        let scene = Scene::of_files(&[(name, text)]);
        assert!(scene.document.diagnostics().iter().any(|it| it.range.start.line == 1), "{name}");
        assert!(scene.document.colors().is_empty() && scene.document.format().is_none());
        assert_eq!(scene.workspace.completions(&scene.document, scene.cursor), None);
    }
}

#[test]
fn the_outline_nests_what_a_routine_defines() {
    fn written(headings: &[Heading]) -> String {
        let one = |it: &Heading| {
            let (first, last) = (it.extent.start.line, it.extent.end.line);
            format!(
                "{}={} {first}-{last} [{}]",
                it.name,
                it.detail.as_deref().unwrap_or(""),
                written(&it.children)
            )
        };
        Vec::from_iter(headings.iter().map(one)).join(", ")
    }
    let text = ".include \"std:sync\"\n.const N 2\n.proc :f a b\n.var c\n:top\n.end\n.table T\n1\n.end\n.proc :open\nyield";
    assert_eq!(
        written(&Scene::of(text).document.outline()),
        "N=2 1-1 [], :f=a b 2-5 [c= 3-3 [], :top= 4-4 []], T= 6-8 [], :open= 9-10 []"
    );
}

#[test]
fn colours_follow_the_meaning_of_a_word_and_not_its_spelling() {
    use Color::*;
    let colors =
        Scene::of(".proc :len print\n:x jz :x (print < set + g0 # why\n.end\n.const set 'a'")
            .document
            .colors();
    assert_eq!(
        Vec::from_iter(colors.iter().map(|it| it.color)),
        [
            Directive,
            Routine,
            Parameter,
            Label,
            Instruction,
            Label,
            Parameter,
            Operator,
            Constant,
            Operator,
            Variable,
            Comment,
            Directive,
            Directive,
            Constant,
            Text
        ]
    );
    assert!(colors[3].is_definition && !colors[5].is_definition && colors[10].is_built_in);
}
