//! Parallel construction of Huffman codes, on an emulated PRAM and on real cores.
