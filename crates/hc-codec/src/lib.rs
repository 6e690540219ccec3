//! A Huffman block codec at vector speed, for 8-, 16- and 32-bit symbols.
