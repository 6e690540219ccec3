//! A canonical prefix coder in a few bits per symbol.
