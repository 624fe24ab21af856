//! Basic shapes, the election by dice and the algorithms on energy, as the catalogue offers them.

use crate::support::Desk;

#[test]
fn each_is_done_from_its_own_default_start() {
    let desk = Desk::new();
    for (protocol, start, n, measure) in [
        ("basic-shape", "porous", 200, "settled"),
        ("random-election", "porous", 100, "outer boundary"),
        ("energy-sharing", "hexagon", 91, "actions"),
        ("energy-hexagon", "porous", 200, "actions"),
        ("powered-hexagon", "porous", 200, "energy"),
        ("powered-erosion", "hexagon", 91, "eroded"),
    ] {
        let run = desk.ok(&format!("run --protocol {protocol} --json")).json();
        assert!(run["outcome"] == "done" && run["start"] == start && run["n"] == n, "{run}");
        assert!(run["measures"][measure].as_f64().unwrap() > 0.0, "{run}");
    }
}

#[test]
fn each_basic_shape_has_its_perimeter_and_passes_verify() {
    let desk = Desk::new();
    for (shape, n, perimeter) in [
        ("hexagon", 37, 18),
        ("square", 36, 20),
        ("corner-triangle", 36, 21),
        ("centred-triangle", 36, 21),
        ("line", 36, 70),
    ] {
        let run = desk.ok(&format!("run --protocol basic-shape --set shape={shape} --n {n} --json")).json();
        assert_eq!(run["measures"]["perimeter"].as_f64(), Some(f64::from(perimeter)), "{shape}");
        desk.ok(&format!("verify --protocol basic-shape --set shape={shape} --n 3"));
    }
    desk.refuses("run --protocol basic-shape --set shape=circle", &["circle", "square"]);
    desk.refuses("verify --protocol random-election --n 3", &["coins"]);
}

#[test]
fn growth_adds_a_particle_for_each_action() {
    let desk = Desk::new();
    let run = desk.ok("run --protocol energy-sharing --set grow=1 --n 7 --stages 20000 --final end.csv --json").json();
    let actions = run["measures"]["actions"].as_f64().unwrap() as usize;
    assert!(actions > 10);
    assert_eq!(desk.read("end.csv").lines().count(), 7 + actions);
}

#[test]
fn a_supply_is_checked_and_used() {
    let desk = Desk::new();
    let run = desk.ok("run --protocol powered-erosion --n 19 --set capacity=30 --set rate=4 --set roots=19 --json");
    assert_eq!(run.json()["measures"]["energy"].as_f64(), Some(19.0 * 30.0));
    desk.refuses("run --protocol energy-sharing --set demand=11", &["demand", "capacity"]);
    desk.refuses("run --protocol energy-hexagon --set rate=0.5", &["rate", "whole number"]);
    desk.refuses("run --protocol powered-hexagon --set roots=5 --n 4", &["5"]);
    desk.refuses("run --protocol powered-hexagon --set grow=1", &["grow"]);
}

#[test]
fn the_gallery_shows_every_protocol() {
    let (gallery, list) = (include_str!("../../docs/guides/gallery.md"), Desk::new().ok("list").stdout);
    let entries = list.lines().skip(1).take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = Vec::from_iter(entries.map(|line| line.trim_start().split([':', ' ']).next().unwrap()));
    assert!(names.len() >= 13, "{names:?}");
    for name in names {
        assert!(gallery.contains(&format!("amoebot render --protocol {name} ")), "{name}");
    }
}
