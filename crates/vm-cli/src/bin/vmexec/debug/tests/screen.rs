//! What is drawn.

use insta::assert_snapshot;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::style::Color;
use vm_bytecode::{Label, Position, SourceFile};

use super::routines::SUMS;
use super::sources::compiled;
use super::*;
use crate::debug::view::HELP;

const MANUAL: &str = include_str!("../../../../../../../docs/debugger.md");

/// Has something in every pane, and ends in a deadlock.
const FULL: &str = r#"chan r6 0; string r5 "hi\n"; gset g1 -9223372036854775808; tself r0; send r0 7; send r0 r5; \
push 1; push 2; push 3; push r6; spawn r1 :take; spawn r2 :mail; puts 1 "a\tb\n"; call :wait; \
:wait twait r1; :take crecv r0 r1 r6; :mail recv r0"#;

fn full() -> VerifiedProgram {
    assemble(&FULL.replace("\\\n", ""))
}

impl Debugger<'_> {
    fn cells(&mut self, width: u16, height: u16) -> Buffer {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| crate::debug::screen::draw(frame, self)).unwrap().buffer.clone()
    }

    pub(super) fn screen(&mut self, width: u16, height: u16) -> String {
        let cells = self.cells(width, height).content;
        let rows = cells
            .chunks(width.into())
            .map(|row| String::from_iter(row.iter().map(|cell| cell.symbol())));
        rows.map(|row| row.trim_end().to_owned() + "\n").collect()
    }

    /// The text that stands out as being new or next.
    pub(super) fn highlighted(&mut self) -> String {
        let cells = self.cells(80, 24).content;
        let marked = cells.iter().filter(|cell| cell.fg == Color::Yellow);
        marked.map(|cell| cell.symbol()).filter(|symbol| !["▶", " "].contains(symbol)).collect()
    }
}

#[test]
fn all_panes() {
    let program = full();
    let mut debugger = debug(&program);
    debugger.keys("g13\nbw1ccc");
    let screens = [(80, 24), (110, 30), (40, 10), (20, 2)]
        .map(|(width, height)| debugger.screen(width, height));
    assert_snapshot!(screens.join("\n"));
}

#[test]
fn zoomed_panes() {
    let program = full();
    let mut debugger = debug(&program);
    debugger.keys("c");
    let screens = ["2", "3", "↓↓↓↓↓", "4", "5", "6", "7", "?", "⎋g1"]
        .map(|keys| debugger.keys(keys).screen(70, 9));
    assert_snapshot!(screens.join("\n"));
}

#[test]
fn kinds_of_source() {
    let stripped = assemble_with(RACE, DebugLevel::Stripped);
    let screens = [compiled(true), compiled(false), stripped]
        .map(|program| debug(&program).keys("sb").screen(50, 10));
    assert_snapshot!(screens.join("\n"));
}

#[test]
fn the_next_instruction_and_what_has_changed_stand_out() {
    let program = compiled(true);
    let mut debugger = debug(&program);
    assert_eq!(debugger.keys("i").highlighted(), "twice(2)2");
    assert_eq!(debugger.keys("i").highlighted(), "x");
}

#[test]
fn long_lists_scroll_to_their_ends() {
    let program = assemble(
        ":more push r0; print r0; spawn r1 :rest; eval r0 + r0 1; eval r2 < r0 2000; jnz :more r2; :rest recv r0",
    );
    let mut debugger = debug(&program);
    debugger.keys("c");
    for (keys, row) in [
        ("", "+1,998"),
        ("4⇲", "\n1999  0 "),
        ("↑", "\n1980  19 "),
        ("7", "\n1999\n"),
        ("⇱", "─\n0\n"),
        ("⇟", "─\n19\n"),
        ("2⇲", "▶ 2001 waits for a message"),
    ] {
        let screen = debugger.keys(keys).screen(80, 24);
        assert!(screen.contains(row), "{row:?} after {keys}:\n{screen}");
    }
}

