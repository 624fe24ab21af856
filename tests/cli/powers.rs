//! The starts, classes and powers that only some sequential protocols have.

use amoebot::sequential::{Amoebot, Assumptions, End, Protocol};
use amoebot::{
    Catalogue, Control, Crash, Experiment, Node, Outcome, RunOptions, Scheduler, VerifyOptions, WorstCaseOptions,
};
use serde_json::json;

use crate::support::Desk;

#[test]
fn a_protocol_has_its_own_default_start_and_others_are_refused_it() {
    let desk = Desk::new();
    for (protocol, start) in [("aggregation", "scattered"), ("bridging", "own"), ("separation", "blob")] {
        let row = desk.ok(&format!("run --protocol {protocol} --n 30 --stages 2000 --json")).json();
        assert_eq!((&row["start"], &row["outcome"]), (&json!(start), &json!("done")));
        let again = row["command"].as_str().unwrap().split_once(" run ").unwrap().1;
        assert_eq!(desk.ok(&format!("run {again} --json")).json()["measures"], row["measures"]);
    }
    desk.ok("run --protocol coating --start heap --n 30");
    desk.refuses("run --protocol compression --start scattered", &["scattered is not connected"]);
    desk.refuses("run --protocol line-formation --start scattered", &["scattered is not connected"]);
    desk.refuses("run --protocol hexagon --start heap", &["lies on an object"]);
    desk.refuses("run --protocol separation --start own", &["no start of its own"]);
    desk.refuses("run --protocol bridging --n 1", &["at least 2 particles"]);
    desk.refuses("run --protocol bridging --set angle=180", &["angle must be"]);
    desk.refuses("verify --protocol aggregation --n 3", &["never ends"]);
}

#[test]
fn a_file_in_pieces_is_a_start_for_aggregation_alone() {
    let desk = Desk::new();
    desk.write("far.csv", "0,0\n1,0\n1000000000,-1000000000\n-1000000000,-1000000000\n");
    let row = desk.ok("run --protocol aggregation --start far.csv --stages 0 --json").json();
    assert_eq!(row["measures"]["cluster"], 0.5);
    desk.ok("run --protocol aggregation --start far.csv --stages 5000 --final end.csv");
    assert_eq!(desk.read("end.csv").lines().count(), 4);
    desk.refuses("run --protocol separation --start far.csv", &["line 3", "not connected"]);
}

#[test]
fn classes_give_the_colours_and_a_final_file_keeps_them() {
    let desk = Desk::new();
    let mixed = |start: &str| {
        desk.ok(&format!("run --protocol separation --start {start} --stages 0 --json")).json()["measures"]["mixed"]
            .clone()
    };
    for text in [
        "x,y,class\n0,0,1\n1,0,1\n2,0,1\n3,0,0\n",
        "colour;y;x\n1.0;0;0\n1;0;1\n1;0;2\n0;0;3\n",
        "40 40\n4\n0 0 1\n1 0 1\n2 0 1\n3 0 0\n",
        r#"[{"x":0,"y":0,"class":1},{"x":1,"y":0,"class":1},{"x":2,"y":0,"class":1},{"x":3,"y":0,"class":0}]"#,
    ] {
        desk.write("in.txt", text);
        desk.ok("run --protocol separation --start in.txt --stages 0 --final out.csv");
        assert_eq!(desk.read("out.csv"), "x,y,class\n0,0,1\n1,0,1\n2,0,1\n3,0,0\n");
    }
    let end = desk.ok("run --protocol separation --n 40 --stages 30000 --final end.csv --json").json();
    assert_eq!(mixed("end.csv"), end["measures"]["mixed"]);
    assert_eq!(desk.read("end.csv").lines().filter(|line| line.ends_with(",1")).count(), 20);

    for class in ["2", "-1", "0.5", "red", ""] {
        desk.write("bad.csv", format!("x,y,class\n0,0,1\n1,0,{class}\n2,0,0\n"));
        desk.refuses("run --protocol separation --start bad.csv", &["bad.csv: line 3", "from 0 to 1"]);
        desk.ok("run --protocol compression --start bad.csv");
    }
}

