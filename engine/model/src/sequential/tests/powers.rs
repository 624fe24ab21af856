//! The same for the powers that a protocol has to declare.

use super::*;

const NOTHING: Assumptions = Assumptions::of::<Token>();
const EVERYTHING: Assumptions = Assumptions::of::<Mighty>();

/// Has every constant on, and says at run time what it claims, as a protocol in another language does.
struct Mighty {
    claims: Assumptions,
    has_terrain: bool,
    plan: Plan,
}

enum Plan {
    /// An arbitrary program, which also uses each power that is claimed.
    Arbitrary(Arbitrary<false>),
    /// Breaks the rule of this number.
    Rogue(usize),
    /// Particle 0 makes a particle at port 0, which does the same until there are so many, and then all but the last go.
    Relay(u8),
}

impl Mighty {
    fn new(claims: Assumptions, plan: Plan) -> Self {
        Self { claims, has_terrain: claims.whole_steps, plan }
    }

    fn act_at_will(&self, me: &mut impl Amoebot<u8>, program: &Arbitrary<false>) {
        let Assumptions { adds_and_removes, sees, whole_steps, .. } = self.claims;
        let own = program.hash((me.state(), me.tail(), "powers"));
        let (port, is_contracted) = (Port::ALL[own as usize % 6], me.tail().is_none());
        let seen = match own / 6 % 8 {
            0 if sees => program.hash((own, me.sees(port))),
            1 if whole_steps && is_contracted => program.hash((own, me.look_beyond(port), me.gaps_beyond(port))),
            2 if whole_steps && is_contracted => program.hash((own, me.ports_beyond(port, |state| state % 2 == 0))),
            3 if self.has_terrain => program.hash((own, me.gaps(End::Head), me.gaps(End::Tail))),
            4 | 5 if adds_and_removes => program.hash((own, me.look(End::Head))),
            _ => return program.activate(me),
        };
        if seen % program.laziness != 0 {
            return;
        }
        let [action, state, ..] = program.hash(seen).to_le_bytes();
        let around = me.look(End::Head);
        match action % 4 {
            0 if adds_and_removes && !around.particles().is_empty() => me.remove(),
            1 | 2 if adds_and_removes && state < 200 => {
                me.roll(around.free()).into_iter().for_each(|to| me.add(to, state % 32))
            }
            1 | 2 if whole_steps && is_contracted => me.roll(around.free()).into_iter().for_each(|to| me.step(to)),
            3 => around.particles().first().into_iter().for_each(|port| me.exchange(port)),
            _ => {}
        }
        if state % 2 == 0 {
            me.set_state(program.hash((seen, me.look(End::Head))) as u8 % 32);
        }
    }
}

impl Protocol for Mighty {
    type State = u8;

    const OBJECT: Option<Object> = Some(wall);
    const ALLOWS_DISCONNECTED: bool = true;
    const ADDS_AND_REMOVES: bool = true;
    const SEES: bool = true;
    const WHOLE_STEPS: bool = true;
    const MEASURES: &'static [Measure<u8>] = &[Measure::PERIMETER];

    fn assumptions(&self) -> Assumptions {
        self.claims
    }

    fn object(&self, start: &[Node], seed: u64) -> Vec<Node> {
        if self.claims.object { wall(start, seed) } else { Vec::new() }
    }

    fn terrain(&self) -> Option<Terrain> {
        self.has_terrain.then(|| Terrain::new(|node| (node.x * node.x + 3 * node.y) % 5 < 2))
    }

    fn initial(&self) -> u8 {
        1
    }

    fn seed(&self) -> u8 {
        2
    }

