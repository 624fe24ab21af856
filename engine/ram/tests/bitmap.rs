//! PNG files as nodes.

use std::collections::HashSet;

use amoebot_ram::{Bitmap, Ink};
use png::ColorType::{self, Grayscale, GrayscaleAlpha, Rgb, Rgba};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

type Node = (i32, i32);

const DARK: Ink = Ink { invert: false, threshold: None };
const LIGHT: Ink = Ink { invert: true, threshold: None };

fn png(colour: ColorType, width: usize, samples: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (samples.len() / colour.samples() / width) as u32);
    encoder.set_color(colour);
    encoder.write_header().unwrap().write_image_data(samples).unwrap();
    bytes
}

/// Which of one row of pixels are ink.
fn ink_of(colour: ColorType, pixels: &[&[u8]], ink: Ink) -> Result<Vec<i32>, String> {
    let bitmap =
        Bitmap::from_png("p.png", &png(colour, pixels.len(), &pixels.concat()), ink).map_err(|e| e.to_string())?;
    Ok(bitmap.nodes(None).unwrap().into_iter().map(|(x, _)| x).collect())
}

/// Black where `is_ink` holds, on white.
fn drawn(width: i32, height: i32, is_ink: impl Fn(i32, i32) -> bool) -> Bitmap {
    let samples: Vec<u8> = (0..width * height).map(|at| if is_ink(at % width, at / width) { 0 } else { 255 }).collect();
    Bitmap::from_png("p.png", &png(Grayscale, width as usize, &samples), DARK).unwrap()
}

fn scaled(bitmap: &Bitmap, n: usize) -> Vec<Node> {
    let nodes = bitmap.nodes(Some(n as u64)).unwrap();
    assert_eq!((nodes.len(), HashSet::<&Node>::from_iter(&nodes).len()), (n, n));
    nodes
}

/// The connected parts, and the holes by Euler's formula.
fn parts_and_holes(nodes: &[Node]) -> (usize, usize) {
    let around = |(x, y): Node| [(x + 1, y), (x, y + 1), (x - 1, y + 1), (x - 1, y), (x, y - 1), (x + 1, y - 1)];
    let mut left: HashSet<Node> = nodes.iter().copied().collect();
    let has = |node: Node| [0, 1, 2].map(|side| usize::from(left.contains(&around(node)[side])));
    let cycles: usize = nodes.iter().map(|&node| has(node)).map(|[a, b, c]| a + b + c - a * b - b * c).sum();
    let mut parts = 0;
    for &first in nodes {
        let mut open = Vec::from_iter(left.take(&first));
        parts += open.len();
        while let Some(node) = open.pop() {
            open.extend(around(node).into_iter().filter(|neighbour| left.remove(neighbour)));
        }
    }
    (parts, parts + cycles - nodes.len())
}

/// The width and height in the plane, with neighbours 1 apart.
fn extent(nodes: &[Node]) -> (f64, f64) {
    let span = |axis: fn(&Node) -> i32| {
        f64::from(nodes.iter().map(axis).max().unwrap() - nodes.iter().map(axis).min().unwrap())
    };
    (span(|(x, y)| 2 * x + y) / 2.0 + 1.0, (span(|node| node.1) + 1.0) * 0.75f64.sqrt())
}

#[test]
fn each_dark_pixel_is_a_node_in_any_colour_type() {
    let rows = ["##.", "#..", "###"];
    let palettes: [(ColorType, [&[u8]; 2]); 4] = [
        (Grayscale, [&[255], &[0]]),
        (GrayscaleAlpha, [&[0, 0], &[20, 255]]),
        (Rgb, [&[250, 250, 240], &[0, 0, 90]]),
        (Rgba, [&[0, 0, 0, 0], &[0, 0, 0, 255]]),
    ];
    for (colour, pixels) in palettes {
        let samples: Vec<u8> = rows.concat().bytes().flat_map(|c| pixels[usize::from(c == b'#')]).copied().collect();
        let bitmap = Bitmap::from_png("c.png", &png(colour, 3, &samples), DARK).unwrap();
        for n in [None, Some(6)] {
            assert_eq!(bitmap.nodes(n).unwrap(), [(0, 0), (1, 0), (1, -1), (1, -2), (2, -2), (3, -2)], "{colour:?}");
        }
    }
}

