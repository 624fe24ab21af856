//! PNG files and figures of segments on the command line, and which way up a formed shape is drawn.

use serde_json::json;

use crate::support::Desk;

/// An F, which has no symmetry.
const LETTER: [&str; 5] = ["####", "#...", "###.", "#...", "#..."];

/// The letter with `zoom` pixels to a cell, in these two shades.
fn letter(zoom: usize, [background, ink]: [u8; 2]) -> Vec<u8> {
    let shade = |at: usize| {
        if LETTER[at / (4 * zoom) / zoom].as_bytes()[at % (4 * zoom) / zoom] == b'#' { ink } else { background }
    };
    let mut bytes = Vec::new();
    let mut writer = png::Encoder::new(&mut bytes, 4 * zoom as u32, 5 * zoom as u32).write_header().unwrap();
    writer.write_image_data(&Vec::from_iter((0..20 * zoom * zoom).map(shade))).unwrap();
    drop(writer);
    bytes
}

/// The settled particles of an SVG, in order.
fn discs(desk: &Desk, file: &str) -> Vec<String> {
    let mut discs: Vec<_> =
        desk.read(file).lines().filter(|line| line.starts_with("<circle")).map(str::to_owned).collect();
    discs.sort();
    discs
}

#[test]
fn a_png_is_a_shape_a_start_and_a_picture_at_any_size() {
    let desk = Desk::new();
    desk.write("f.png", letter(10, [250, 170]));
    desk.write("chalk.png", letter(10, [0, 255]));
    let nodes = desk.ok("shape f.png --n 30").stdout;
    assert_eq!(nodes.lines().count(), 30);
    assert_eq!(desk.ok("shape chalk.png --invert --n 30").stdout, nodes);
    desk.refuses("shape f.png --threshold 0.5", &["no ink"]);

    for role in ["--machine unary --shape", "--protocol line-formation --start"] {
        let run = desk.ok(&format!("run {role} chalk.png --invert --threshold 0.4 --n 30 --json")).json();
        assert_eq!(json!([run["n"], run["invert"], run["threshold"]]), json!([30, "true", 0.4]));
        let again = desk.ok(&format!("{} --json", &run["command"].as_str().unwrap()["amoebot ".len()..])).json();
        assert_eq!(again["moves"], run["moves"]);
    }
    desk.write("spec.toml", "protocol = 'erosion'\nstart = 'chalk.png'\ninvert = true\nn = [20, 40]");
    desk.ok("sweep spec.toml --out out --no-report");
    assert!(desk.records("out").iter().map(|record| record.run.n).eq([20, 40]));

    desk.write("f.csv", nodes);
    desk.ok("render f.png --n 30 --upright --out png.svg");
    desk.ok("render f.csv --out csv.svg");
    assert_eq!(discs(&desk, "png.svg"), discs(&desk, "csv.svg"));
    desk.refuses("render f.csv --n 30 --out csv.svg", &["--n"]);
}

#[test]
fn a_formed_shape_stands_as_it_was_drawn() {
    let desk = Desk::new();
    desk.write("f.png", letter(1, [255, 0]));
    desk.ok("render f.png --out drawn.svg");
    for (seed, options) in (1..7).zip(["", "--upright", "--out run.gif --frames 2 --dpi 20"].into_iter().cycle()) {
        desk.ok(&format!("render --shape f.png --machine unary --seed {seed} {options} --out run.svg"));
        let [formed, drawn] = ["run.svg", "drawn.svg"].map(|file| discs(&desk, file));
        assert!(drawn.len() > 10 && drawn.iter().all(|disc| formed.contains(disc)), "seed {seed}");
    }
}

#[test]
fn a_figure_of_segments_is_formed_at_every_n() {
    let desk = Desk::new();
    let nodes = [(0, 0), (1, 0), (0, 1), (2, 0)].map(|(x, y)| json!({"x": x, "y": y}));
    let figure = json!({"shape": {"nodes": nodes, "edges": [{"u": 1, "v": 3}], "faces": [{"u": 0, "v": 1, "w": 2}]}});
    desk.write("tail.json", figure.to_string());
    let level = desk.ok("shape tail.json --n 13").stdout;
    assert_eq!((level.lines().count(), level.lines().filter(|node| node.ends_with(",0")).count()), (13, 7));
    desk.ok("run --shape tail.json --n 11");
}