    fn activate(&self, me: &mut impl Amoebot<u8>) {
        let [east, free] = [Port::new(0), Port::new(1)];
        match self.plan {
            Plan::Arbitrary(ref program) => self.act_at_will(me, program),
            Plan::Relay(_) if me.state() == 0 => me.remove(),
            Plan::Relay(last) if me.state() <= last => {
                me.add(east, me.state() + 1);
                me.set_state(0);
            }
            Plan::Relay(_) => {}
            Plan::Rogue(0) => me.add(east, 0),
            Plan::Rogue(1) => me.remove(),
            Plan::Rogue(2) => me.step(east),
            Plan::Rogue(3) => _ = me.sees(east),
            Plan::Rogue(4) => _ = me.gaps(End::Head),
            Plan::Rogue(5) => me.exchange(free),
            Plan::Rogue(6) => {
                me.expand(free);
                me.look_beyond(east);
            }
            Plan::Rogue(7) => {
                me.add(free, 0);
                me.step(free);
            }
            Plan::Rogue(_) => {
                me.step(free);
                me.remove();
            }
        }
    }
}

/// Keeps its own copy of the particles from what it is told, and holds the run to it.
#[derive(Debug, Default, PartialEq)]
struct Register {
    particles: Vec<Particle<u8>>,
    /// The stages in which a particle came, and those in which one went.
    turnovers: [Vec<u64>; 2],
}

impl Observer<u8> for Register {
    fn inspect(&mut self, stage: u64, system: &System<u8>) -> Option<u64> {
        if stage == 0 {
            self.particles.extend(system.particles());
        }
        self.ended(stage, system);
        Some(stage + 333)
    }

    fn watches(&self) -> bool {
        true
    }

    fn changed(&mut self, _: u64, index: usize, particle: Particle<u8>) {
        self.particles[index] = particle;
    }

    fn added(&mut self, stage: u64, particle: Particle<u8>) {
        self.particles.push(particle);
        self.turnovers[0].push(stage);
    }

    fn removed(&mut self, stage: u64, index: usize) {
        self.particles.swap_remove(index);
        self.turnovers[1].push(stage);
    }

    fn ended(&mut self, _: u64, system: &System<u8>) {
        assert!(system.particles().eq(self.particles.iter().copied()));
        assert!(
            self.particles.iter().zip(0..).all(|(it, index)| it.nodes().all(|node| system.at(node) == Some(index)))
        );
    }
}

#[test]
fn the_steppers_give_the_same_run_of_arbitrary_programs_with_any_powers() {
    let (mut turnovers, mut silent, mut slept) = ([0; 2], 0, 0);
    for seed in 0..640u64 {
        let [object, adds_and_removes, sees, whole_steps] = [1, 2, 4, 8].map(|bit| seed & bit != 0);
        let claims = Assumptions { object, adds_and_removes, sees, whole_steps, ..EVERYTHING };
        let program = Arbitrary { salt: seed, laziness: [1, 2, 3, 5, 12][seed as usize / 16 % 5] };
        let protocol = Mighty::new(claims, Plan::Arbitrary(program));
        // Against the corner of four tiles, some of which do not exist.
        let n = 1 + seed as usize * 7 % 90;
        let nodes = if seed % 3 == 0 { scattered(n, seed) } else { porous(n, seed) };
        let east = nodes.iter().map(|node| node.x).max().unwrap();
        let nodes = nodes.iter().map(|node| Node::new(node.x - east + 15, node.y - 16)).collect();
        let start = Start::in_pieces(nodes, Vec::new(), Ports::Random, seed).unwrap();
        let schedulers = SCHEDULERS.into_iter().filter(|&it| claims.allow(Some(it), Crash::default()).is_ok());
        let scheduler = schedulers.cycle().nth(seed as usize / 80).unwrap();
        let stages = if matches!(scheduler, Scheduler::Unfair(_)) { 60 } else { 5000 };
        let crash = Crash { particles: 2 * u64::from(!adds_and_removes && seed % 5 == 0), stage: stages / 3 };
        let [tuned, reference] = STEPPERS.map(|stepper| {
            let settings = Settings { seed, crash, ..settings(scheduler, stepper, Some(stages)) };
            let (mut series, mut register) = (Series::new(&protocol), Register::default());
            let ending = run(&protocol, &start, &settings, &mut series).unwrap();
            assert_eq!(run(&protocol, &start, &settings, &mut register).unwrap().tally, ending.tally, "seed {seed}");
            register.ended(0, &ending.system);
            (ending.steps, (ending.stop, ending.tally, series.into_samples(), register))
        });
        assert_eq!(tuned.1, reference.1, "seed {seed}");
        (0..2).for_each(|kind| turnovers[kind] += usize::from(tuned.1.3.turnovers[kind].len() > 20));
        silent += usize::from(tuned.1.0 == Stop::Silent);
        slept += usize::from(tuned.0 < reference.0);
    }
    assert!(turnovers.into_iter().chain([silent, slept]).all(|cases| cases >= 30), "{turnovers:?} {silent} {slept}");
}

