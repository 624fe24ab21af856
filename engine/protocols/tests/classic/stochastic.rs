//! Separation and bridging against their exact stationary laws, and aggregation beside AmoebotSim.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use amoebot_model::sequential::{self, Ending, Protocol, Run, System};
use amoebot_model::{Layout, Node, Ports, Settings, Start, Stepper, hole_free_starts};
use amoebot_protocols::classic::{Aggregation, Bridging, Noise, Separation};

use crate::{agrees, generate, run, uniform};

fn measures<P: Protocol>(system: &System<P::State>) -> Vec<f64> {
    P::MEASURES.iter().map(|measure| (measure.of)(system)).collect()
}

fn scattered(n: usize, seed: u64) -> Start {
    Start::in_pieces(sequential::scattered(n, seed), Vec::new(), Ports::Random, seed).unwrap()
}

fn shore(bridging: &Bridging, n: usize) -> Start {
    Start::new(bridging.layout(n, 0).unwrap(), Ports::Random, 1).unwrap()
}

/// The nodes that a walk round the outside of `nodes` passes, one for each edge of it.
fn boundary(nodes: &[Node]) -> Vec<Node> {
    // With the outside on the right, the next edge is the first that a turn to the left from the last one finds.
    let onwards = |&(node, back): &(Node, usize)| {
        let side = (1..=6).map(|turn| (back + turn) % 6).find(|&side| nodes.contains(&node.neighbours()[side]))?;
        Some((node.neighbours()[side], (side + 3) % 6))
    };
    let first = onwards(&(*nodes.iter().min().unwrap(), 3)).unwrap();
    let rest = std::iter::successors(onwards(&first), onwards).take_while(|&edge| edge != first);
    rest.chain([first]).map(|(node, _)| node).collect()
}

/// A configuration: its nodes in order, with their colours.
type Key = Vec<(Node, u8)>;
/// All configurations of a chain, each with its two measures.
type Census = HashMap<Key, [f64; 2]>;

/// The share of a long run that is spent in each configuration. The run's measures are held to those of `census`.
fn frequencies<P: Protocol>(
    protocol: &P,
    start: &Start,
    key: impl Fn(&System<P::State>) -> Key,
    census: &Census,
) -> HashMap<Key, f64> {
    const SAMPLES: u64 = 400_000;
    let mut chain = Run::new(protocol, start, &uniform(1, Some(u64::MAX)), false).unwrap();
    let mut shares = HashMap::new();
    for sample in 1..=SAMPLES {
        chain.advance(40 * sample, &mut (), &|_| None);
        let system = chain.system();
        let mut key = key(&system);
        key.sort_unstable();
        let share = shares.entry(key).or_insert_with_key(|key| {
            assert_eq!(measures::<P>(&system), census[key], "{key:?}");
            0.0
        });
        *share += 1.0 / SAMPLES as f64;
    }
    shares
}

/// Holds `shares` to the law that is proportional to `weight` at `gamma`, in total variation, and not to one nearby.
fn check_law(
    what: &str,
    shares: &HashMap<Key, f64>,
    census: &Census,
    gamma: f64,
    weight: impl Fn(f64, [f64; 2]) -> f64,
) {
    let [right, wrong] = [gamma, 1.25 * gamma].map(|gamma| {
        let total: f64 = census.values().map(|&values| weight(gamma, values)).sum();
        let miss = |(key, &values)| (shares.get(key).unwrap_or(&0.0) - weight(gamma, values) / total).abs();
        census.iter().map(miss).sum::<f64>() / 2.0
    });
    println!("{what}: {} configurations, at a distance of {right:.4}, and {wrong:.4} from a wrong law", census.len());
    assert!(right < 0.02 && wrong > 0.03, "{what}");
}

