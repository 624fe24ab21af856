//! `amoebot worst-case`.

use std::process::ExitCode;

use amoebot::{Actions, Catalogue, Experiment, Mail, Port, Protocol, View};

use crate::support::Desk;

#[test]
fn the_finding_beats_random_starts_and_plays_again() {
    let desk = Desk::new();
    for measure in ["rounds", "moves"] {
        let found = desk.ok(&format!("worst-case --n 12 --runs 1500 --measure {measure} --save w.json --json")).json();
        assert!(found["worst"].as_f64().unwrap() > 1.3 * found["typical"].as_f64().unwrap(), "{found}");
        assert_eq!(found["runs"], 1500);
        let played = desk.ok("run --case w.json --json").json();
        assert_eq!((&played[measure], &played["n"]), (&found["worst"], &found["n"]));
    }
}

#[test]
fn so_does_that_of_a_sequential_protocol() {
    let desk = Desk::new();
    for (protocol, measure) in [("hexagon", "rounds"), ("hexagon", "work"), ("coating", "moves")] {
        let search =
            format!("worst-case --protocol {protocol} --n 8 --runs 600 --measure {measure} --save w.json --json");
        let found = desk.ok(&search).json();
        assert!(found["worst"].as_f64().unwrap() > 1.3 * found["typical"].as_f64().unwrap(), "{found}");
        assert_eq!(desk.ok("run --case w.json --json").json()[measure], found["worst"]);
        assert!(desk.read("w.json").contains(&format!("worst-case: {} {measure}", found["worst"])));
    }
}

#[test]
fn the_search_does_not_depend_on_the_threads() {
    let desk = Desk::new();
    let [one, three] =
        [1, 3].map(|threads| desk.ok(&format!("worst-case --n 6 --runs 200 --threads {threads} --json")));
    assert_eq!(one.json(), three.json());
    assert!(desk.path(one.json()["case"].as_str().unwrap()).exists());
}

/// Its goal is that nobody has six neighbours.
struct Shy;

impl Protocol for Shy {
    type State = bool;
    type Message = ();

    fn initial(&self) -> bool {
        false
    }

    fn activate(&self, has_room: &mut bool, view: View, _: &Mail<()>, _: &mut Actions<()>) {
        *has_room = Port::ALL.into_iter().any(|port| view.is_empty(port));
    }
}

#[test]
fn a_run_that_misses_its_goal_is_the_worst() {
    let shy = Experiment::concurrent(Shy, |particles| particles.iter().all(|particle| particle.state));
    let (catalogue, desk) = (Catalogue::built_in().with("shy", "", shy), Desk::new());
    let case = desk.path("w.json").display().to_string();
    for (n, status) in [("6", ExitCode::SUCCESS), ("7", ExitCode::FAILURE)] {
        assert_eq!(
            catalogue.execute(["worst-case", "--protocol", "shy", "--n", n, "--runs", "90", "--save", &case]),
            status
        );
        assert_eq!(catalogue.execute(["run", "--case", &case]), status);
    }
}

#[test]
fn what_cannot_be_searched_is_refused() {
    let desk = Desk::new();
    desk.refuses("worst-case --protocol hexagon --n 10 --measure messages", &["sends no messages"]);
    desk.refuses("worst-case --protocol compression --n 10", &["never ends"]);
    desk.refuses("worst-case --n 0", &["at least one particle"]);
    desk.refuses("worst-case --n 5 --runs 0", &["--runs"]);
    desk.refuses("worst-case --n 5000", &["too many for a case file"]);
    desk.refuses(
        "worst-case --n 5 --runs 9 --save nowhere/w.json",
        &["cannot write nowhere/w.json", "the case is in worst-"],
    );
}