#[test]
fn a_power_that_is_not_claimed_changes_no_run_even_one_that_leaps() {
    for seed in 0..40 {
        let program = || Arbitrary::<false> { salt: seed, laziness: [1, 3, 40, 200][seed as usize % 4] };
        let start = Start::generate(Layout::Blob, 300, Ports::Random, seed).unwrap();
        let settings = Settings { seed, ..settings(SCHEDULERS[seed as usize % 5], Stepper::Tuned, Some(20_000)) };
        let mighty = run(&Mighty::new(NOTHING, Plan::Arbitrary(program())), &start, &settings, &mut ());
        let [mighty, plain] = [mighty, run(&program(), &start, &settings, &mut ())]
            .map(Result::unwrap)
            .map(|ending| (ending.stop, ending.tally, ending.steps, Vec::from_iter(ending.system.particles())));
        assert_eq!(mighty, plain, "seed {seed}");
    }
}

#[test]
fn a_round_does_not_wait_for_a_newcomer() {
    let relay = Mighty::new(Assumptions { object: false, ..EVERYTHING }, Plan::Relay(4));
    for stepper in STEPPERS {
        let mut register = Register::default();
        let ending = run(&relay, &line(1), &settings(Scheduler::RoundRobin, stepper, None), &mut register).unwrap();
        assert_eq!(register.turnovers, [[1, 3, 5], [2, 4, 6]]);
        assert_eq!(Vec::from_iter(register.particles.iter().map(|it| (it.head, it.state))), [(Node::new(3, 0), 5)]);
        assert_eq!(ending.tally.total, Counters { stages: 6, rounds: 4, moves: 0, messages: 0, work: 6 });
    }
}

#[test]
fn ones_own_scheduler_and_a_steered_run_follow_particles_that_come_and_go() {
    #[derive(Clone)]
    struct Everybody;

    impl Schedule for Everybody {
        fn active(&mut self, system: &Configuration) -> Vec<usize> {
            (0..system.n()).collect()
        }
    }

    let relay = Mighty::new(Assumptions { object: false, ..EVERYTHING }, Plan::Relay(4));
    let own = Settings { own: Some(OwnSchedule::new(Everybody)), ..Settings::default() };
    let total = run(&relay, &line(1), &own, &mut ()).unwrap().tally.total;
    assert_eq!((total.stages, total.rounds), (6, 4));

    let mut held = Run::new(&relay, &line(1), &settings(Scheduler::Permutation, Stepper::Tuned, None), false).unwrap();
    assert_eq!([0, 1, 0].map(|particle| held.activate(particle, &mut ())), [None; 3]);
    assert_eq!(Vec::from_iter(held.system().particles().map(|it| it.state)), [4, 0]);
    assert_eq!((held.advance(u64::MAX, &mut (), &|_| None), held.system().n()), (Some(Stop::Silent), 1));
}

#[test]
fn what_needs_the_same_particles_throughout_is_refused() {
    let relay = Mighty::new(EVERYTHING, Plan::Relay(4));
    let under = |scheduler| settings(scheduler, Stepper::Tuned, None);
    for settings in [
        under(Scheduler::Rates(2.0)),
        under(Scheduler::Bounded(2)),
        Settings { crash: Crash { particles: 1, stage: 9 }, ..under(Scheduler::Uniform) },
        Settings { script: Some(Arc::default()), ..Settings::default() },
    ] {
        assert!(matches!(run(&relay, &line(1), &settings, &mut ()), Err(Refusal::Turnover(_))));
    }
}

