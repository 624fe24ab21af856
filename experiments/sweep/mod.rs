//! Many runs: a spec becomes a plan, and the plan's runs go into a results folder.

pub(crate) mod execute;
pub(crate) mod plan;
pub(crate) mod presets;
mod progress;
pub(crate) mod resume;
pub(crate) mod slurm;
pub(crate) mod spec;
pub(crate) mod summary;
