//! The loader, with the checksum mended.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    vm_fuzz::check_payload(bytes);
});