/// Every configuration of `n` particles in equal shares of `colours`, up to translation, with its perimeter and its
/// mixed pairs.
fn colourings(n: usize, colours: u8) -> Census {
    let shares =
        |colouring: &[u8]| Vec::from_iter((0..colours).map(|it| colouring.iter().filter(|&&c| c == it).count()));
    let wanted = shares(&Vec::from_iter((0..colours).cycle().take(n)));
    let base = u32::from(colours);
    let digits = |number: u32| Vec::from_iter((0..n as u32).map(|place| (number / base.pow(place) % base) as u8));
    let mut census = Census::new();
    for nodes in hole_free_starts(n) {
        for colouring in (0..base.pow(n as u32)).map(digits).filter(|colouring| shares(colouring) == wanted) {
            let key = Vec::from_iter(nodes.iter().copied().zip(colouring));
            let pairs = key.iter().flat_map(|a| key.iter().map(move |b| (a, b)));
            let mixed = pairs.filter(|(a, b)| a.1 < b.1 && a.0.direction_to(b.0).is_some()).count();
            census.insert(key, [boundary(&nodes).len() as f64, mixed as f64]);
        }
    }
    census
}

#[test]
fn the_census_of_colourings_has_the_known_sizes_and_means() {
    for (n, size, means) in [(4, 264, [4.672429, 2.547105]), (5, 1860, [5.666989, 2.961078])] {
        let (census, weight) = (colourings(n, 2), |[p, h]: [f64; 2]| 16f64.powf(-p) * 4f64.powf(-h));
        let sum = |of: &dyn Fn([f64; 2]) -> f64| census.values().map(|&it| of(it) * weight(it)).sum::<f64>();
        assert_eq!(census.len(), size);
        assert!((0..2).all(|which| (sum(&|it| it[which]) / sum(&|_| 1.0) - means[which]).abs() < 1e-6));
    }
}

#[test]
fn separation_has_its_stationary_law() {
    let key = |system: &System<<Separation as Protocol>::State>| {
        let origin = system.particles().map(|it| it.head).min().unwrap();
        let moved = |node: Node| Node::new(node.x - origin.x, node.y - origin.y);
        system.particles().map(|it| (moved(it.head), it.state.colour)).collect()
    };
    for (n, colours, lambda, gamma) in [(4, 2, 4.0, 4.0), (5, 2, 4.0, 4.0), (4, 2, 1.5, 0.5), (4, 3, 0.8, 3.0)] {
        let separation = Separation::new(lambda, gamma, colours).unwrap();
        let (start, census) = (generate(Layout::Line, n, 1), colourings(n, colours));
        let what = format!("separation of {n} in {colours} colours at {lambda} and {gamma}");
        let shares = frequencies(&separation, &start, key, &census);
        check_law(&what, &shares, &census, gamma, |gamma, [p, h]| (lambda * gamma).powf(-p) * gamma.powf(-h));
    }
}

#[test]
fn bridging_has_its_stationary_law() {
    let (lambda, gamma, anchors) = (2.0, 1.7, [Node::new(-1, 1), Node::new(0, 1)]);
    let bridging = Bridging::new(lambda, gamma, 60.0).unwrap();
    let (terrain, mut census) = (bridging.terrain().unwrap(), Census::new());
    for shape in hole_free_starts(5) {
        for first in &shape {
            let moved = |node: &Node| Node::new(node.x - first.x + anchors[0].x, node.y - first.y + anchors[0].y);
            let nodes = Vec::from_iter(shape.iter().map(moved));
            if nodes.contains(&anchors[1]) {
                let walk = boundary(&nodes);
                let over_gap = walk.iter().filter(|&&node| terrain.is_gap(node)).count();
                census.insert(nodes.iter().map(|&node| (node, 0)).collect(), [walk.len() as f64, over_gap as f64]);
            }
        }
    }
    let key = |system: &System<_>| system.particles().map(|particle| (particle.head, 0)).collect();
    let nodes = anchors.into_iter().chain((1..4).map(|x| Node::new(x, 1))).collect();
    let shares = frequencies(&bridging, &Start::new(nodes, Ports::Random, 1).unwrap(), key, &census);
    check_law("bridging", &shares, &census, gamma, |gamma, [p, g]| lambda.powf(-p) * gamma.powf(-g));
}

