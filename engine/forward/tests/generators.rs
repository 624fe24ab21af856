//! Random generators give the same level by the interpreter, the compiled RAM and the particles.

use std::collections::BTreeSet;
use std::sync::Arc;

use amoebot_forward::Forward;
use amoebot_model::{Layout, Particle, Ports, Protocol, Role, Scheduler, Settings, Start, Stop};
use amoebot_protocols::machine::ShapeFormation;
use amoebot_ram::{Dismantle, Level, Machine, NoLevel, Shape};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

type Node = (i32, i32);

/// Each particle's two nodes, which are the same if it is contracted.
type Plan = Vec<[Node; 2]>;

const STEPS: [Node; 6] = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)];

fn turned((x, y): Node, sixths: usize) -> Node {
    (0..sixths).fold((x, y), |(x, y), _| (-y, x + y))
}

/// The same for all plans that a motion takes to each other, and for no others.
fn canonical(plan: &Plan) -> BTreeSet<[Node; 2]> {
    let image = |motion: usize| {
        let moved = |(x, y): Node| turned(if motion < 6 { (x, y) } else { (y, x) }, motion);
        let (x0, y0) = plan.iter().flatten().map(|&node| moved(node)).min().unwrap();
        let ends = plan.iter().map(|ends| ends.map(moved).map(|(x, y)| (x - x0, y - y0)));
        ends.map(|[a, b]| [a.min(b), a.max(b)]).collect()
    };
    (0..12).map(image).min().unwrap()
}

fn of_level(level: Level) -> BTreeSet<[Node; 2]> {
    canonical(&level.particles.iter().map(|p| [p.head, p.tail.unwrap_or(p.head)]).collect())
}

fn of_particles<S>(particles: &[Particle<S>], role: impl Fn(&S) -> Role) -> BTreeSet<[Node; 2]> {
    let stayed = particles.iter().filter(|particle| role(&particle.state) != Role::Gone);
    canonical(&stayed.map(|p| [p.head, p.tail.unwrap_or(p.head)].map(|node| (node.x, node.y))).collect())
}

/// `n` particles with the symmetry of `leaders` leaders, in clumps on the `spots`. They are then put in any order,
/// turned, and moved by up to `shift`.
fn random_plan(rng: &mut Rng, (n, leaders): (usize, u8), spots: &[Node], shift: i32) -> Plan {
    let rotate = |(x, y): Node| if leaders == 2 { (1 - x, -y) } else { (1 - x - y, x) };
    let (mut plan, spread) = (Plan::new(), 1 + n.isqrt() as i32 / 2);
    while plan.len() < n {
        let (x, y) = spots.choose(rng).unwrap();
        let (x, y) = (x + rng.random_range(-spread..=spread), y + rng.random_range(-spread..=spread));
        let (dx, dy) = STEPS.get(rng.random_range(0..10)).unwrap_or(&(0, 0));
        let copies = std::iter::successors(Some([(x, y), (x + dx, y + dy)]), |ends| Some(ends.map(rotate)));
        let before = plan.len();
        for ends in copies.take(leaders.into()) {
            if plan.iter().flatten().any(|node| ends.contains(node)) {
                plan.truncate(before);
                break;
            }
            plan.push(ends);
        }
    }
    plan.shuffle(rng);
    let (sixths, [dx, dy]) = (rng.random_range(0..6), [(); 2].map(|()| rng.random_range(-shift..=shift)));
    plan.iter().map(|ends| ends.map(|node| turned(node, sixths)).map(|(x, y)| (x + dx, y + dy))).collect()
}

/// Code that sets `x`, `y` and `heading` for particle number `i`, by its binary digits. Nodes count from `origin`.
fn table(plan: &[[Node; 2]], origin: Node) -> String {
    if let &[[(x, y), (other_x, other_y)]] = plan {
        let heading = STEPS.iter().position(|&step| step == (other_x - x, other_y - y));
        let pair = heading.map(|heading| format!("heading = {heading}")).unwrap_or_default();
        return format!("x = {} y = {} {pair}", x - origin.0, y - origin.1);
    }
    let [even, odd] = [0, 1].map(|digit| table(&plan[digit..].iter().step_by(2).copied().collect::<Plan>(), origin));
    format!("let digit = i % 2 i /= 2 if digit == 0 {{ {even} }} else {{ {odd} }}\n")
}

/// A generator that looks its particles up in these plans, which differ in size.
fn generator(plans: &[Plan], machine: Machine, dismantle: Dismantle) -> Shape {
    let case = |plan: &Plan| {
        let (x, y) = plan[0][0];
        format!("if n == {} {{ {} x += {x} y += {y} }}", plan.len(), table(plan, (x, y)))
    };
    let cases: String = plans.iter().map(case).collect();
    let text = format!(
        "fn seat(n, i) {{ let x = 0 let y = 0 let heading = 6 {cases} jump(x, y) face(heading) expand(heading < 6) }}
         fn draw(n) {{ for i from 1 to n {{ seat(n, i - 1) forward(1) }} }}"
    );
    Shape::from_language("random.shape", &text, (machine, dismantle)).unwrap()
}

