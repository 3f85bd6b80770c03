//! The host's readers and writers, also slow and failing ones.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, ThreadId};
use std::time::Duration;

use vm_exec::{Capture, Cause, Ending, Host, Interrupt, Options, Waiting};

use crate::harness::{Run, assemble, setups};

/// Gives one prepared result for each read, and blocks while there is none.
struct Script(Receiver<io::Result<Vec<u8>>>);

impl Script {
    fn of(results: impl IntoIterator<Item = io::Result<Vec<u8>>>) -> Self {
        let (sender, receiver) = channel();
        results.into_iter().for_each(|result| sender.send(result).unwrap());
        Self(receiver)
    }
}

impl Read for Script {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        self.0.recv().map_or(Ok(0), |bytes| buffer.write(&bytes?))
    }
}

/// A reader and a writer that does what its function does.
struct Device(fn() -> io::Result<usize>);

impl Read for Device {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0()
    }
}

impl Write for Device {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        self.0()
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Reports each byte, and the OS thread that wrote it.
struct Witness(Sender<(u8, ThreadId)>);

impl Write for Witness {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        bytes.iter().for_each(|&byte| self.0.send((byte, thread::current().id())).unwrap());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_new_host_has_no_input_discards_output_and_grants_nothing_else() {
    let program = assemble("getb r0 0; print 1; puts 2 \"x\"; putb 3 0");
    let outcome = vm_exec::run(&program, &[], &Options::default(), Host::new()).unwrap();
    assert_eq!(outcome.registers[0], -1);
    assert!(
        matches!(outcome.ending, Ending::Fault(fault) if fault.cause == Cause::NotWritable { port: 3 })
    );
}

#[test]
fn an_alias_keeps_two_ports_in_order_and_a_capture_can_be_used_again() {
    let (program, capture) = (assemble("puti 3 1; puti 4 2; puti 3 3"), Capture::new());
    for options in setups() {
        Run::of(&program, &options, Host::new().capture(3, &capture).alias(4, 3)).success();
        assert_eq!(capture.take(), b"123");
    }
}

#[test]
fn integers_may_arrive_a_byte_at_a_time_between_interruptions() {
    let program = assemble(":next geti r0 r1 0; jz :end r1; print r0; jump :next; :end");
    for options in setups() {
        let reads =
            b" 12\r\n-345\t+6".map(|byte| [Err(ErrorKind::Interrupted.into()), Ok(vec![byte])]);
        let host = Host::new().input(0, Script::of(reads.into_iter().flatten()));
        assert_eq!(Run::of(&program, &options, host).success(), "12\n-345\n6\n");
    }
}

#[test]
fn geti_skips_a_byte_order_mark_at_the_start_and_names_utf16() {
    let program = assemble(":next geti r0 r1 0; jz :end r1; print r0; jump :next; :end");
    let run = |input: &[u8], piece| {
        let reads = input.chunks(piece).map(|bytes| Ok(bytes.to_vec()));
        Run::of(&program, &Options::default(), Host::new().input(0, Script::of(reads)))
    };
    for piece in [1, 100] {
        assert_eq!(run(b"\xEF\xBB\xBF12 3", piece).success(), "12\n3\n");
        assert_eq!(run(b"\xEF\xBB\xBF", piece).success(), "");
        for text in [&b"1 \xEF\xBB\xBF2"[..], b"\xEF\xBB"] {
            assert!(matches!(run(text, piece).cause(), Cause::NotAnInteger { .. }));
        }
        for text in [b"\xFF\xFE1\0", b"\xFE\xFF\x001"] {
            assert_eq!(*run(text, piece).cause(), Cause::Utf16Input { port: 0 });
        }
    }
    assert_eq!(*run(b"\x001\x002", 100).cause(), Cause::Utf16Input { port: 0 });

    let host = Host::new().input(0, &b"\xEF\xBB\xBF"[..]);
    assert_eq!(
        Run::of(&assemble("getb r0 0; print r0"), &Options::default(), host).success(),
        "239\n"
    );
}

#[test]
fn a_reader_or_writer_that_fails_or_panics_ends_the_run() {
    let devices: [fn() -> io::Result<usize>; 2] =
        [|| Err(io::Error::other("worn out")), || std::panic::resume_unwind(Box::new(()))];
    // A writer may fail while the program runs, while it waits, or after it has ended.
    let sources =
        ["getb r0 3", ":again putb 4 0; jump :again", "putb 4 0; sleep 100000", "putb 4 0"];
    for (device, words) in devices.into_iter().zip(["worn out", "panicked"]) {
        for (source, expected_port) in sources.into_iter().zip([3, 4, 4, 4]) {
            let host = Host::new().input(3, Device(device)).output(4, Device(device));
            let run = Run::of(&assemble(source), &Options::default(), host);
            let Ending::PortFailed { port, error } = &run.outcome.ending else { panic!("{run:?}") };
            assert_eq!(*port, expected_port);
            assert!(error.to_string().contains(words), "{error}");
        }
    }
}

#[test]
fn a_writer_that_fails_during_the_last_turn_is_reported() {
    let host = Host::new().output(3, Device(|| Ok(0))).native("linger", |_| {
        thread::sleep(Duration::from_millis(100));
        Ok(())
    });
    let run = Run::of(&assemble("putb 3 0; native linger"), &Options::default(), host);
    assert!(matches!(run.outcome.ending, Ending::PortFailed { port: 3, .. }), "{run:?}");
}

#[test]
fn a_fault_is_reported_rather_than_the_output_lost_after_it() {
    let host = Host::new().output(3, Device(|| Ok(0)));
    let run = Run::of(&assemble("putb 3 0; pop r0"), &Options::default(), host);
    assert_eq!(*run.cause(), Cause::StackUnderflow { wanted: 1, held: 0 });
}

#[test]
fn a_reader_that_blocks_holds_up_only_its_own_thread() {
    let program = assemble(
        "spawn r1 :reader; yield; sleep 1; print 1; native type; twait r1; tstop
         :reader getb r0 0; print r0",
    );
    for options in setups() {
        let (keyboard, typed) = channel();
        let host = Host::new()
            .input(0, Script(typed))
            .native("type", move |_| Ok(keyboard.send(Ok(vec![2]))?));
        assert_eq!(Run::of(&program, &options, host).success(), "1\n2\n");
    }
}

#[test]
fn a_reader_that_is_killed_loses_no_input() {
    let program = assemble(
        "spawn r1 :reader; yield; tkill r1; native type
         :reader getb r0 0; print r0",
    );
    for options in setups() {
        let (keyboard, typed) = channel();
        let host = Host::new()
            .input(0, Script(typed))
            .native("type", move |_| Ok(keyboard.send(Ok(vec![7]))?));
        assert_eq!(Run::of(&program, &options, host).success(), "7\n");
    }
}

#[test]
fn a_slow_writer_gets_every_byte_in_order_within_little_memory() {
    let program = assemble(
        "buffer r0 10000
         :next bset r0 0 r1; puts 3 r0; eval r1 + r1 1; eval r2 < r1 250; jnz :next r2",
    );
    for mut options in setups() {
        options.max_memory = 1 << 20;
        let (mut reader, writer) = io::pipe().unwrap();
        let consumer = thread::spawn(move || {
            let mut piece = [0; 10_000];
            Vec::from_iter(std::iter::from_fn(|| {
                reader.read_exact(&mut piece).ok().map(|()| piece[0])
            }))
        });
        Run::of(&program, &options, Host::new().output(3, writer)).success();
        assert_eq!(consumer.join().unwrap(), Vec::from_iter(0..250));
    }
}

#[test]
fn a_timeout_gives_up_on_ports_that_never_move() {
    let program =
        assemble("spawn r0 :flood; getb r0 0; :flood buffer r0 999999; puts 3 r0; puts 3 r0");
    let ((_keyboard, typed), (_unread, writer)) = (channel(), io::pipe().unwrap());
    let mut options = Options::default();
    options.timeout = Some(Duration::from_millis(500));
    let run = Run::of(&program, &options, Host::new().input(0, Script(typed)).output(3, writer));
    assert!(matches!(run.outcome.ending, Ending::TimedOut), "{run:?}");
    assert_eq!(run.outcome.threads[0].members[0].waiting, Waiting::Input(0));
    assert!(run.outcome.lost_output);
}

#[test]
fn an_interrupt_waits_for_a_writer_as_long_as_it_takes_output() {
    static TAKEN: AtomicUsize = AtomicUsize::new(0);
    let slow = Device(|| {
        thread::sleep(Duration::from_millis(100));
        TAKEN.fetch_add(1, Ordering::Relaxed);
        Ok(1)
    });
    let interrupt = Interrupt::new();
    let host = Host::new().output(3, slow).interrupt(&interrupt).native("raise", move |_| {
        interrupt.raise();
        Ok(())
    });
    let run = Run::of(
        &assemble("buffer r0 25; puts 3 r0; native raise; :spin jump :spin"),
        &Options::default(),
        host,
    );
    assert!(matches!(run.outcome.ending, Ending::Interrupted) && !run.outcome.lost_output);
    assert_eq!(TAKEN.load(Ordering::Relaxed), 25);
}

#[test]
fn a_panic_in_a_tap_is_a_failure_of_its_port() {
    let program = assemble(":again putb 3 r0; eval r0 + r0 1; jump :again");
    for options in setups() {
        let host = Host::new().tap(3, |bytes| assert_ne!(bytes, [200]));
        let run = Run::of(&program, &options, host);
        assert!(matches!(run.outcome.ending, Ending::PortFailed { port: 3, .. }), "{run:?}");
    }
}

#[test]
fn a_ready_writer_gets_its_first_writes_from_the_worker_and_all_of_them_in_order() {
    let program = assemble(":next putb 3 r0; eval r0 + r0 1; eval r1 < r0 200; jnz :next r1");
    for (is_ready, direct_writes) in [(true, 32), (false, 0)] {
        let (sender, written) = channel();
        let host = Host::new().polled_output(3, Witness(sender), move || is_ready);
        Run::of(&program, &Options::default(), host).success();
        let (bytes, writers): (Vec<_>, Vec<_>) = written.try_iter().unzip();
        assert_eq!(bytes, Vec::from_iter(0..200));
        let caller = thread::current().id();
        assert_eq!(writers.iter().filter(|&&writer| writer == caller).count(), direct_writes);
    }
}

#[test]
fn a_ready_writer_that_fails_or_panics_ends_the_run() {
    for device in [Device(|| Err(ErrorKind::StorageFull.into())), Device(|| panic!("broken"))] {
        let host = Host::new().polled_output(3, device, || true);
        let run = Run::of(&assemble(":again putb 3 0; jump :again"), &Options::default(), host);
        assert!(matches!(run.outcome.ending, Ending::PortFailed { port: 3, .. }), "{run:?}");
    }
}
