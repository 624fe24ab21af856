//! `watch`, as its page uses it. `.ci/pages` opens the page itself in a browser.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Stdio};
use std::sync::{Arc, Mutex};

use amoebot::{Catalogue, Counter, Role, RunOptions, Simulation, Viewer};
use serde_json::{Value, json};

use crate::browser::{Browser, Frame};
use crate::support::Desk;

/// The command, which is ended with the test.
struct Watch(Child);

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

fn watch(desk: &Desk, options: &str) -> (Watch, Browser) {
    let mut command = desk.command(&format!("watch --no-open {options}"));
    let (mut watch, mut url) =
        (Watch(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()), String::new());
    BufReader::new(watch.0.stdout.as_mut().unwrap()).read_line(&mut url).unwrap();
    (watch, Browser::new(&url))
}

fn go(stage: impl Into<Value>) -> Value {
    json!({"do": "go", "stage": stage.into()})
}

fn activate(particle: usize) -> Value {
    json!({"do": "activate", "particle": particle})
}

fn set(kind: &str, name: &str, value: &str) -> Value {
    json!({"do": kind, "name": name, "value": value})
}

fn text(answer: Result<Vec<u8>, String>) -> String {
    String::from_utf8(answer.unwrap()).unwrap()
}

/// Makes a run with these arguments, which must end with the counts and the heads of `frame`.
#[track_caller]
fn repeats(desk: &Desk, arguments: &str, frame: &Frame) {
    let output = desk.run(&format!("{arguments} --json --final final.csv"));
    assert!(output.status < 2, "{arguments}: {}", output.stderr);
    for (counter, count) in frame.news["counters"].as_object().unwrap() {
        assert_eq!(&output.json()[counter], count, "{counter} of {arguments}");
    }
    let head = |line: &str| Vec::from_iter(line.split(',').take(2).map(|number| number.parse::<i32>().unwrap()));
    assert!(
        desk.read("final.csv").lines().map(head).eq(frame.particles.iter().map(|it| it[..2].to_vec())),
        "{arguments}"
    );
}

/// Saves the files of the page's first command, and checks that this repeats `frame`. Gives the command.
#[track_caller]
fn is_repeated_by_its_command(desk: &Desk, browser: &Browser, frame: &Frame) -> String {
    let commands: Value = serde_json::from_str(&text(browser.send(json!({"do": "commands"})))).unwrap();
    if let Some(name) = commands[0]["file"].as_str() {
        desk.write(name, text(browser.send(json!({"do": "save", "name": name}))));
    }
    let arguments = commands[0]["line"].as_str().unwrap().strip_prefix("amoebot ").unwrap();
    repeats(desk, arguments, frame);
    arguments.to_owned()
}

#[test]
fn a_request_needs_the_token_a_local_host_and_no_other_origin() {
    let desk = Desk::new();
    desk.write("secret.csv", "0,0\n1,0\n");
    let (_watch, browser) = watch(&desk, "--protocol hexagon --n 7");
    let (query, own) = (&browser.query, format!("Host: {}", browser.host));
    assert!(browser.host.starts_with("127.0.0.1:") && query.len() == "token=".len() + 32);
    let status = |line: &str, headers: &str| browser.exchange(line, headers, "").0;
    let page = format!("GET /?{query}");
    let other_digit = format!("{}{}", &page[..page.len() - 1], if page.ends_with('0') { 1 } else { 0 });
    for line in ["GET /", "GET /?token=", &page[..page.len() - 1], &other_digit, "POST /frame", "POST /command"] {
        assert_eq!(status(line, &own), 403, "{line}");
    }
    for headers in [
        "Host: elsewhere.example",
        "Host: localhost.example:80",
        "Host: localhost:80@elsewhere.example",
        "Accept: */*",
        &format!("{own}\r\nOrigin: http://elsewhere.example"),
        &format!("{own}\r\nOrigin: http://127.0.0.1:1"),
        &format!("{own}\r\nOrigin: null"),
    ] {
        assert_eq!(status(&page, headers), 403, "{headers}");
    }
    // These are what a tunnel from another port sends.
    for headers in [&own, "Host: localhost:9\r\nOrigin: http://localhost:9", "Host: [::1]:9"] {
        assert_eq!(status(&page, headers), 200, "{headers}");
    }
    assert_eq!(status(&format!("GET /secret.csv?{query}"), &own), 404);
    assert_eq!(status(&format!("POST /command?{query}"), &format!("{own}\r\nContent-Length: 5000000")), 413);
    let endless = format!("400001\r\n{}", " ".repeat(0x400001));
    let chunked = format!("{own}\r\nTransfer-Encoding: chunked");
    assert_eq!(browser.exchange(&format!("POST /command?{query}"), &chunked, &endless).0, 413);
    assert!(browser.send(json!({"do": "dance"})).unwrap_err().contains("dance"));
}