#[test]
fn ink_is_told_by_luminance_and_contrast() {
    let (black, white, orange) = (&[0, 0, 0][..], &[255, 255, 255][..], &[255, 165, 0][..]);
    assert_eq!(ink_of(Rgb, &[black, &[128, 128, 127]], DARK), Ok(vec![0]));
    assert_eq!(ink_of(Rgb, &[&[0, 255, 0], black, &[0, 255, 0]], DARK), Ok(vec![1]));
    assert_eq!(ink_of(Rgb, &[&[0, 200, 0], &[90, 0, 255]], DARK), Ok(vec![1]));
    assert_eq!(ink_of(Rgb, &[white, orange, &[255, 240, 220], orange], DARK), Ok(vec![1, 3]));
    assert_eq!(ink_of(Grayscale, &[&[40], &[10], &[42]], DARK), Ok(vec![1]));
    assert_eq!(ink_of(Grayscale, &[&[0], &[127], &[128], &[255]], DARK), Ok(vec![0, 1]));
    assert_eq!(ink_of(Rgb, &[black, black], DARK), Ok(vec![0, 1]));
    let one_speck = [vec![orange; 100], vec![black], vec![white; 300]].concat();
    assert_eq!(ink_of(Rgb, &one_speck, DARK), Ok((0..=100).collect()));
}

#[test]
fn ink_can_be_inverted_or_given_a_threshold() {
    let ramp: [&[u8]; 4] = [&[0], &[80], &[180], &[255]];
    assert_eq!(ink_of(Grayscale, &ramp, LIGHT), Ok(vec![2, 3]));
    for (threshold, dark, light) in [(0.2, vec![0], vec![1, 2, 3]), (0.8, vec![0, 1, 2], vec![3])] {
        assert_eq!(ink_of(Grayscale, &ramp, Ink { threshold: Some(threshold), ..DARK }), Ok(dark));
        assert_eq!(ink_of(Grayscale, &ramp, Ink { threshold: Some(threshold), ..LIGHT }), Ok(light));
    }
}

#[test]
fn what_is_transparent_is_never_ink() {
    for (ink, shade) in [(DARK, 0), (DARK, 255), (LIGHT, 0), (LIGHT, 255)] {
        let cut_out: [&[u8]; 4] = [&[0, 0], &[shade, 255], &[255, 0], &[shade, 100]];
        assert_eq!(ink_of(GrayscaleAlpha, &cut_out, ink), Ok(vec![1]), "{ink:?}, {shade}");
    }
    let card: [&[u8]; 4] = [&[0, 0], &[255, 255], &[0, 255], &[255, 0]];
    assert_eq!([DARK, LIGHT].map(|ink| ink_of(GrayscaleAlpha, &card, ink)), [Ok(vec![2]), Ok(vec![1])]);
    assert_eq!(ink_of(GrayscaleAlpha, &card, Ink { threshold: Some(1.0), ..DARK }), Ok(vec![2]));
}

#[test]
fn bad_pictures_are_refused() {
    assert!(Bitmap::from_png("p", b"GIF89a", DARK).unwrap_err().to_string().contains("no readable PNG"));
    assert!(ink_of(Grayscale, &[&[255], &[253]], DARK).unwrap_err().contains("no ink"));
    assert!(ink_of(GrayscaleAlpha, &[&[0, 0]], LIGHT).unwrap_err().contains("no ink"));
    assert!(ink_of(Grayscale, &vec![&[0][..]; 9_000], DARK).unwrap_err().contains("limit of 8192"));
    for threshold in [-0.1, 128.0, f64::NAN].map(Some) {
        assert!(ink_of(Grayscale, &[&[0]], Ink { threshold, ..DARK }).unwrap_err().contains("from 0 (black) to 1"));
    }
    let long = drawn(3_000, 1, |_, _| true);
    assert_eq!(parts_and_holes(&scaled(&long, 100)), (1, 0));
    for (n, cause) in
        [(None, "`--n` scales it"), (Some(0), "at least 1"), (Some(1 << 20), "limit"), (Some(u64::MAX), "limit")]
    {
        assert!(long.nodes(n).unwrap_err().to_string().contains(cause), "{n:?}");
    }
}

