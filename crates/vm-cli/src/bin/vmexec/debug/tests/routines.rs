//! Statements, variables and included files.

use insta::assert_snapshot;
use vm_asm::{IncludeError, Includes};
use vm_debug::listing::{Row, Sheet};

use super::*;

pub(super) const SUMS: &str = "\
invoke r0 :sum 3
print r0
.proc :sum count
.var total square
:again invoke square :square count
set total total + square * 1
set count count - 1
jnz :again count
return total
.end
.proc :square n
:again return n * n
.end";

/// The line that the debugger stands at after each of `keys`.
fn lines(debugger: &mut Debugger<'_>, keys: &str) -> Vec<u32> {
    keys.chars().map(|key| debugger.keys(&key.to_string()).place().1).collect()
}

#[test]
fn steps_go_from_statement_to_statement_in_both_directions() {
    let program = assemble(SUMS);
    let mut debugger = debug(&program);
    assert_eq!(lines(&mut debugger, "sssssss"), [5, 12, 6, 7, 8, 5, 12]);
    assert_eq!(lines(&mut debugger, "SSSSSSS"), [5, 8, 7, 6, 12, 5, 1]);
    assert_eq!(debugger.steps(), 0);
    assert_eq!(lines(&mut debugger, "snnNNsFsff"), [5, 6, 7, 6, 5, 12, 5, 12, 6, 2]);
}

#[test]
fn a_watch_stops_after_each_statement_that_changes_the_variable() {
    let program = assemble(SUMS);
    let mut debugger = debug(&program);
    let change = |old, new| format!("Watch: thread 1 changed total from {old} to {new} at line 6.");
    debugger.keys("swtotal\n");
    for (key, old, new) in [("c", 0, 9), ("c", 9, 13), ("c", 13, 14), ("C", 9, 13), ("C", 0, 9)] {
        assert_eq!(debugger.keys(key).message, change(old, new));
        assert_eq!(debugger.place(), (1, 7));
    }
    assert_eq!(debugger.keys("wtotal\n").message, "total is no longer watched.");
    assert_eq!(debugger.keys("wsquare\nc").message, "Watch: thread 1 set square to 4 at line 5.");
    assert_eq!(debugger.keys("wn\n").message, ":sum has no variable n.");
    assert!(debugger.keys("w2").message.starts_with("Watching g2"));
    assert_eq!(debugger.keys("wg2\n").message, "g2 is no longer watched.");
    assert!(debugger.keys("Bc").timeline.outcome().is_some());
}

#[test]
fn a_watch_is_not_upset_by_slices_or_by_a_start_in_a_callee() {
    let program = assemble(SUMS);
    let mut debugger = debug(&program);
    debugger.keys("swcount\ns").begin('c');
    while debugger.timeline.is_moving() {
        debugger.inch(1);
    }
    assert_eq!(debugger.message, "Watch: thread 1 changed count from 3 to 2 at line 7.");
}

#[test]
fn a_watch_ignores_deeper_calls_and_other_threads() {
    let program = assemble(
        "launch _ :down 5; invoke _ :down 2; \
         .proc :down n; jz :out n; invoke _ :down (n - 1); set n n + 10; :out print n; .end",
    );
    let message = "Watch: thread 1 changed n from 2 to 12 at line 6.";
    assert_eq!(debug(&program).keys("sswn\nc").message, message);
}

#[test]
fn a_breakpoint_on_a_header_goes_to_the_first_statement() {
    let program = assemble(SUMS);
    let mut debugger = debug(&program);
    assert_eq!(debugger.keys("gsum\nb").message, "Breakpoint set at line 5.");
    assert_eq!(lines(&mut debugger, "ccc"), [5, 5, 5]);
    assert_eq!(debugger.keys("g12\ngagain\n").cursor.index, 11);
}

#[test]
fn variables_on_the_screen() {
    let program = assemble(SUMS);
    let mut debugger = debug(&program);
    let mut screens = vec![debugger.keys("swtotal\nc").screen(80, 24)];
    assert!(debugger.highlighted().ends_with('9'));
    screens.extend(["3", "⎋sss5"].map(|keys| debugger.keys(keys).screen(70, 9)));
    assert!(debugger.keys("⎋d").screen(80, 24).contains("Registers of 1"));
    let program = assemble(
        "invoke _ :wide 1 2; .proc :wide a a_very_long_name; .var c d e f g h i j; \
         set c 1; print (a + a_very_long_name + c + d + e + f + g + h + i + j); .end",
    );
    screens.push(debug(&program).keys("s").screen(80, 24));
    assert_snapshot!(screens.join("\n"));
}

struct Namesakes;

impl Includes for Namesakes {
    fn find(&mut self, path: &str, _: &str) -> Result<String, IncludeError> {
        Ok(format!("app/{path}"))
    }

    fn read(&mut self, name: &str) -> Result<Vec<u8>, IncludeError> {
        let routine = if name == "app/util.vm" { "near" } else { "far" };
        Ok(format!(".proc :{routine}\nprint 1\n.end\n").into())
    }
}

#[test]
fn files_that_share_a_name_are_told_apart() {
    let main = ".include \"lib/util.vm\"\n.include \"util.vm\"\ninvoke _ :near\ninvoke _ :far\n";
    let mut options = vm_asm::Options::default();
    options.debug = DebugLevel::Source;
    let program = vm_asm::assemble_with("app/main.vm", main, &options, &mut Namesakes).program;
    let program = program.unwrap();
    let mut debugger = debug(&program);
    assert_eq!(debugger.keys("gutil.vm:2\nb").message, "Breakpoint set at app/util.vm:2.");
    assert_eq!(debugger.keys("glib/util.vm\nb").message, "Breakpoint set at app/lib/util.vm:2.");
    for file in [2, 1] {
        assert_eq!(debugger.keys("c").cursor, Row { sheet: Sheet::Text(file), index: 1 });
    }
    assert!(debugger.screen(80, 24).contains("app/lib/util.vm (2 of 3)"));
    assert_eq!(debugger.keys("]]b").message, "Breakpoint set at main.vm:3.");
}
