//! Workers against the OS thread of a port.

use std::io::{self, Read};

use crate::host::Host;
use crate::race::check_with;

/// Stands for a terminal at which nothing more is typed.
struct Silence;

impl Read for Silence {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("this read would never return"))
    }
}

#[test]
fn readers_get_the_input_that_has_come_without_waiting_for_more() {
    check_with(
        || Host::new().input(0, [5, 5].chain(Silence)),
        2,
        "spawn r1 :reader; spawn r2 :reader; yield; twait r1; twait r2; tstop
         :reader getb r0 0; print r0",
        &["5 5"],
    );
}

#[test]
fn a_writer_that_has_to_wait_is_released() {
    check_with(
        || Host::new().output(3, io::sink()),
        2,
        "buffer r0 140000; puts 3 r0; putb 3 0; print 1",
        &["1"],
    );
}
