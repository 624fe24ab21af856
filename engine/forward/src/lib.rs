//! Exact running times of the marker machines, without stepping them.
