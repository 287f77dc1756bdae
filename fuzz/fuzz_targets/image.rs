//! Imports PNG, JPEG, TIFF and EXR images.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| fuzz::check_file("map.png", input));