#[test]
fn the_page_can_name_no_file_and_bad_commands_leave_the_run_alone() {
    let desk = Desk::new();
    desk.write("secret.csv", "0,0\n1,0\n");
    desk.write("given.csv", "0,0\n1,0\n2,0\n");
    let (_watch, mut browser) = watch(&desk, "--protocol compression --start given.csv");
    let before = browser.act(go(50));
    let case = |options: Value| {
        let case = json!({
            "format": "amoebot-steered-case", "version": 1, "results_version": 1, "options": options, "set": {}, "steps": [],
        });
        json!({"do": "case", "name": "x.json", "text": case.to_string()})
    };
    let named = ["start", "shape", "protocol", "scheduler"].map(|option| (option, "secret.csv"));
    let by_file = named.iter().flat_map(|&(option, file)| [set("option", option, file), case(json!({option: file}))]);
    for (command, cause) in by_file.map(|command| (command, "only the command line can name a file")).chain([
        (set("option", "case", "secret.csv"), "unknown option"),
        (json!({"do": "save", "name": "secret.csv"}), "unknown file"),
        (json!({"do": "save", "name": "view.svg", "view": {"left": 0, "top": 0, "right": 0, "bottom": 1}}), "empty"),
        (json!({"do": "case", "name": "x.json", "text": "{"}), "x.json: not a valid case file"),
        (json!({"do": "start", "text": "0,0\n5,5\n"}), "not connected"),
        (set("option", "n", "2e6"), "at most 1,000,000"),
        (set("option", "scheduler", "synchronous"), "sequential model"),
        (set("parameter", "lambda", "-1"), "above 0"),
        (set("parameter", "mu", "1"), "unknown parameter"),
        (activate(3), "no particle 3"),
    ]) {
        let refusal = browser.send(command.clone()).unwrap_err();
        assert!(refusal.contains(cause), "{command}: {refusal}");
    }
    let after = browser.act(json!({"do": "look"}));
    assert_eq!((&after.news["stage"], after.particles), (&before.news["stage"], before.particles));
    assert_eq!(browser.act(set("option", "n", "9")).particles.len(), 9);
    assert_eq!(browser.act(set("option", "start", "given.csv")).particles.len(), 3);
    assert_eq!(browser.act(set("option", "protocol", "line-formation")).news["plan"]["title"], "line-formation, n = 3");
}

#[test]
fn a_run_that_nobody_steers_has_the_counts_of_run() {
    let desk = Desk::new();
    for options in [
        "--protocol line-formation --n 40 --scheduler uniform --seed 5",
        "--protocol leader-election --n 60 --scheduler bernoulli:0.3",
        "--protocol hexagon --n 300 --crash 2@5000",
        "--protocol compression:3 --start line --n 30 --stages 300000",
    ] {
        let (_watch, mut browser) = watch(&desk, options);
        for command in [json!({"do": "step"}), json!({"do": "until", "event": "change"}), go(30), json!({"do": "back"})]
        {
            browser.act(command);
        }
        browser.act(json!({"do": "pace", "stages": "max", "frames": 60}));
        let end = browser.act(json!({"do": "play"}));
        repeats(&desk, &format!("run {options}"), &end);
        is_repeated_by_its_command(&desk, &browser, &end);
    }
}

