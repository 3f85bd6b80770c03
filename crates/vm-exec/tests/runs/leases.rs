//! Ports that are used so much that a worker leases them.

use std::io::{self, Read, Write};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};

use vm_exec::{Ending, Host};

use crate::harness::{Run, assemble, setups};

/// A writer with a thread of its own, which a capture has not.
#[derive(Clone, Default)]
struct Sink(Arc<Mutex<Vec<u8>>>, Option<Sender<u8>>);

impl Sink {
    fn bytes(&self) -> Vec<u8> {
        self.0.lock().unwrap().clone()
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(answer) = self.1.as_ref().filter(|_| bytes.contains(&b'?')) {
            answer.send(b'!').unwrap();
        }
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Answers(Receiver<u8>);

impl Read for Answers {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        self.0.recv().map_or(Ok(0), |byte| buffer.write(&[byte]))
    }
}

/// Long enough to be read ahead.
fn long_text() -> Vec<u8> {
    (0..70_000).flat_map(|number| format!("{number} ").into_bytes()).collect()
}

#[test]
fn every_way_to_read_and_write_keeps_the_order_of_the_bytes() {
    let program = assemble(
        "buffer r7 5
         :more getb r0 0; eval r1 < r0 0; jnz :end r1; putb 2 r0
         read r1 0 r7; write 3 r7 0 r1
         :word getb r0 0; eval r1 < r0 0; jnz :end r1; putb 2 r0; eval r1 != r0 ' '; jnz :word r1
         geti r0 r1 0; jz :end r1; puti 2 r0; jump :more; :end",
    );
    for options in setups() {
        let sink = Sink::default();
        let host = Host::new().input(0, io::Cursor::new(long_text())).output(2, sink.clone());
        Run::of(&program, &options, host.alias(3, 2)).success();
        assert!(sink.bytes().trim_ascii_end() == long_text().trim_ascii_end(), "{options:?}");
    }
}

/// They pass a token by a global register, so that they stay on different workers.
#[test]
fn threads_that_share_ports_take_their_bytes_in_turn() {
    let program = assemble(
        "set r7 1; spawna r1 :wait; set r7 0
         :wait gcopy r1 g0; eval r1 != r1 r7; jz :own r1; yield; jump :wait
         :own set r2 500
         :copy getb r0 0; eval r1 < r0 0; jnz :end r1; putb 2 r0; eval r2 - r2 1; jnz :copy r2
         not r1 r7; gcopy g0 r1; set r2 3000; :busy eval r2 - r2 1; jnz :busy r2; jump :wait
         :end halt 0",
    );
    for options in setups() {
        let (sink, text) = (Sink::default(), &long_text()[..60_000]);
        let host = Host::new().input(0, io::Cursor::new(text.to_vec())).output(2, sink.clone());
        Run::of(&program, &options, host).success();
        assert!(sink.bytes() == text, "{options:?}");
    }
}

#[test]
fn output_is_delivered_before_a_read_and_after_a_fault() {
    let dots = "set r1 1000; :HERE putb 2 '.'; eval r1 - r1 1; jnz :HERE r1";
    let [first, second] = ["first", "second"].map(|label| dots.replace("HERE", label));
    let program = assemble(&format!("{first}; putb 2 '?'; getb r0 0; {second}; putb 2 r0; pop r0"));
    for options in setups() {
        let (answer, answers) = channel();
        let sink = Sink(Arc::default(), Some(answer));
        let host = Host::new().input(0, Answers(answers)).output(2, sink.clone());
        assert!(Run::of(&program, &options, host).fault().is_some());
        assert_eq!(sink.bytes(), format!("{0}?{0}!", ".".repeat(1000)).as_bytes());
    }
}

#[test]
fn an_error_that_was_read_ahead_shows_only_when_the_program_gets_there() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::InvalidData.into())
        }
    }
    let length = long_text().len();
    for (wanted, fails) in [(length, false), (length + 1, true)] {
        let program = assemble(&format!(
            "set r1 {wanted}; :more getb r0 0; eval r1 - r1 1; jnz :more r1; sleep 5"
        ));
        for options in setups() {
            let host = Host::new().input(0, io::Cursor::new(long_text()).chain(Broken));
            let ending = Run::of(&program, &options, host).outcome.ending;
            assert_eq!(matches!(ending, Ending::PortFailed { port: 0, .. }), fails, "{ending:?}");
        }
    }
}
