//! Programs with several files, several instructions on a line, or no text.

use vm_bytecode::{Position, SourceFile};
use vm_debug::listing::{Row, Sheet};

use super::*;

/// As a compiler of another language might make it.
pub(super) fn compiled(has_text: bool) -> VerifiedProgram {
    let code = "set r0 2; call :twice; print r0; set r1 2; :loop eval r1 - r1 1; jnz :loop r1; tstop; \
                :twice copy r1 r0; eval r0 + r0 r1; ret";
    let mut program = assemble(code).into_inner();
    let debug = program.debug.as_mut().unwrap();
    let file = |name, text: &str| SourceFile::new(name, has_text.then(|| text.to_owned()));
    debug.files = vec![
        file("app/main.src", "show(twice(2))\n\nrepeat 2 {}\nend\n"),
        file("app/lib.src", "twice(x):\n\treturn x + x\n"),
    ];
    let main = [(1, 12, 1), (1, 6, 8), (1, 1, 14), (3, 8, 1), (3, 1, 6), (3, 1, 6), (4, 1, 3)];
    let lib = [(2, 9, 1), (2, 9, 5), (2, 2, 6)];
    let position = |file| move |(line, column, length)| Position { file, line, column, length };
    debug.positions = [&main.map(position(0))[..], &lib.map(position(1))].concat();
    program.verify().unwrap()
}

#[test]
fn steps_go_by_line_with_or_without_the_text() {
    for has_text in [true, false] {
        let program = compiled(has_text);
        for (key, addresses) in [("s", &[7, 2, 3, 4, 4, 6][..]), ("n", &[3, 4]), ("i", &[1, 7, 8])]
        {
            let mut debugger = debug(&program);
            let visited = addresses.iter().map(|_| debugger.keys(key).viewed().address);
            assert_eq!(Vec::from_iter(visited), addresses, "{key}");
        }
        assert_eq!(debug(&program).keys("nN").steps(), 0);
    }
}

#[test]
fn a_stripped_program_steps_by_instruction() {
    let program = assemble_with("set r0 1; call :twice; tstop; :twice ret", DebugLevel::Stripped);
    let mut debugger = debug(&program);
    assert_eq!(debugger.keys("sn").cursor, Row { sheet: Sheet::Code, index: 2 });
    assert_eq!(debugger.keys("g3\nbC").viewed().address, 3);
    assert!(debugger.keys("d").message.starts_with("There is no source text"));
}

#[test]
fn a_breakpoint_on_a_line_stops_once_for_each_time_through() {
    let program = compiled(true);
    let mut debugger = debug(&program);
    assert_eq!(debugger.keys("]b").message, "Breakpoint set at lib.src:2.");
    assert_eq!(debugger.keys("[↓b").message, "Breakpoint set at main.src:3.");
    assert_eq!([(); 4].map(|()| debugger.keys("c").viewed().address), [7, 3, 4, 4]);
    assert_eq!(debugger.keys("b").message, "Breakpoint cleared at main.src:3.");
    assert_eq!(debugger.timeline.stops.breakpoints.len(), 1);
}

#[test]
fn the_cursor_goes_to_lines_labels_files_and_addresses() {
    let program = compiled(true);
    for (keys, sheet, index) in [
        ("g2\n", Sheet::Text(0), 2),
        ("g:twice\n", Sheet::Text(1), 1),
        ("glib.src\n", Sheet::Text(1), 1),
        ("]gapp/main.src:4\n", Sheet::Text(0), 3),
        ("g@8\n.", Sheet::Text(0), 0),
        ("⇲↓", Sheet::Text(0), 3),
        ("iiid", Sheet::Code, 8),
        ("dss", Sheet::Code, 2),
        ("d⇲d", Sheet::Text(1), 2),
    ] {
        assert_eq!(debug(&program).keys(keys).cursor, Row { sheet, index }, "{keys}");
    }
}
