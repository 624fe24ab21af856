//! `render`, `replay` and `report`. `.ci/pages` opens their output in a browser and in LaTeX.

use std::fs;
use std::process::ExitCode;

use amoebot::{Actions, Catalogue, Experiment, Mail, Port, Protocol, View};

use crate::support::Desk;

/// How many particles of an SVG are filled with `colour`. An expanded one counts twice.
fn discs(svg: &str, colour: &str) -> usize {
    svg.lines().filter(|line| line.starts_with("<circle") && line.contains(colour)).count()
}

const SETTLED: &str = "#0b63a0";

#[test]
fn a_configuration_is_drawn_in_every_still_format() {
    let desk = Desk::new();
    desk.write("final.csv", "0,0\n1,0\n0,1,1,1\n");
    desk.ok("render final.csv --out a.svg --out a.pdf --out a.png --out a.tex");
    assert_eq!(discs(&desk.read("a.svg"), SETTLED), 4);
    assert!(desk.read("a.tex").starts_with("\\begin{tikzpicture}"));
    for (file, magic) in [("a.pdf", &b"%PDF"[..]), ("a.png", b"\x89PNG")] {
        assert!(fs::read(desk.path(file)).unwrap().starts_with(magic));
    }
}

#[test]
fn a_level_and_the_end_of_its_run_have_the_same_particles() {
    let desk = Desk::new();
    desk.ok("render --level --shape sampler --n 9 --out level.svg");
    desk.ok("render --shape sampler --machine unary --n 9 --out run.svg --out run.gif --frames 5 --dpi 30");
    let nodes = discs(&desk.read("level.svg"), SETTLED);
    assert!(nodes > 9 && nodes == discs(&desk.read("run.svg"), SETTLED));
    assert!(fs::read(desk.path("run.gif")).unwrap().starts_with(b"GIF89a"));
}

#[test]
fn a_strip_shows_the_very_stages_that_were_asked_for() {
    let desk = Desk::new();
    let circles = |file| {
        desk.read(file).lines().filter(|line| line.starts_with("<circle")).map(str::to_owned).collect::<Vec<_>>()
    };
    // The first run is long enough to be sampled, and the second ends at the stage in question.
    let run = "render --protocol compression:4 --n 30 --at 77777";
    desk.ends(1, &format!("{run} --max-stages 400000 --out long.svg"));
    desk.ends(1, &format!("{run} --max-stages 77777 --out short.svg"));
    assert!(circles("long.svg").len() >= 60 && circles("long.svg") == circles("short.svg"));
    desk.ok("render --protocol line-formation --n 12 --moments 3 --out strip.svg");
    assert!(
        ["erosion, stage 0", "straightening, stage", "leader"]
            .iter()
            .all(|words| desk.read("strip.svg").replace("</text>", "").contains(words))
    );
}

#[test]
fn the_papers_figures_show_what_their_captions_say() {
    let desk = Desk::new();
    let draw = |preset: &str| {
        desk.ok(&format!("render --preset {preset} --out figure.svg"));
        desk.read("figure.svg")
    };
    let machine = draw("machine");
    assert!(machine.contains("first register: 7") && machine.contains("second register: 3"));
    // Each count is one more for the key.
    assert_eq!(draw("sectors").matches(">L</text>").count(), 3 + 1);
    assert_eq!(draw("subsets").matches(">T</text>").count(), 3 * 2 + 1);
}

/// A user's protocol that panics in its sixth stage.
struct Fuse;

impl Protocol for Fuse {
    type State = u8;
    type Message = ();

    fn initial(&self) -> u8 {
        5
    }

    fn activate(&self, left: &mut u8, _: View, _: &Mail<()>, _: &mut Actions<()>) {
        *left = left.checked_sub(1).expect("burnt down");
    }
}

#[test]
fn a_users_protocol_is_filmed_up_to_its_panic() {
    let desk = Desk::new();
    let execute = |command: &str, out: &str| {
        let arguments = command.split(' ').map(Into::into).chain([desk.path(out)]);
        Catalogue::built_in().with("fuse", "burns", Experiment::concurrent(Fuse, |_| true)).execute(arguments)
    };
    assert_eq!(execute("replay --protocol fuse --n 3 --out", "fuse.html"), ExitCode::FAILURE);
    let page = desk.read("fuse.html");
    assert!(page.contains("Outcome: failed") && page.contains("burnt down") && page.contains("after 5 stages"));
    assert_eq!(execute("render --protocol fuse --n 3 --at 5 --out", "fuse.svg"), ExitCode::FAILURE);
    assert!(desk.read("fuse.svg").contains("stage 5"));
}

/// Each particle of a line points at its neighbours, and its two ends turn red.
struct Ends;

impl Protocol for Ends {
    type State = [Option<Port>; 2];
    type Message = ();

    fn initial(&self) -> Self::State {
        [None; 2]
    }

    fn activate(&self, state: &mut Self::State, view: View, _: &Mail<()>, _: &mut Actions<()>) {
        let mut occupied = Port::ALL.into_iter().filter(|&port| !view.is_empty(port));
        *state = [occupied.next(), occupied.next()];
    }

    fn colour(&self, state: &Self::State) -> Option<[u8; 3]> {
        matches!(state, [Some(_), None]).then_some([0xfe, 0x01, 0x02])
    }

