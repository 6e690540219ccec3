#![no_main]

hc_fuzz::fuzz!(coder);
