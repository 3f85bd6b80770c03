//! All engines against the reference.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    vm_fuzz::check_engines(bytes);
});