/// One size for each of these numbers of particles, and the leaders whose symmetry it is to have.
fn sizes(rng: &mut Rng, particles: impl Iterator<Item = usize>) -> Vec<(usize, u8)> {
    let divisors = |n: usize| [2, 3].into_iter().filter(move |&k| n.is_multiple_of(k.into()) && n >= 4 * k as usize);
    particles.map(|n| (n, *divisors(n).collect::<Vec<u8>>().choose(rng).unwrap_or(&1))).collect()
}

#[test]
fn the_ram_traces_what_the_interpreter_lists() {
    let (mut formed, mut sparse, mut asymmetric) = ([0; 3], 0, 0);
    for seed in 0..3 {
        let rng = &mut Rng::seed_from_u64(seed);
        let dismantle = if seed % 3 == 0 { Dismantle::Vanish } else { Dismantle::Place };
        let sizes = sizes(rng, [5, 8, 10, 12, 15, 21].into_iter());
        let mut plan = |&size| {
            // At the centre, on a sector's side, and about as far apart as the edges of the crew's window.
            let mut spot =
                || (*[0, 0, 0, 32, 64, 96].choose(rng).unwrap(), *[0, 0, -8, -32, -510].choose(rng).unwrap());
            let spots = [spot(), spot(), spot()];
            let clumps = rng.random_range(1..=3);
            random_plan(rng, size, &spots[..clumps], 1_000)
        };
        let mut plans: Vec<Plan> = sizes.iter().map(&mut plan).collect();
        // One level is a single particle away from its symmetry.
        let spoilt = rng.random_range(2..plans.len());
        plans[spoilt][0] = plans[spoilt][0].map(|(x, y)| (x + 15, y + 15));

        let shape = generator(&plans, Machine::Godel, dismantle);
        for ((index, plan), leaders) in plans.iter().enumerate().flat_map(|plan| (1..=3).map(move |k| (plan, k))) {
            if !plan.len().is_multiple_of(leaders.into()) || plan.len() < 4 * usize::from(leaders) {
                continue;
            }
            let n = plan.len() as u64 + shape.spares(leaders);
            let (listed, traced) = (shape.level(n, leaders), shape.trace(n, leaders, u64::MAX));
            let context = format!("seed {seed}, k = {leaders}: {plan:?}: {listed:?} and {traced:?}");
            if leaders > 1 && (leaders != sizes[index].1 || index == spoilt) {
                let is_unformable = |route| matches!(route, Err(NoLevel::Unformable(_)));
                assert!(is_unformable(listed) && is_unformable(traced), "{context}");
                asymmetric += 1;
            } else if listed.as_ref().is_err_and(|refusal| refusal.to_string().contains("Assumption 1")) {
                sparse += 1;
            } else {
                assert!(
                    [listed, traced].map(|route| route.map(of_level)).iter().all(|level| *level == Ok(canonical(plan))),
                    "{context}"
                );
                formed[usize::from(leaders) - 1] += 1;
            }
        }
    }
    assert!(formed.iter().all(|&count| count > 2) && sparse > 0 && asymmetric > 2, "{formed:?} {sparse} {asymmetric}");
}

/// Insists that the particles end in each of the `plans`, whose symmetries are those of one, two and three leaders.
fn assert_formed(plans: &[Plan; 3], machine: Machine, dismantle: Dismantle, stepped: bool) {
    let shape = generator(plans, machine, dismantle);
    let protocol = Arc::new(ShapeFormation::new(machine, shape.routines().clone()));
    let settings = Settings { scheduler: Scheduler::Synchronous, ..Settings::default() };
    let starts =
        [(Layout::Blob, Ports::Random), (Layout::Symmetric2, Ports::Symmetric), (Layout::Symmetric3, Ports::Symmetric)];
    for ((plan, (layout, ports)), leaders) in plans.iter().zip(starts).zip(1..) {
        let n = plan.len() as u64 + shape.spares(leaders);
        let start = Start::generate(layout, n as usize, ports, 1).unwrap();
        let (stop, formed) = if stepped {
            let ending = amoebot_model::run(&*protocol, &start, &settings, &mut ());
            (ending.stop, of_particles(&ending.particles, |state| protocol.role(state)))
        } else {
            let run = Forward::new(Arc::clone(&protocol)).run(&start, &settings, &|k| k == leaders).unwrap();
            (run.stop, of_particles(&run.particles, |&role| role))
        };
        assert_eq!((stop, &formed), (Stop::Silent, &canonical(plan)), "{machine}, {dismantle}, k = {leaders}");
        assert_eq!(shape.level(n, leaders).map(of_level), Ok(formed));
    }
}

fn plans(seed: u64, each: usize) -> [Plan; 3] {
    let rng = &mut Rng::seed_from_u64(seed);
    [1, 2, 3].map(|leaders| random_plan(rng, (each * usize::from(leaders), leaders), &[(0, 0)], 3))
}

#[test]
fn stepped_particles_form_it() {
    assert_formed(&plans(1, 3), Machine::Unary, Dismantle::Vanish, true);
}

#[test]
fn the_godel_machine_forms_it() {
    assert_formed(&plans(2, 6), Machine::Godel, Dismantle::Place, false);
    assert_formed(&plans(3, 3), Machine::Godel, Dismantle::Vanish, false);
}

#[test]
fn the_unary_machine_forms_it_with_its_whole_crew() {
    assert_formed(&plans(4, 44), Machine::Unary, Dismantle::Place, false);
}
