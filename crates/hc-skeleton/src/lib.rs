//! Skeleton trees of prefix codes: Klein's, the smallest and the optimal.
