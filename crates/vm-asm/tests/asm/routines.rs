//! What routines become. What they do is tested by running them.

use crate::{listing, program};

/// `;` ends a line.
fn code(source: &str) -> Vec<String> {
    listing(&program(source.replace(';', "\n")))
}

fn count(code: &[String], mnemonic: &str) -> usize {
    code.iter().filter(|line| line.split(' ').next() == Some(mnemonic)).count()
}

#[test]
fn a_small_routine_has_no_overhead() {
    assert_eq!(code(".proc :f a b; return a + b; .end"), ["tstop", "eval r0 + r0 r1", "ret"]);
}

#[test]
fn only_what_is_live_is_saved_around_a_call() {
    let code = code(".proc :f dead kept; print dead; invoke _ :f 1 2; return kept; .end");
    assert_eq!((count(&code, "save"), count(&code, "enter")), (1, 0), "{code:?}");
}

#[test]
fn nothing_is_saved_that_the_callee_leaves_alone() {
    let source = ".proc :f kept; invoke _ :g 1; return kept; .end; .proc :g x; return x + 1; .end";
    assert_eq!(count(&code(source), "save"), 0);
}

#[test]
fn the_variables_of_a_loop_get_registers_before_those_that_are_mentioned_more() {
    let outer = (0..12).map(|index| format!(".var v{index}; geti v{index} _ 0;"));
    let reads = (0..12).map(|index| format!("print (v{index} + v{index} + v{index});"));
    let (outer, reads) = (String::from_iter(outer), String::from_iter(reads));
    let inner = ".var n sum; :top set sum sum + n; set n n + 1; jnz :top (n < 9);";
    let code = code(&format!(".proc :f; {outer} yield; {inner} yield; {reads} .end"));
    let parts = Vec::from_iter(code.split(|line| line == "yield"));
    assert_eq!(parts[1].len(), 4, "{:?}", parts[1]);
    assert!(count(parts[2], "fget") > 0);
}

#[test]
fn a_call_is_disassembled_with_the_name_of_its_routine() {
    let text =
        vm_bytecode::disassemble(&program("call :f\n.proc :f\n:top yield\n.end")).to_string();
    assert!(text.contains("call :f "), "{text}");
}

#[test]
fn the_final_stop_is_on_the_last_plain_line() {
    let debug = program("yield\n.proc :f\n.end").into_inner().debug.unwrap();
    assert_eq!(debug.positions[1].line, 1);
}

#[test]
fn constant_parts_of_an_expression_are_folded() {
    let code = code(".const K 6; .proc :f x; return x * (K * 7); .end");
    assert_eq!(code[1], "eval r0 * r0 42");
}

#[test]
fn plain_instructions_keep_their_order_around_routines() {
    let code = code("push :after; .proc :f; .end; :after push 2");
    assert_eq!(code[..3], ["push 1", "push 2", "tstop"]);
}
