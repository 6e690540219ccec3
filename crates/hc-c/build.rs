//! Names the shared library, so that a program records no path of the build.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libhccodec.dylib");
    } else if env::var_os("CARGO_CFG_UNIX").is_some() {
        // The pool's threads outlive a `dlclose`, so their code must too.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libhccodec.so,-z,nodelete");
    }
}
