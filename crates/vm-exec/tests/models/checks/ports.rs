//! Workers against the OS thread of a port.

use std::io::{self, Read};

use crate::api::host::Host;
use crate::race::check_with;

#[test]
fn a_writer_that_has_to_wait_is_released() {
    check_with(
        || Host::new().output(3, io::sink()),
        2,
        "buffer r0 140000; puts 3 r0; putb 3 0; print 1",
        &["1"],
    );
}
