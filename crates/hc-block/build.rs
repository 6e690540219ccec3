//! Names the targets that have the 128-bit kernel, as `cfg(simd128)`.

use std::env;

fn main() {
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let has = |feature| target("FEATURE").split(',').any(|enabled| enabled == feature);
    let has_kernel = match target("ARCH").as_str() {
        "x86_64" => true,
        // Vectors are cast between lane sizes as they lie in memory.
        "aarch64" => has("neon") && target("ENDIAN") == "little",
        "wasm32" => has("simd128"),
        _ => false,
    };
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(simd128)");
    if has_kernel {
        println!("cargo::rustc-cfg=simd128");
    }
}
