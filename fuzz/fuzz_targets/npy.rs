#![no_main]

hc_fuzz::fuzz!(npy);