#[test]
fn the_shore_is_a_start_on_land_with_an_anchor_at_each_end() {
    for (angle, n) in (25..=150).flat_map(|angle| (1..40).chain([200]).map(move |n| (f64::from(angle), n))) {
        let bridging = Bridging::new(4.0, 2.0, angle).unwrap();
        let (start, terrain) = (shore(&bridging, n), bridging.terrain().unwrap());
        assert!(start.n() == n && !start.nodes().iter().any(|&node| terrain.is_gap(node)));
        if let [left, right, ..] = start.nodes()
            && n == 200
        {
            let opening = |node: &Node| (f64::from(node.x) + f64::from(node.y) / 2.0).atan2(f64::from(node.y) * 0.866);
            assert!(((opening(right) - opening(left)).to_degrees() - angle).abs() < 6.0, "{angle}");
        }
    }
    assert!(Bridging::new(4.0, 2.0, 180.0).is_none() && Bridging::new(4.0, 2.0, f64::NAN).is_none());
}

#[test]
fn the_steppers_give_the_same_runs() {
    fn compare<P: Protocol>(protocol: &P, start: &Start) {
        let [tuned, reference] = [Stepper::Tuned, Stepper::Reference].map(|stepper| {
            let settings = Settings { stepper, ..uniform(3, Some(50_000)) };
            let ending = run(protocol, start, &settings);
            assert!(ending.tally.total.moves > 100 && protocol.is_goal(&ending.system));
            (ending.tally, Vec::from_iter(ending.system.particles()))
        });
        assert_eq!(tuned, reference);
    }
    let bridging = Bridging::new(2.0, 2.0, 45.0).unwrap();
    compare(&bridging, &shore(&bridging, 100));
    compare(&Separation::new(2.0, 2.0, 3).unwrap(), &generate(Layout::Line, 70, 1));
    for noise in [Noise::None, Noise::Deadlock(3), Noise::Error(0.1)] {
        compare(&Aggregation(noise), &scattered(70, 1));
    }
}

#[test]
fn the_measures_of_aggregation_are_those_of_known_figures() {
    let (root, far) = (3f64.sqrt(), Start::MAX_COORDINATE);
    for (nodes, expected) in [
        (&[(3, 4)][..], [0.0, 0.0, 0.0, 1.0]),
        (&[(0, 0), (0, 1), (0, 5)], [5.0 * PI, 10.0, 6.0, 2.0 / 3.0]),
        (&[(far, far), (far - 3, far), (far, far - 3)], [TAU * root, 9.0, 3.0 * root, 1.0 / 3.0]),
        (&[(0, 0), (1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)], [TAU, 6.0, 6.0, 1.0]),
        (&[(0, 0), (2, 0), (0, 2), (2, 2)], [TAU * root, 8.0, 2.0 + 2.0 * root, 0.25]),
    ] {
        let nodes = nodes.iter().map(|&(x, y)| Node::new(x, y)).collect();
        let start = Start::in_pieces(nodes, Vec::new(), Ports::Aligned, 0).unwrap();
        let ours = measures::<Aggregation>(&run(&Aggregation(Noise::None), &start, &uniform(0, Some(0))).system);
        assert!(ours.iter().zip(expected).all(|(ours, expected)| (ours - expected).abs() < 1e-9), "{ours:?}");
    }
}

#[test]
fn aggregation_has_amoebotsims_statistics() {
    let by_deadlock = [(88.4, 2.5), (2606.0, 546.0), (54.3, 9.2), (37.8, 5.6), (237.0, 49.0), (0.87, 0.20)];
    let by_error = [(88.6, 2.5), (2268.0, 349.0), (61.9, 12.1), (42.8, 7.1), (267.0, 57.0), (0.76, 0.20)];
    for (noise, theirs) in [(Noise::Deadlock(3), by_deadlock), (Noise::Error(0.05), by_error)] {
        let row = |seed| {
            let Ending { tally, system, .. } =
                run(&Aggregation(noise), &scattered(50, seed), &uniform(seed, Some(20_000)));
            [vec![(tally.total.rounds - 1) as f64, tally.total.moves as f64], measures::<Aggregation>(&system)].concat()
        };
        let rows = Vec::from_iter((0..1000).map(row));
        for (column, name) in ["rounds", "moves", "circle", "hull", "dispersion", "cluster"].into_iter().enumerate() {
            let (mean, deviation) = theirs[column];
            agrees(&format!("{noise:?}: {name}"), rows.iter().map(|row| row[column]), (mean, deviation, 200.0));
        }
    }
}
