//! Completion and signature help, on lines that are half typed.

use crate::Scene;

const PROGRAM: &str = "
.const SIZE 4
.reg total r1
.reg shared g1
.table PRIMES 2 3 .end
:top
.proc :area width height
:inner
.end";

fn offered(text: &str) -> String {
    let scene = Scene::of(&format!("{text}{PROGRAM}"));
    let items = scene.workspace.completions(&scene.document, scene.cursor).map(|it| it.items);
    let all = Vec::from_iter(items.into_iter().flatten().map(|item| item.text)).join(" ");
    all.replace("r0 r1 r2 r3 r4 r5 r6 r7", "r*").replace("g0 g1 g2 g3 g4 g5 g6 g7", "g*")
}

fn in_routine(line: &str) -> String {
    offered(&format!(".proc :f a\n.var b\n:own {line}\n.end"))
}

#[test]
fn plain_code_is_offered_what_fits_the_operand() {
    for (text, expected) in [
        ("pop ^", "total r*"),
        ("gadd r0, ^", "shared g*"),
        ("push ^", "SIZE total r* :top :area"),
        ("push (1 + S^", "SIZE :top :area"),
        ("push (1 ^", ""),
        ("set r0 2 * ^", "SIZE :top :area"),
        ("jump ^", ":top total r*"),
        ("call :^", ":area :top"),
        ("invoke r0 :area 1 2 ^", ""),
        ("table r0 ^", "PRIMES"),
        (".table T\n1 ^\n.end", "SIZE :top :area"),
        (".table T\n.^", ".end"),
        (".reg x ^", "r* g*"),
        ("native ^", "clock"),
        ("invoke _ \"^\"", "clock"),
        (".include \"s^", "std:collections std:sync std:text"),
        ("puts 1 \"a ^ b\"", ""),
        ("yield ^", ""),
        ("push 1^", ""),
        (".const ^", ""),
        (":ne^", ""),
        ("push 1 # ^", ""),
    ] {
        assert_eq!(offered(text), expected, "{text}");
    }
    assert!(offered("eval r0 ^").starts_with("+ "));
}

#[test]
fn a_routine_is_offered_its_own_names_first_and_no_local_registers() {
    for (line, expected) in [
        ("pop ^", "a b _"),
        ("jz ^", ":own a b shared g*"),
        ("invoke a :^", ":f :area :top"),
        ("invoke a :area (b + ^", "a b SIZE shared g* :own :f :top :area"),
        ("return -^", "a b SIZE shared g* :own :f :top :area"),
        ("tget a b ^", "r*"),
    ] {
        assert_eq!(in_routine(line), expected, "{line}");
    }
    assert_eq!(offered(".proc :f a\npop ^"), "a _");
}

#[test]
fn statements_are_offered_where_they_may_stand() {
    let has = |all: String, word: &str| all.split(' ').any(|own| own == word);
    assert!(has(offered("  sp^"), "spawn") && !has(in_routine("sp^"), "spawn"));
    assert!(has(in_routine("^"), "return") && !has(offered(":a ^"), "return"));
    assert_eq!(offered(".^"), ".const .proc .table .reg .include");
    assert_eq!(in_routine(".v^"), ".const .var .table .end");
}

#[test]
fn the_whole_word_is_replaced_and_the_librarys_own_names_stay_hidden() {
    let scene = Scene::of(".include \"std:text\"\ninvoke r0 :text.^con-cat r1");
    let found = scene.workspace.completions(&scene.document, scene.cursor).unwrap();
    assert_eq!((found.range.start.column, found.range.end.column, found.has_sigil), (10, 23, true));
    assert!(found.items.iter().any(|item| item.text == ":text.concat"));
    assert!(found.items.iter().all(|item| !item.text.starts_with(":_")));
}

#[test]
fn a_signature_marks_the_operand_that_is_being_typed() {
    for (text, expected) in [
        ("eval ^", "eval [dest] op left right"),
        ("eval r0, +, (1 + ^", "eval dest op [left] right"),
        ("eval r0 + -1^", "eval dest op [left] right"),
        ("eval r0 + -1 ^ 5", "eval dest op left [right]"),
        ("eval r0 + 1 2 ^", ""),
        ("set r0 1 + 2 ^", "set dest [value]"),
        ("invoke r0 :area 3 ^", "invoke dest :area width [height]"),
        ("launch r0 :top 1 2 ^", "launch dest target [argument…]"),
        ("eval^", ""),
        ("frob ^", ""),
    ] {
        let scene = Scene::of(&format!("{text}{PROGRAM}"));
        let shown = scene.document.signature(scene.cursor).map(|mut it| {
            it.operands[it.active] = format!("[{}]", it.operands[it.active]);
            format!("{} {}", it.word, it.operands.join(" "))
        });
        assert_eq!(shown.unwrap_or_default(), expected, "{text}");
    }
}
