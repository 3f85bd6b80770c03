//! Reports, profiles and disassembly of programs with routines.

use std::fs;

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

const DESCENDS: &str = r#".include "a/util.vm"
.include "b/util.vm"
    invoke r0 :descend 3
.proc :descend depth
    .var cells
    array cells 4
    jz :bottom depth
    invoke _ :descend (depth - 1)
    aset cells 0 depth
    return
:bottom
    invoke _ :twice depth
    invoke _ :share 100 depth
.end
"#;

/// Ends in a fault in the second of two files called `util.vm`.
fn descends() -> Sandbox {
    Sandbox::with(DESCENDS)
        .and("a/util.vm", ".proc :twice n; :bottom return n * 2; .end")
        .and("b/util.vm", ".proc :share total people; :bottom print (total / people); .end")
}

#[test]
fn a_fault_shows_the_routines_and_their_variables() {
    let sandbox = descends();
    sandbox.run("vmasm main.vm").prints("");
    sandbox.run("vmasm main.vm -g -o whole.vmb").prints("");
    let [source, whole, bare] =
        ["main.vm", "whole.vmb", "main.vmb"].map(|file| sandbox.run(&format!("vmexec {file}")));
    assert_eq!(source.errors.replace('\\', "/"), whole.errors);
    assert_snapshot!(format!("{}\n{}", whole.errors, bare.errors));
}

#[test]
fn a_deadlock_shows_how_each_thread_came_to_wait() {
    let sandbox = Sandbox::with(
        "chan r0 0; launch _ :count r0 1; launch _ :count r0 2; invoke _ :take r0
.proc :count inbox id; invoke _ :take inbox; print id; .end
.proc :take inbox; .var value; crecv value _ inbox; return value; .end",
    );
    let ended = sandbox.run("vmexec main.vm --scheduler fifo");
    ended.fails(4, "deadlock");
    assert_snapshot!(ended.errors);
}

#[test]
fn a_report_in_the_standard_library_also_quotes_the_call() {
    for (statement, status) in [("return 1 / n", 1), ("recv n", 4)] {
        let sandbox = Sandbox::with(r#".include "part.vm"; invoke _ :outer 0"#).and(
            "part.vm",
            &format!(".proc :outer n; invoke _ :inner n; .end; .proc :inner n; {statement}; .end"),
        );
        sandbox.run("vmasm main.vm -g").prints("");
        let path = sandbox.path("main.vmb");
        let mut program = vm_bytecode::decode(&fs::read(&path).unwrap()).unwrap().into_inner();
        program.debug.as_mut().unwrap().files[1].name = "std:part".to_owned();
        fs::write(path, vm_bytecode::encode(&program.verify().unwrap()).unwrap()).unwrap();
        let ended = sandbox.run("vmexec main.vmb");
        for words in ["╭─ std:part:5:", statement, "│ invoke _ :outer 0", "called from here"]
        {
            ended.fails(status, words);
        }
    }
}

#[test]
fn reports_stay_short_for_deep_calls_and_many_variables() {
    let names = Vec::from_iter((0..1000).map(|number| format!("v{number}")));
    let (list, sum) = (names.join(" "), names.join(" + "));
    for (bottom, status) in [("print (1 / n)", 1), ("recv n", 4)] {
        let sandbox = Sandbox::with(&format!(
            "invoke _ :ping 1000; .proc :pong n; invoke _ :ping n; print n; .end
.proc :ping n; .var {list}; jnz :deeper n; {bottom}; :deeper invoke _ :pong (n - 1)
return {sum}; .end"
        ));
        let ended = sandbox.run("vmexec main.vm");
        ended.fails(status, "earlier calls");
        ended.fails(status, " more\n");
        assert!(ended.errors.lines().count() < 200, "{}", ended.errors);
    }
}

#[test]
fn help_in_a_routine_names_what_a_routine_may_use() {
    Sandbox::with("invoke _ :run; .proc :run; .var f; closure f :run 0; invoke _ f; .end")
        .run("vmexec main.vm")
        .fails(1, "use `invokec`");
}

#[test]
fn the_profile_sums_by_routine() {
    let sandbox = descends();
    sandbox.run("vmasm main.vm -g").prints("");
    let errors = sandbox.run_briefly("vmexec main.vmb --profile --scheduler fifo").errors;
    assert_snapshot!(errors[errors.find("profile:").unwrap()..]);
}

#[test]
fn disassembly_assembles_to_the_same_code() {
    let main = r#".include "a/util.vm"; .include "b/util.vm"
.table PRIMES; 2, 3, -5, :done; .end
table r1 PRIMES; invoke r0 :pick 1; launch r2 :wide 1 2 3 4 5 6 7 8; join r2 r2; :done print r2
.proc :wide a b c d e f g h; .var i j
:again set i :wide; jz :done a; invoke j i 0 b c d e f g h; launch i i 0 b c d e f g h; join i i
launch _ "clock"; invoke _ :pick a; :done return a + b + c + d + e + f + g + h + i + j; .end"#;
    let pick = ".proc :pick n; .table CASES; :done, :again; .end; .var place; table place CASES
aget place place (n % 2); jump place; :again invoke n :name; :done return n; .end";
    let sandbox = Sandbox::with(main)
        .and("a/util.vm", pick)
        .and("b/util.vm", r#".proc :name; :again puts 1 "name\n"; :done; .end"#);
    for options in ["", "-g", "--strip"] {
        sandbox.run(&format!("vmasm main.vm {options}")).prints("");
        sandbox.run("vmasm -d main.vmb -o again.vm").prints("");
        sandbox.run("vmasm again.vm").prints("");
        let [first, second] = ["main.vmb", "again.vmb"].map(|file| {
            let mut program =
                vm_bytecode::decode(&fs::read(sandbox.path(file)).unwrap()).unwrap().into_inner();
            program.debug = None;
            program
        });
        assert_eq!(first, second, "{options}");
    }
}
