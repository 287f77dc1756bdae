//! Imports raw 16-bit heightmaps.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| fuzz::check_file("map.r16", input));