#[test]
fn a_scaled_picture_keeps_its_proportions_and_stays_upright() {
    for pixel in [1, 30] {
        let tee = drawn(13 * pixel, 9 * pixel, |x, y| y < 2 * pixel && x < 12 * pixel || (5..7).contains(&(x / pixel)));
        for n in (4..38).chain([100, 333, 1_000, 20_000]) {
            let nodes = scaled(&tee, n);
            assert_eq!(parts_and_holes(&nodes), (1, 0), "n = {n}");
            let (width, height) = extent(&nodes);
            assert!((height - width * 0.75).abs() < 2.0, "n = {n}: {width} by {height}");
            let upper = nodes.iter().filter(|node| node.1 >= (nodes[0].1 + nodes[n - 1].1) / 2).count();
            assert!(n < 10 || 5 * upper > 3 * n, "n = {n}");
        }
    }
}

#[test]
fn thin_strokes_and_gaps_survive() {
    // A hairline ring around a block, from which a hairline goes down.
    let picture = drawn(401, 401, |x, y| {
        let (x, y) = (x - 200, y - 200);
        f64::from(x).hypot(y.into()).round() == 200.0 || x.abs().max(y.abs()) < 40 || x == 0 && (0..130).contains(&y)
    });
    for n in [80, 150, 400, 3_000] {
        let nodes = scaled(&picture, n);
        assert_eq!(parts_and_holes(&nodes), (2, 1), "n = {n}");
        let (width, height) = extent(&nodes);
        assert!((width - height).abs() < 2.0, "n = {n}: {width} by {height}");
        // The block and its line reach from 40 above the middle to 130 below it, and the ring lies further out.
        let middle = |axis: fn(&Node) -> i32| {
            f64::from(nodes.iter().map(axis).max().unwrap() + nodes.iter().map(axis).min().unwrap()) / 2.0
        };
        let (column, row) = (middle(|(x, y)| 2 * x + y), middle(|node| node.1));
        let place = |&(x, y): &Node| ((f64::from(2 * x + y) - column) / 2.0, (row - f64::from(y)) * 0.75f64.sqrt());
        let inner = nodes.iter().map(place).filter(|(x, y)| x.hypot(*y) < 0.41 * width);
        let tip = inner.map(|(_, below)| below).fold(0.0, f64::max);
        assert!((tip - width * 130.0 / 400.0).abs() < 2.5, "n = {n}: {tip} of {width}");
    }
}

#[test]
fn connected_scribbles_stay_connected_at_every_size() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..60 {
        let (mut ink, mut pen) = (HashSet::from([(30, 30)]), (30, 30));
        for _ in 0..rng.random_range(0..12) {
            let step: Node = (rng.random_range(-1..=1), rng.random_range(-1..=1));
            for _ in 0..rng.random_range(1..30) {
                pen = ((pen.0 + step.0).clamp(0, 59), (pen.1 + step.1).clamp(0, 59));
                ink.insert(pen);
            }
        }
        let picture = drawn(60, 60, |x, y| ink.contains(&(x, y)));
        for n in (1..12).chain([20, 45, 130, 700]).filter(|&n| n != ink.len()) {
            assert_eq!(parts_and_holes(&scaled(&picture, n)).0, 1, "n = {n}: {ink:?}");
        }
    }
}

#[test]
fn narrow_wedges_do_not_become_holes() {
    // Three slim notches, cut into a block from above.
    let notch = |x: i32, y: i32, (middle, slope): (i32, i32)| (x - middle - y / slope).abs() * 12 < 150 - y;
    let crown = drawn(200, 200, |x, y| ![(30, 9), (90, 5), (170, -7)].into_iter().any(|place| notch(x, y, place)));
    for n in (10..1_000).step_by(7) {
        assert_eq!(parts_and_holes(&scaled(&crown, n)), (1, 0), "n = {n}");
    }
}

#[test]
fn scattered_dots_give_any_number_of_nodes() {
    let dots = drawn(100, 100, |x, y| x % 9 == 0 && y % 11 == 0);
    for n in [1, 2, 3, 10, 119, 121, 500] {
        scaled(&dots, n);
    }
}
