//! Checks a protocol against every schedule.
