//! Pictures of particles and the replay page.