    fn pointers(&self, state: &Self::State) -> Vec<Port> {
        state.iter().flatten().copied().collect()
    }
}

#[test]
fn pictures_have_the_colours_and_pointers_of_their_protocol() {
    let desk = Desk::new();
    desk.write("slope.csv", "0,0\n0,1\n0,2\n0,3\n0,4\n");
    let catalogue = Catalogue::built_in().with("ends", "", Experiment::concurrent(Ends, |_| true));
    for (options, out) in [("", "end.svg"), ("--at 1", "strip.svg"), ("--frames 2 --dpi 30", "ends.gif")] {
        let command = format!("render --protocol ends --upright {options} --start");
        let files = [desk.path("slope.csv"), "--out".into(), desk.path(out)];
        assert_eq!(catalogue.execute(command.split_whitespace().map(Into::into).chain(files)), ExitCode::SUCCESS);
    }
    for svg in ["end.svg", "strip.svg"].map(|file| desk.read(file)) {
        assert_eq!(discs(&svg, "#fe0102"), 2);
        // The line has been laid level, so the notch and the tip of each arrow are at one height.
        let arrows = svg.lines().filter_map(|line| line.strip_prefix("<polygon points=\""));
        let is_level = |points: &str| points.split([' ', ',']).nth(1) == points.split([' ', ',']).nth(5);
        assert_eq!(Vec::from_iter(arrows.map(is_level)), [true; 8]);
    }
    assert!(fs::read(desk.path("ends.gif")).unwrap().windows(3).any(|colour| colour == [0xfe, 0x01, 0x02]));
    desk.ok("render --protocol hexagon --n 20 --at 100 --out forest.svg");
    assert!(desk.read("forest.svg").contains("<polygon"));
}

#[test]
fn a_long_run_gives_a_small_page() {
    let desk = Desk::new();
    desk.ends(1, "replay --shape dashes --n 40 --max-stages 2e6 --out long.html");
    assert!(fs::metadata(desk.path("long.html")).unwrap().len() < 1_000_000);
}

#[test]
fn bad_requests_are_refused_and_lose_nothing() {
    let desk = Desk::new();
    desk.write("start.svg", "0,0\n1,0\n");
    let run = "--protocol line-formation --n 9";
    desk.refuses("render start.svg --out start.svg", &["also an input"]);
    desk.refuses("replay --protocol line-formation --start start.svg --out start.svg", &["also an input"]);
    assert_eq!(desk.read("start.svg"), "0,0\n1,0\n");
    desk.refuses("render start.svg --out a.gif", &["a GIF shows a run"]);
    desk.refuses("render start.svg --n 5 --out a.svg", &["--n"]);
    desk.refuses(&format!("render {run} --out a.jpg"), &["a.jpg", ".png"]);
    desk.refuses(&format!("render {run} --out missing/a.svg"), &["missing/a.svg"]);
    desk.refuses(&format!("render {run} --at 1e9 --out a.svg"), &["the run ends with stage"]);
    desk.refuses(&format!("replay {run} --window 9..3"), &["ends before it begins"]);
    desk.refuses("replay --shape dashes --n 40 --max-stages 1e9 --window 0..1e9", &["fits only up to stage"]);
    desk.refuses("replay", &["--machine unary"]);
    desk.refuses("report nowhere", &["nowhere"]);
}

#[test]
fn report_draws_the_figures_of_the_spec_and_of_its_flags() {
    let desk = Desk::new();
    let spec = "protocol = 'line-formation'\nn = [6, 9]\nstart = ['line', 'comb']\n[[report.figure]]\nname = 'of-spec'\ny = 'moves'";
    desk.write("spec.toml", spec);
    desk.ok("sweep spec.toml --out results");
    fs::remove_dir_all(desk.path("results/figures")).unwrap();
    desk.ok("report results --name mine --x start --only n=9 --columns 2");
    assert_eq!(desk.read("results/figures/of-spec.csv").lines().count(), 1 + 4);
    assert_eq!(desk.read("results/figures/mine.csv").lines().count(), 1 + 2);
    assert!(desk.read("results/figures/mine.svg").contains("width=\"504pt\""));
    desk.refuses("report results --baseline uniform", &["uniform", "synchronous"]);
}

#[test]
fn report_compares_folders_and_shows_what_was_formed() {
    let desk = Desk::new();
    for start in ["line", "comb"] {
        desk.write("spec.toml", format!("protocol = 'line-formation'\nn = [6, 9]\nstart = '{start}'"));
        desk.ok(&format!("sweep spec.toml --no-report --out {start}"));
    }
    desk.refuses("report line comb", &["--out"]);
    desk.ok(
        "report line comb --out both --name mine --title 'A & B' --phase straightening --divide n^2 --x-limits 7..",
    );
    assert_eq!(desk.read("both/statistics/comparison.csv").lines().count(), 1 + 2);
    assert_eq!(desk.read("both/figures/mine.csv").lines().count(), 1 + 2);
    assert!(desk.read("both/figures/mine.svg").contains("A &amp; B"));
    assert_eq!(desk.read("both/report.html").matches("<img src=\"data:image/svg+xml").count(), 2);
    assert!(!desk.path("line/report.html").exists());
    desk.refuses("report line --divide n^^2", &["n^^2"]);
}
