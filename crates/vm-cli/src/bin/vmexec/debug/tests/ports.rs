//! Input is read once and output is written once, however often the run is repeated.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use vm_cli::files::Input;
use vm_debug::travel::Progress;
use vm_exec::Waiting;

use super::*;
use crate::values::{Access, Grant};

fn granting(grants: &[(u32, Access, &Path)]) -> Ports {
    let grant =
        |&(port, access, path): &(u32, Access, &Path)| Grant { port, access, path: path.into() };
    let grants = Vec::from_iter(grants.iter().map(grant));
    crate::debug::ports::grant(Ports::new(io::empty()), &grants, &Input::Path("main.vm".into()))
        .unwrap()
}

fn quit(debugger: Debugger<'_>) -> Ports {
    let (_, mut ports) = debugger.timeline.close();
    assert_eq!(ports.drain(Duration::MAX), None);
    ports
}

#[test]
fn a_file_gets_the_output_once_and_as_far_as_the_run_has_been() {
    let folder = tempfile::tempdir().unwrap();
    let (from, to) = (folder.path().join("in"), folder.path().join("out"));
    fs::write(&from, "abc").unwrap();
    let program = assemble("getb r0 3; putb 4 r0; getb r0 3; putb 5 r0; getb r0 3; putb 4 r0");
    for (keys, expected) in [("", ""), ("ssssr", "ab"), ("ss←→ssSSScrcC", "abc")] {
        let ports =
            granting(&[(3, Access::Read, &from), (4, Access::Write, &to), (5, Access::Write, &to)]);
        let mut debugger = debug_with(&program, Options::default(), ports);
        assert_eq!(debugger.keys(keys).output(), "");
        quit(debugger);
        assert_eq!(fs::read_to_string(&to).unwrap(), expected);
    }
}

#[test]
fn a_choice_takes_back_the_output_of_the_run_that_it_replaces() {
    let folder = tempfile::tempdir().unwrap();
    let to = folder.path().join("out");
    let program = assemble(
        r#"puts 3 "<"; spawn r1 :other; puts 3 "main"; twait r1; tstop; :other puts 3 "2""#,
    );
    for (keys, expected) in
        [("c", "<main2"), ("cr→→\txc", "<2main"), ("cr→→\tx", "<"), ("→→\txcRc", "<main2")]
    {
        let mut debugger =
            debug_with(&program, Options::default(), granting(&[(3, Access::Write, &to)]));
        debugger.keys(keys);
        quit(debugger);
        assert_eq!(fs::read_to_string(&to).unwrap(), expected, "{keys}");
    }
}

#[test]
fn slow_input_can_be_waited_for_paused_and_stepped_back_from() {
    let (reader, mut writer) = io::pipe().unwrap();
    let program = assemble("set r0 1; geti r0 r1 0; print r0");
    let mut debugger = debug_with(&program, Options::default(), Ports::new(reader));
    debugger.begin('c');
    debugger.inch(2);
    assert_eq!(debugger.timeline.progress(), Some(Progress::AwaitingPort(0)));
    assert_eq!(debugger.keys("p").viewed().waiting, Some(Waiting::Input(0)));
    assert_eq!(debugger.keys("←").steps(), 0);
    writer.write_all(b"42 ").unwrap();
    assert_eq!(debugger.keys("c").output(), "42\n");
    assert_eq!(debugger.keys("rc").output(), "42\n");
}

#[test]
fn the_screen_keeps_the_end_of_the_output_in_order_and_at_no_cost_to_the_run() {
    let mut options = Options::default();
    options.max_memory = 256 << 10;
    let program = assemble(
        r#"buffer r1 10000; set r0 200; :more puts 1 r1; eval r0 - r0 1; jnz :more r0; print 1; puts 2 "2"; print 3"#,
    );
    let mut debugger = debug_with(&program, options, Ports::new(io::empty()));
    let output = debugger.keys("c").output();
    assert!(output.ends_with("\x001\n23\n") && output.len() < 1 << 20);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported_and_holds_nothing_up() {
    let program = assemble("buffer r1 1000000; puts 3 r1; puts 3 r1; puts 3 r1; puts 3 r1");
    let ports = granting(&[(3, Access::Write, Path::new("/dev/full"))]);
    let mut debugger = debug_with(&program, Options::default(), ports);
    assert!(debugger.keys("c").timeline.outcome().is_some());
    let failure = quit(debugger).failure().map(|(port, error)| (port, error.kind()));
    assert_eq!(failure, Some((3, io::ErrorKind::StorageFull)));
}
