//! Optimal prefix codes on any alphabet: histograms, Huffman lengths, codewords and bit streams.
