//! Vimes p-code, read both as text and as a `.rom`.
#![no_main]

use vm_asm::Language;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    vm_fuzz::check_source(Language::Vimes, &[bytes]);
    vm_fuzz::check_source(Language::VimesRom, &[bytes]);
});
