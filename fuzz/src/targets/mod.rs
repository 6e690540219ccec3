//! Each target has `seeds`, and `run`, which panics if an input shows a fault.

pub mod block;
pub mod codebook;
pub mod coder;
pub mod frame;
pub mod gguf;
pub mod npy;
pub mod numbers;
pub mod repeats;
pub mod safetensors;
pub mod search;
pub mod serial;
pub mod tables;
pub mod tar;
pub mod vocabulary;
pub mod weights;
pub mod zip;

macro_rules! replays {
    ($($name:ident),+) => {
        #[cfg(test)]
        mod replays {$(
            #[test]
            fn $name() {
                crate::replay::replay(stringify!($name), super::$name::seeds(), super::$name::run);
            }
        )+}
    };
}

replays!(
    block,
    codebook,
    coder,
    frame,
    gguf,
    npy,
    numbers,
    repeats,
    safetensors,
    search,
    serial,
    tables,
    tar,
    vocabulary,
    weights,
    zip
);
