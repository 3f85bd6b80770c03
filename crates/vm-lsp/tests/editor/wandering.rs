//! Random edits and random positions.

use fastrand::Rng;
use vm_lsp::{NoFiles, Position, Settings, Workspace};

use crate::questions::ask_everything;

const FILES: [(&str, &str); 4] = [
    (
        "main.vm",
        "# 😀 Adds.\n.include \"lib.vm\"\n.const N 'é' * 2 # twice\n.reg sum r1\n:top invoke sum :f N \"s\"\n\
         native clock\n.table T :top\n  (N - 1) -2\n.end\njz :top sum\n",
    ),
    (
        "lib.vm",
        ".proc :f a _\n  .var b\n:x set b (a + N) mod g0\n  .table U 1 .end\n  jnz :x (b < 3)\n  return -b\n.end\n",
    ),
    ("main.pp", "DEF MAIN 0\nDECLARE x\nLOADV 1 x\nPRINT x\nRETURN 0\nEND\n"),
    ("main.asm", "top: LIT 1\nEXT DOT\nJMP @top\n"),
];

const PIECES: &str = ".proc |.end|.table |.var |.const |.reg |.include |\"main.vm\"|\"std:sync\"|invoke |set |mov |\
    :f|:x|N|a|_|r0|g1|0x|1|-|(|)|,|:|.|#|;|\"|'|\\|=| | |\t|\n|\n|\r|\r\n|é|😀|−|\u{FEFF}|\u{1A}";

fn edit(text: &mut String, random: &mut Rng) -> usize {
    let start = text.floor_char_boundary(random.usize(..=text.len()));
    let end = text.floor_char_boundary(start + random.choice([0, 0, 0, 1, 3, 12]).unwrap());
    let piece = random.choice(Vec::from_iter(PIECES.split('|').chain([""; 8]))).unwrap();
    text.replace_range(start..end, piece);
    start + piece.len()
}

/// `EDITING_SEEDS` asks for a longer run.
#[test]
fn any_question_about_any_text_has_an_answer_that_fits_it() {
    for seed in 0..std::env::var("EDITING_SEEDS").map_or(150, |count| count.parse().unwrap()) {
        let (mut random, mut files) =
            (Rng::with_seed(seed), FILES.map(|(name, text)| (name, text.to_owned())));
        let mut workspace = Workspace::new(NoFiles, Settings::default());
        files.iter().for_each(|(name, text)| workspace.set_text(name, text.clone()));
        for _ in 0..12 {
            let (name, text) = &mut files[random.choice([0, 0, 0, 1, 1, 1, 2, 3]).unwrap()];
            let before = edit(text, &mut random);
            let before = &text[..before];
            workspace.set_text(name, text.clone());
            let column = before.rsplit('\n').next().unwrap().encode_utf16().count() as u32;
            let typed = Position { line: before.matches('\n').count() as u32, column };
            let elsewhere = Position { line: random.u32(..12), column: random.u32(..24) };
            for position in [typed, elsewhere, Position { column: u32::MAX, ..elsewhere }] {
                println!("{position:?} in {text:?}");
                ask_everything(&workspace, name, position);
            }
        }

        // What was remembered on the way makes no difference.
        let mut fresh = Workspace::new(NoFiles, Settings::default());
        files.iter().for_each(|(name, text)| fresh.set_text(name, text.clone()));
        assert_eq!(workspace.diagnostics(), fresh.diagnostics());
    }
}
