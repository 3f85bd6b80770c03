//! Standard streams that are inherited as non-blocking.

use std::io::{self, Write};
use std::process::Stdio;

use crate::sandbox::{Ended, Sandbox};
use crate::system::{await_standstill, full_pipe, rest_of, stop_blocking};

#[test]
fn output_waits_for_room() {
    let sandbox = Sandbox::with("buffer r0 99999; print 1; puts 1 r0; puti 2 2; pop r0");
    sandbox.run("vmasm main.vm").prints("");
    for line in [
        "vmexec main.vm",
        "vmexec main.vm --explore 2",
        "vmexec --help",
        "vmexec --wrong",
        "vmasm -d main.vmb",
        "vmasm main.vmb --check",
        "vmasm --completions bash",
    ] {
        let expected = sandbox.run(line);
        for is_errors in [false, true] {
            let (reader, writer) = full_pipe();
            let (full, other) = (Stdio::from(writer), Stdio::null());
            let (output, errors) = if is_errors { (other, full) } else { (full, other) };
            let mut child = sandbox.command(line).stdout(output).stderr(errors).spawn().unwrap();
            await_standstill(&child);
            let text = if is_errors { &expected.errors } else { &expected.output };
            assert!(rest_of(reader) == *text, "{line}");
            assert_eq!(child.wait().unwrap().code(), expected.status, "{line}");
        }
    }
}

#[test]
fn input_is_waited_for() {
    let sandbox = Sandbox::with("geti r0 r1 0; assert == r0 12");
    for (line, input) in [
        ("vmexec main.vm", "12"),
        ("vmexec main.vm --explore 2", "12"),
        ("vmexec -", "yield; yield"),
        ("vmasm - --check", "yield; yield"),
    ] {
        let (reader, mut writer) = io::pipe().unwrap();
        stop_blocking(&reader);
        let child = sandbox.command(line).stdin(reader).stderr(Stdio::piped()).spawn().unwrap();
        await_standstill(&child);
        _ = writer.write_all(input.replace("; ", "\n").as_bytes());
        drop(writer);
        Ended::after(child).fails(0, "");
    }
}
