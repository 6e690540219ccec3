//! Optimal m-ary codes, optimum forests, and codebooks that grow.