#[test]
fn a_steered_run_goes_back_and_is_repeated_by_its_case() {
    let desk = Desk::new();
    let (_watch, mut browser) = watch(&desk, "--protocol compression --seed 9");
    let ring = "x,y\n1,0\n0,1\n-1,1\n-1,0\n0,-1\n1,-1\n2,-1\n3,-1\n";
    browser.act(json!({"do": "start", "text": ring}));
    let drawn = browser.act(go(700));
    assert!(is_repeated_by_its_command(&desk, &browser, &drawn).contains("--start start.csv"));
    for command in [set("parameter", "lambda", "0.25"), go(1500), activate(7), activate(7), activate(2)] {
        browser.act(command);
    }
    let (middle, end) = (browser.act(go(1600)), browser.act(go(9000)));
    assert_eq!(is_repeated_by_its_command(&desk, &browser, &end), "run --case case.json");
    desk.ends(1, "replay --case case.json");
    assert_ne!(
        desk.run("run --protocol compression --seed 9 --start start.csv --max-stages 9000 --json").json()["moves"],
        end.news["counters"]["moves"]
    );

    for (frame, lambda) in [(&drawn, "4"), (&end, "0.25"), (&middle, "0.25")] {
        let again = browser.act(go(frame.news["stage"].clone()));
        assert_eq!((&again.particles, &again.news["counters"]), (&frame.particles, &frame.news["counters"]));
        assert_eq!((&again.news["parameters"]["lambda"], &again.news["furthest"]), (&json!(lambda), &json!(9000)));
    }
    // A new step takes the place of those that lay ahead.
    browser.act(go(1000));
    let other = browser.act(activate(0));
    assert_eq!((&other.news["steered"], &other.news["furthest"]), (&json!([700, 1000]), &json!(1001)));

    browser.act(json!({"do": "case", "name": "old.json", "text": desk.read("case.json")}));
    assert_eq!(browser.act(go(Value::Null)).particles, end.particles);
    for (from, to, cause) in [
        ("\"activate\":2", "\"activate\":8", "step 4: there is no particle 8"),
        ("\"after\":1501", "\"after\":1500", "step 3 comes before"),
        ("0.25", "none", "step 1: lambda must be"),
        ("\"seed\"", "\"sead\"", "did you mean `seed`"),
        ("\"version\":1", "\"version\":2", "has version 2"),
        ("\"results_version\":", "\"results_version\":9", "results version 9"),
    ] {
        desk.write("bad.json", desk.read("case.json").replace(from, to));
        desk.refuses("run --case bad.json", &["bad.json", cause]);
    }
}

#[test]
fn clicks_alone_give_a_case_that_lists_them_and_clicks_among_stages_one_that_does_not() {
    let desk = Desk::new();
    for protocol in ["line-formation --straightening parallel", "hexagon"] {
        let (_watch, mut browser) = watch(&desk, &format!("--protocol {protocol} --n 6 --scheduler uniform"));
        let clicked = (0..13).map(|click| browser.act(activate(click * 5 % 6))).last().unwrap();
        is_repeated_by_its_command(&desk, &browser, &clicked);
        let case: Value = serde_json::from_str(&desk.read("case.json")).unwrap();
        assert_eq!((&case["format"], &case["stages"][1]), (&json!("amoebot-case"), &json!({"active": [5]})));

        let (_watch, mut player) = watch(&desk, "--case case.json");
        assert_eq!(player.act(go(Value::Null)).particles, clicked.particles);

        browser.act(go(20));
        browser.act(activate(1));
        let end = browser.act(go(Value::Null));
        assert_eq!(end.news["outcome"], "done");
        is_repeated_by_its_command(&desk, &browser, &end);
        assert!(desk.read("case.json").contains("amoebot-steered-case"));
    }
}

/// A viewer in this process, and the run that it shares.
fn shared(options: &RunOptions) -> (Viewer, Browser, Arc<Mutex<Simulation>>) {
    let catalogue = Catalogue::built_in();
    let simulation = Arc::new(Mutex::new(catalogue.simulation(options).unwrap()));
    let viewer = Viewer::start(&catalogue, options, simulation.clone(), 0).unwrap();
    let browser = Browser::new(viewer.url());
    (viewer, browser, simulation)
}

#[test]
fn a_search_stops_with_the_very_stage_of_its_event() {
    let (_viewer, mut browser, simulation) = shared(&RunOptions::new().protocol("hexagon").n(40));
    let settled = |run: &Simulation| run.particles().iter().filter(|it| it.state == Role::Settled).count() as u64;
    let work = |run: &Simulation| run.count(Counter::Work);
    for (event, count) in [("settled", settled as fn(&_) -> _), ("change", work)].repeat(4) {
        let mut by_hand = simulation.lock().unwrap().clone();
        let before = count(&by_hand);
        while count(&by_hand) == before {
            by_hand.step(1);
        }
        assert_eq!(browser.act(json!({"do": "until", "event": event})).news["stage"], by_hand.count(Counter::Stages));
    }

    let desk = Desk::new();
    let options = "--protocol line-formation --n 30 --scheduler uniform";
    let (_watch, mut browser) = watch(&desk, options);
    let stages =
        [(); 3].map(|()| browser.act(json!({"do": "until", "event": "phase"})).news["stage"].as_u64().unwrap() - 1);
    let beginnings = browser.act(go(Value::Null)).news["beginnings"].take();
    let beginnings = BTreeSet::from_iter(beginnings.as_array().unwrap().iter().filter_map(Value::as_u64));
    assert!(beginnings.into_iter().skip(1).take(3).eq(stages));
}

