//! The standard algorithms of the sequential model.