#[test]
fn the_misuse_of_a_power_names_its_rule() {
    let misused =
        [rule::ADD, rule::REMOVE, rule::STEP, "", "", rule::WRITE, rule::BEYOND, rule::ONE_MOVE, rule::ONE_MOVE];
    let undeclared = [rule::ADDS_AND_REMOVES, rule::ADDS_AND_REMOVES, rule::WHOLE_STEPS, rule::SEES, rule::TERRAIN];
    for (claims, rules) in [(EVERYTHING, &misused[..]), (NOTHING, &undeclared)] {
        for (number, rule) in rules.iter().enumerate().filter(|(_, rule)| !rule.is_empty()) {
            for stepper in STEPPERS {
                let (rogue, settings) =
                    (Mighty::new(claims, Plan::Rogue(number)), settings(SCHEDULERS[2], stepper, Some(9)));
                let panic = catch_unwind(AssertUnwindSafe(|| run(&rogue, &line(2), &settings, &mut ()))).unwrap_err();
                assert_eq!(panic.downcast_ref::<String>().unwrap(), rule);
            }
        }
    }
}

/// Remembers the ports along which it sees somebody. Its classes are 7 and 8, and otherwise its states are dealt.
struct Lookout;

impl Protocol for Lookout {
    type State = usize;

    const SEES: bool = true;

    fn initial(&self) -> usize {
        0
    }

    fn classes(&self) -> Vec<usize> {
        vec![7, 8]
    }

    fn deal(&self, states: &mut [usize], dealer: &mut Dealer) {
        states.iter_mut().for_each(|state| *state = dealer.below(1000));
    }

    fn activate(&self, me: &mut impl Amoebot<usize>) {
        me.set_state(PortSet::ALL.iter().filter(|&port| me.sees(port)).collect::<PortSet>().bits());
    }
}

#[test]
fn a_particle_is_seen_in_exactly_the_cone_that_its_steps_name() {
    for (seed, stepper) in (0..200).flat_map(|seed| STEPPERS.map(|stepper| (seed, stepper))) {
        let (port, a, b) =
            (Port::new(seed), [0, 1, 5, 400][seed as usize / 6 % 4], [1, 2, 300][seed as usize / 24 % 3]);
        let pair =
            |other| Start::in_pieces(vec![Node::new(0, 0), other], Vec::new(), Ports::Random, seed as u64).unwrap();
        let labelling = pair(Node::new(1, 0)).labellings()[0];
        let steps = std::iter::repeat_n(port, a).chain(std::iter::repeat_n(port.turned(1), b));
        let other = steps.fold(Node::new(0, 0), |node, port| node.step(labelling.direction(port)));
        let ending = run(&Lookout, &pair(other), &settings(Scheduler::Uniform, stepper, None), &mut ()).unwrap();
        assert_eq!((ending.stop, ending.system.particle(0).state), (Stop::Silent, 1 << port.index()));
    }
}

#[test]
fn classes_set_the_states_and_without_them_the_seed_deals() {
    let first = |start: &Start, seed| {
        let settings = Settings { seed, ..settings(Scheduler::Uniform, Stepper::Tuned, Some(0)) };
        run(&Lookout, start, &settings, &mut ()).map(|it| Vec::from_iter(it.system.particles().map(|it| it.state)))
    };
    assert_eq!(first(&line(3).with_classes(vec![1, 0, 1]), 1), Ok(vec![8, 7, 8]));
    assert_eq!(first(&line(3).with_classes(vec![1, 2, 1]), 1), Err(Refusal::Class { class: 2, last: 1 }));
    assert!(first(&line(3), 1) == first(&line(3), 1) && first(&line(3), 1) != first(&line(3), 2));
    assert!(Dealer::deals(&Lookout, 3) && !Dealer::deals(&Token, 3));
}