#[test]
fn the_target_is_where_the_shape_comes_to_stand() {
    let desk = Desk::new();
    for options in [
        "--shape sampler --n 9 --seed 2",
        "--shape sierpinski --n 27 --seed 3",
        "--shape dashes --n 16 --start symmetric2 --ports symmetric",
        "--shape dashes --n 24 --start symmetric3 --ports symmetric",
    ] {
        let (_watch, mut browser) = watch(&desk, &format!("--machine unary {options}"));
        let mut frame = browser.act(json!({"do": "look"}));
        assert_eq!(frame.news["plan"]["ground"]["target"], json!([]));
        while frame.news["gauges"] == json!([]) {
            assert_eq!(frame.news["outcome"], Value::Null, "{options}");
            frame = browser.act(json!({"do": "until", "event": "phase"}));
        }
        let target: Vec<i32> = serde_json::from_value(frame.news["plan"]["ground"]["target"].take()).unwrap();
        let (target, end) = (BTreeSet::from_iter(target.chunks(2)), browser.act(go(Value::Null)));
        let nodes: usize = end.particles.iter().map(|particle| 1 + usize::from(particle[2] & 7 > 0)).sum();
        assert_eq!((&end.news["outcome"], nodes), (&json!("done"), target.len()), "{options}");
        assert!(end.particles.iter().all(|particle| target.contains(&particle[..2])), "{options}");
    }
}

#[test]
fn saving_a_file_restarts_the_view_and_a_broken_one_is_shown() {
    let desk = Desk::new();
    let save = |contents: &str| {
        desk.write("new.csv", contents);
        std::fs::rename(desk.path("new.csv"), desk.path("mine.csv")).unwrap();
    };
    save("0,0\n1,0\n");
    let (_watch, mut browser) = watch(&desk, "--protocol compression --start mine.csv");
    browser.act(go(20));
    save("0,0\nnonsense\n");
    let broken = browser.frame_where(|news| news["trouble"] != "");
    assert!(broken.news["trouble"].as_str().unwrap().contains("line 2") && broken.news["stage"] == 20);
    save("0,0\n1,0\n2,0\n");
    let mended = browser.frame_where(|news| news["trouble"] == "");
    assert_eq!((&mended.news["stage"], mended.particles.len()), (&json!(0), 3));
}

#[test]
fn the_holder_and_the_page_share_one_run_that_no_browser_holds_up() {
    let (viewer, mut browser, simulation) = shared(&RunOptions::new().protocol("erosion").n(20_000).start("hexagon"));
    simulation.lock().unwrap().step(1000);
    let frame = browser.frame_where(|news| news["stage"] == 1000);
    assert_eq!(frame.news["chosen"]["state"], simulation.lock().unwrap().state_texts()[0]);
    browser.act(json!({"do": "back"}));
    assert_eq!(simulation.lock().unwrap().count(Counter::Stages), 999);

    // This one asks for more than any buffer holds, and reads nothing.
    let mut deaf = TcpStream::connect(&browser.host).unwrap();
    let ask = format!("POST /frame?{} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\n\r\n{{}}", browser.query);
    deaf.write_all(ask.repeat(100).as_bytes()).unwrap();
    let end = browser.act(go(Value::Null));
    assert_eq!(end.news["outcome"], "done");
    assert!((3..=401).contains(&end.news["plots"][0]["points"].as_array().unwrap().len()));

    drop((deaf, viewer));
    // A command that another test is just starting holds a copy of the socket for a moment.
    let is_free = |_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        TcpListener::bind(&browser.host).is_ok()
    };
    assert!((0..1000).any(is_free));
}

#[test]
fn the_view_is_saved_as_svg_and_as_pdf() {
    let options = RunOptions::new().protocol("erosion").n(9).start("line");
    let (_viewer, browser, simulation) = shared(&options);
    let discs = |svg: &str| svg.matches("<circle").count() / 2;
    let save = |name, right| {
        browser.send(json!({"do": "save", "name": name, "view": {"left": -50, "top": -3, "right": right, "bottom": 3}}))
    };
    assert_eq!((discs(&text(save("view.svg", 50))), discs(&text(save("view.svg", -20)))), (9, 0));
    assert!(save("view.pdf", 50).unwrap().starts_with(b"%PDF"));
    assert_eq!(discs(&simulation.lock().unwrap().svg().unwrap()), 9);
}

#[test]
fn a_view_that_cannot_begin_says_why() {
    let (desk, taken) = (Desk::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let port = taken.local_addr().unwrap().port();
    desk.refuses(&format!("watch --no-open --protocol erosion --port {port}"), &[&format!("port {port}")]);
    desk.refuses("watch --no-open --protocol erosion --n 2e6", &["at most 1,000,000"]);
    desk.refuses("watch --no-open --engine fast-forward", &["--engine stepped"]);
}
