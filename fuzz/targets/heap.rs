//! The collector, under threads that rewire the heap on several workers.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    vm_fuzz::check_heap(bytes);
});