#[test]
fn a_change_of_class_is_another_start_only_for_a_protocol_that_reads_it() {
    let desk = Desk::new();
    let seeds = |classes: [u8; 2], out: &str| {
        desk.write("start.csv", format!("x,y,class\n0,0,{}\n1,0,{}\n", classes[0], classes[1]));
        desk.write("spec.toml", "protocol = ['compression', 'separation']\nstart = 'start.csv'\nstages = 10\n");
        desk.ok(&format!("sweep spec.toml --out {out} --no-report"));
        Vec::from_iter(desk.records(out).into_iter().map(|record| record.run.seed))
    };
    let (one, other) = (seeds([0, 1], "one"), seeds([1, 1], "other"));
    assert!(one[0] == other[0] && one[1] != other[1], "{one:?} {other:?}");
}

#[test]
fn a_report_shows_the_pictures_that_its_spec_chooses() {
    let desk = Desk::new();
    let spec = "protocol = 'separation'\nn = 10\nstages = 100\nset = { gamma = [1, 2, 3] }\n[[report.picture]]\n";
    desk.write("spec.toml", format!("{spec}title = 'A <b> run'\nonly = {{ gamma = 2.0 }}\n"));
    desk.ok("sweep spec.toml --out results");
    let page = desk.read("results/report.html");
    let pictures = page.split_once("id=\"pictures\"").unwrap().1.split_once("</div>").unwrap().0;
    assert!(
        pictures.matches("<img").count() == 1 && pictures.contains("A &lt;b&gt; run: ") && pictures.contains(" = 2")
    );
    desk.write("spec.toml", format!("{spec}only = {{ gama = 2 }}\n"));
    desk.refuses("sweep spec.toml --out typo", &["unknown parameter `gama`"]);
}

/// Each particle of the start makes one more if it has room, unless it `forgets` to declare that.
struct Bud {
    forgets: bool,
}

impl Protocol for Bud {
    type State = bool;

    const ADDS_AND_REMOVES: bool = true;
    const MOSTLY_IDLE: bool = true;

    fn assumptions(&self) -> Assumptions {
        Assumptions { adds_and_removes: !self.forgets, ..Assumptions::of::<Self>() }
    }

    fn initial(&self) -> bool {
        true
    }

    fn layout(&self, n: usize, _: u64) -> Option<Vec<Node>> {
        Some((0..n as i32).map(|x| Node::new(2 * x, 0)).collect())
    }

    fn activate(&self, me: &mut impl Amoebot<bool>) {
        if let Some(port) = me.look(End::Head).free().first().filter(|_| me.state()) {
            me.add(port, false);
            me.set_state(false);
        }
    }
}

#[test]
fn particles_can_be_added_and_what_cannot_follow_that_says_so() {
    let bud = |forgets| Experiment::sequential(Bud { forgets });
    let catalogue = Catalogue::built_in().with("bud", "", bud(false)).with("forgetful", "", bud(true));
    let (options, control) = (RunOptions::new().protocol("bud").n(2), Control::new());
    let run = catalogue.run(&options, &control).unwrap();
    assert_eq!((run.outcome(), run.n(), run.particles().len(), run.time()), (Outcome::Done, 2, 4, None));

    let failed = catalogue.run(&options.clone().protocol("forgetful"), &control).unwrap();
    assert!(failed.outcome() == Outcome::Failed && failed.reason().unwrap().contains("declare ADDS_AND_REMOVES"));

    let refusal = |options: RunOptions| catalogue.run(&options, &control).unwrap_err();
    for (error, cause) in [
        (refusal(options.clone().scheduler(Scheduler::Rates(2.0))), "rates:S needs the same"),
        (refusal(options.clone().crash(Crash { particles: 1, stage: 0 })), "a crash needs the same"),
        (refusal(options.clone().start("own")), "own start: the start is not connected"),
        (catalogue.verify(&options, &VerifyOptions::default(), &control).unwrap_err(), "check needs the same"),
        (
            catalogue.worst_case(&options, &WorstCaseOptions::default(), &control).unwrap_err(),
            "schedule needs the same",
        ),
    ] {
        assert!(error.to_string().contains(cause), "{error}");
    }
}
