//! The sequential model, in which one particle acts at a time.
