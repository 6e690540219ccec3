#![no_main]

hc_fuzz::fuzz!(search);
