//! Runs for which the system has few OS threads, or none. The limit holds for the whole process,
//! so this is one test, in a program of its own.
#![cfg(target_os = "linux")]

use std::io::{self, Write};
use std::num::NonZero;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, ThreadId};

use vm_exec::{Ending, Host, Options};

/// Four threads are busy before any port is used.
const PROGRAM: &str = "spawn r1 :work; spawn r2 :work; spawn r3 :work; call :work
    twait r1; twait r2; twait r3; geti r0 r1 0; print r0; tstop
    :work set r0 300_000; :more eval r0 - r0 1; jnz :more r0; ret";

/// Reports each write, and the OS thread that made it.
struct Witness(Sender<(Vec<u8>, ThreadId)>);

impl Write for Witness {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send((bytes.to_vec(), thread::current().id())).unwrap();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs the program with room for this many threads in all, and tells whether a port had one.
fn writes_on_its_own_thread(most_threads: u64) -> bool {
    let limit = libc::rlimit { rlim_cur: most_threads, rlim_max: most_threads };
    // SAFETY: the call only reads `limit`.
    assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_NPROC, &limit) }, 0);
    let source = PROGRAM.replace(';', "\n");
    let program = vm_asm::assemble("test.vm", source, &Default::default()).program.unwrap();
    let mut options = Options::default();
    options.workers = NonZero::new(8);
    let (sender, written) = mpsc::channel();
    let host = Host::new().input(0, &b"42"[..]).output(1, Witness(sender));
    let outcome = vm_exec::run(&program, &[], &options, host).unwrap();
    assert!(matches!(outcome.ending, Ending::Exited(0)), "{outcome:?}");
    let (bytes, writer) = written.try_recv().unwrap();
    assert_eq!(bytes, b"42\n");
    writer != thread::current().id()
}

#[test]
fn ports_come_before_workers_and_work_without_a_thread() {
    // The limit spares root, and counts all the threads of a user. This one has no others.
    // SAFETY: these calls take only numbers.
    let is_alone = unsafe { libc::setuid(60_000 + libc::getpid().cast_unsigned() % 5000) } == 0;
    if is_alone {
        assert!(writes_on_its_own_thread(6));
    }
    assert!(!writes_on_its_own_thread(1));
}
