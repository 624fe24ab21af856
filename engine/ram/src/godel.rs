//! The translation to two registers.
