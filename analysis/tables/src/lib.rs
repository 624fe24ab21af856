//! The rows of a results folder and their Parquet files.
