//! The assembly language.
#![no_main]

use vm_asm::Language;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    vm_fuzz::check_source(Language::Vm, &[bytes]);
});
