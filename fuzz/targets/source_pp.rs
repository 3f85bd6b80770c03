//! `.pp` programs, whose files are separated by the byte 1.
#![no_main]

use vm_asm::Language;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    vm_fuzz::check_source(Language::Pp, &Vec::from_iter(bytes.split(|&byte| byte == 1)));
});
