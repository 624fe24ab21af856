//! What every model is built from. Nothing here knows of any model.

pub(crate) mod case;
pub(crate) mod clock;
pub(crate) mod columns;
pub(crate) mod crash;
pub(crate) mod crew;
pub(crate) mod dealer;
pub(crate) mod grid;
pub(crate) mod lattice;
pub(crate) mod mishap;
pub(crate) mod names;
pub(crate) mod node_set;
pub(crate) mod order;
pub(crate) mod particle;
pub(crate) mod port;
pub(crate) mod port_set;
pub(crate) mod random;
pub(crate) mod samples;
pub(crate) mod schedule;
pub(crate) mod scheduler;
pub(crate) mod settings;
pub(crate) mod start;
pub(crate) mod stop;
pub(crate) mod tally;
pub(crate) mod weights;