#[test]
fn an_instruction_far_along_its_line_is_brought_into_view() {
    let program = assemble(&format!("{}print 7", " ".repeat(5000)));
    assert!(debug(&program).screen(80, 24).contains("1▶ …        print 7"));
}

/// Its names and text would command a terminal, and its positions lead nowhere.
fn hostile() -> VerifiedProgram {
    const TRAP: &str = "a\u{1b}[2J\u{7}\r\u{9b}\u{202e}漢\u{301}z";
    let source = r#"call :x; :x puts 1 "\u{1b}[2J\xff\r\x07\u{9b}漢字"; string r0 "\u{1b}"; yield; yield; geti r0 r1 0"#;
    let mut program = assemble(source).into_inner();
    let debug = program.debug.as_mut().unwrap();
    debug.files =
        vec![SourceFile::new(TRAP, Some([TRAP; 3].join("\n"))), SourceFile::new("\n", None)];
    debug.labels = vec![Label { name: TRAP.repeat(100), address: 0 }];
    let most = u32::MAX;
    let positions = [
        (0, 1, 0, 0),
        (0, 2, most, most),
        (0, 3, 2, most),
        (0, 0, 1, 1),
        (0, most, 1, 1),
        (1, 1, 1, 1),
    ];
    debug.positions = positions
        .map(|(file, line, column, length)| Position { file, line, column, length })
        .into();
    program.verify().unwrap()
}

/// Starts in a routine, whose names are awkward and whose slots do not exist.
fn hostile_routines() -> VerifiedProgram {
    let mut program = assemble(SUMS).into_inner();
    let routines = &mut program.debug.as_mut().unwrap().routines;
    (routines[0].start, routines[0].slots) = (0, u32::MAX);
    routines[0].name = "\u{1b}[2J".to_owned();
    for (variable, name) in routines[0].variables.iter_mut().zip(["", "\u{202e}漢\n"]) {
        variable.name = name.repeat(200);
    }
    program.verify().unwrap()
}

#[test]
fn no_program_key_or_size_breaks_the_screen() {
    let keys = "b→db→d]b[b⇲b⇱d2⇲3⇲4⇟5↓6↑7⇱?⇲⎋→b→b→bBcg\u{1b}\ng0\nb⇲d←w1\txSr";
    let sizes = [(0, 0), (1, 1), (2, 30), (90, 1), (7, 4), (30, 7), (64, 17), (64, 20), (80, 24)];
    let self_deleting = assemble("tself r0; tdel r0");
    let stripped = assemble_with("", DebugLevel::Stripped);
    for program in [hostile(), full(), assemble(""), stripped, self_deleting, hostile_routines()] {
        let mut debugger = debug_with(&program, Options::default(), Ports::new(&b"\x1b[2J"[..]));
        debugger.title = "\u{1b}[2J".to_owned();
        for (index, key) in keys.chars().enumerate() {
            debugger.keys(&key.to_string());
            for (width, height) in [sizes[index % sizes.len()], (70, 10)] {
                let cells = debugger.cells(width, height).content;
                let mut shown = cells.iter().flat_map(|cell| cell.symbol().chars());
                assert!(!shown.any(|shown| shown.is_control() || shown == '\u{202e}'));
            }
        }
    }
    assert!(debug(&hostile()).keys("→→r→→7").screen(40, 10).contains("␛[2J�␍␇�漢"));
}

#[test]
fn the_manual_is_true() {
    let block = |language: &str| {
        let mut blocks = MANUAL.split("```");
        blocks.find_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).unwrap()
    };
    let program = assemble(block("vm"));
    let mut debugger = debug_with(&program, seeded(7), Ports::new(io::empty()));
    assert!(MANUAL.contains("--seed 7 --debug"));
    assert!(
        debugger.keys("c").screen(80, 24).contains("Fault in thread 1: assertion failed: 1 == 2.")
    );
    let screen = debugger.keys("w0C").screen(80, 24);
    assert_eq!(block("text"), screen, "\n{screen}");
    for key in HELP.iter().flat_map(|(keys, _)| keys.split(' ')) {
        assert!(MANUAL.contains(&format!("`{key}`")), "{key} is not described");
    }
}
