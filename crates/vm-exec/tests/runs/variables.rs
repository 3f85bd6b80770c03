//! The variables that a fault and a session show, from debug information that may be wrong.

use vm_bytecode::Home::{self, Register, Slot};
use vm_bytecode::Reg::{R0, R1};
use vm_bytecode::{Address, DebugInfo, Routine, Stretch, Variable, VerifiedProgram};
use vm_exec::{Frame, Host, ObjectKind, Options, Pause, Session, VariableView};

use crate::harness::{Run, assemble, setups};

fn routine(start: Address, end: Address, slots: u32, variables: &[(&str, Home)]) -> Routine {
    let mut routine = Routine::default();
    (routine.start, routine.end, routine.slots) = (start, end, slots);
    routine.variables = variables.iter().map(|&(name, home)| Variable::new(name, home)).collect();
    routine
}

fn stretch((start, slots, live, saved): (Address, u32, u64, u8)) -> Stretch {
    let mut stretch = Stretch::default();
    (stretch.start, stretch.slots, stretch.live, stretch.saved) = (start, slots, live, saved);
    stretch
}

fn described(source: &str, describe: impl FnOnce(&mut DebugInfo)) -> VerifiedProgram {
    let mut program = assemble(source).into_inner();
    describe(program.debug.as_mut().unwrap());
    program.verify().unwrap()
}

/// `outer` calls `down` through a slot, and that recurses until it divides by zero.
fn recursion() -> VerifiedProgram {
    let source = "call :outer; tstop
        :outer enter 1; buffer r0 5; fset 0 r0; set r1 77; set r0 3; save :down; fcall; ret
        :down enter 1; eval r2 / 60 r0; fset 0 r2; save r0; eval r0 - r0 1; call :down; ret";
    described(source, |debug| {
        debug.routines = vec![
            routine(2, 10, 1, &[("text", Slot(0)), ("kept", Register(R1))]),
            routine(10, 17, 1, &[("n", Register(R0)), ("share", Slot(0))]),
        ];
        let outer = [(3, 1, 0b01, 0), (6, 1, 0b11, 0), (9, 1, 0, 0)];
        let down = [(10, 0, 0b01, 0), (11, 1, 0b01, 0), (13, 1, 0b11, 0), (14, 2, 0b11, 0b1)];
        debug.stretches = outer.into_iter().chain(down).map(stretch).collect();
    })
}

fn summary(frames: &[Frame]) -> Vec<String> {
    let variable = |variable: &VariableView| match variable.object {
        Some(object) => format!(" {}={}[{}]", variable.name, object.kind, object.length),
        None => format!(" {}={}", variable.name, variable.value),
    };
    let line = |frame: &Frame| {
        format!("{}:{}", frame.address, String::from_iter(frame.variables.iter().map(variable)))
    };
    frames.iter().map(line).collect()
}

#[test]
fn a_fault_has_the_latest_frame_of_each_run_of_calls() {
    for options in setups() {
        let run = Run::of(&recursion(), &options, Host::new());
        assert_eq!(
            summary(&run.fault().unwrap().frames),
            ["11: n=0", "15: n=1 share=60", "8: text=buffer[5] kept=77", "0:"]
        );
    }
}

#[test]
fn a_session_has_a_frame_for_each_call_and_reads_variables_by_name() {
    let program = recursion();
    let mut session = Session::new(&program, &[], &Options::default(), Host::new()).unwrap();
    let pause = session.advance(u64::MAX, |moment| moment.variable("share") == Some(60));
    assert_eq!(pause, Pause::Requested);
    let seen = session.inspect(|moment| ["n", "kept"].map(|name| moment.variable(name)));
    assert_eq!(seen, Some([Some(1), None]));

    let frames = session.frames(1, 4).unwrap();
    assert_eq!(
        summary(&frames),
        ["13: n=1 share=60", "15: n=2 share=30", "15: n=3 share=20", "8: text=buffer[5] kept=77"]
    );
    let thread = session.thread(1, 0..3).unwrap();
    assert_eq!((thread.slots, thread.slot_count), (vec![60, 2, 30], 6));
    assert_eq!(session.frames(2, 4), None);
}

#[test]
fn the_target_of_a_call_that_faults_is_no_variable() {
    for call in ["fcall", "fapply"] {
        let program = described(&format!("save 5; save -1; {call}"), |debug| {
            debug.routines = vec![routine(0, 3, 1, &[("own", Slot(0))])];
            debug.stretches = vec![stretch((2, 1, 1, 0))];
        });
        let run = Run::of(&program, &Options::default(), Host::new());
        assert_eq!(summary(&run.fault().unwrap().frames), ["2: own=5"]);
    }
}

#[test]
fn a_handle_of_any_kind_has_its_length() {
    let source = "chan r0 9; csend r0 1; csend r0 2; push 1; closure r1 0 1; cclose r0; csend r0 3";
    let program = described(source, |debug| {
        debug.routines = vec![routine(0, 7, 0, &[("pipe", Register(R0)), ("job", Register(R1))])];
        debug.stretches = vec![stretch((0, 0, 0b11, 0))];
    });
    let run = Run::of(&program, &Options::default(), Host::new());
    let objects = run.fault().unwrap().frames[0].variables.iter().map(|it| it.object.unwrap());
    assert_eq!(
        Vec::from_iter(objects.map(|object| (object.kind, object.length))),
        [(ObjectKind::Channel, 2), (ObjectKind::Closure, 1)]
    );
}

#[test]
fn slots_that_do_not_exist_are_left_out() {
    let program = described("save 5; call :inner; :inner assert == 0 1", |debug| {
        let homes = [("top", Slot(u32::MAX - 1)), ("low", Slot(0)), ("saved", Register(R1))];
        debug.routines = vec![routine(0, 3, u32::MAX, &homes)];
        debug.stretches = vec![stretch((0, u32::MAX, u64::MAX, u8::MAX))];
    });
    let run = Run::of(&program, &Options::default(), Host::new());
    assert_eq!(summary(&run.fault().unwrap().frames), ["2: top=5", "1:"]);
}

#[test]
fn variables_and_their_names_are_capped() {
    let program = described("assert == 0 1", |debug| {
        let name = "é".repeat(1000);
        debug.routines = vec![routine(0, 1, 0, &vec![(&*name, Register(R0)); 1000])];
        debug.stretches = vec![stretch((0, 0, u64::MAX, 0))];
    });
    let run = Run::of(&program, &Options::default(), Host::new());
    let frame = &run.fault().unwrap().frames[0];
    assert_eq!(frame.variables.len(), Frame::MOST_VARIABLES);
    assert_eq!(frame.omitted, 1000 - Frame::MOST_VARIABLES);
    assert_eq!(frame.variables[0].name, "é".repeat(VariableView::LONGEST_NAME));
}
