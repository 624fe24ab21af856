//! Shows that the checker can fail, and that its reductions hide nothing.

mod canaries;
mod reductions;
mod sequential;

use std::sync::Arc;

use amoebot_model::{Particle, Protocol, Settings, Stop, World, run_from};
use amoebot_verify::{Kind, Violation};

/// Plays the schedule of `violation` on the reference stepper, and checks that it shows what it claims.
fn confirm<P: Protocol>(
    protocol: &P,
    world: &World<P>,
    goal: impl Fn(&[Particle<P::State>]) -> bool,
    Violation { kind, script }: &Violation,
) {
    let settings = Settings { script: Some(Arc::new(script.clone())), ..Settings::default() };
    let ending = run_from(protocol, world, &settings, &mut ());
    match *kind {
        Kind::Stuck => assert!(ending.stop == Stop::Silent && !goal(&ending.particles)),
        Kind::Failed(fault) => assert_eq!(ending.stop, Stop::Failed(fault)),
        _ => {
            assert_eq!(ending.stop, Stop::Limit);
            let (way, cycle) = script.stages.split_at(script.stages.len() - script.cycle);
            let mut world = world.clone();
            way.iter().for_each(|stage| drop(world.stage(protocol, &stage.active, &stage.winners)));
            let entry = world.clone();
            cycle.iter().for_each(|stage| drop(world.stage(protocol, &stage.active, &stage.winners)));
            assert_eq!(world, entry);
            assert!((0..world.particles().len()).all(|p| cycle.iter().any(|stage| stage.active.contains(&p))));
        }
    }
}
