//! A PNG as a set of nodes: a shape, a start or a picture.

mod scale;
mod thin;

use std::collections::VecDeque;
use std::io::Cursor;

use crate::drawing::MAX_SIDE;
use crate::source::ShapeError;

/// The greatest width and height of a picture that is scaled.
const MAX_PIXELS: u32 = 8_192;

/// Shades run from black, which is 0, to this.
const WHITE: u8 = u8::MAX;

/// A picture whose shades lie closer together than this is blank, whatever noise it has.
const FAINTEST: u8 = 8;

/// Opaque pixels whose shades lie closer together than this are of one ink.
const ONE_INK: u8 = 48;

/// Which pixels are ink. By default they are those that are dark, as measured by the picture's own contrast.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ink {
    /// Whether ink is lighter than the background.
    pub invert: bool,
    /// The luminance that parts ink from background, from 0 for black to 1 for white.
    pub threshold: Option<f64>,
}

/// The ink of a picture.
///
/// ```no_run
/// use amoebot_ram::{Bitmap, Dismantle, Ink, Shape};
///
/// let nodes = Bitmap::from_png("logo.png", &std::fs::read("logo.png")?, Ink::default())?.nodes(Some(200))?;
/// let logo = Shape::from_nodes("logo.png", &nodes, Dismantle::Place)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bitmap {
    name: String,
    width: usize,
    /// Row by row from the top. At least one is true.
    is_ink: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Pixel {
    /// Its luminance, or the opposite if ink is light.
    shade: u8,
    alpha: u8,
}

impl Bitmap {
    /// Reads the PNG that the user knows as `name`.
    pub fn from_png(name: &str, bytes: &[u8], ink: Ink) -> Result<Self, ShapeError> {
        let refuse = |cause: String| ShapeError(format!("{name}: {cause}"));
        if let Some(threshold) = ink.threshold.filter(|threshold| !(0.0..=1.0).contains(threshold)) {
            return Err(refuse(format!("the threshold is {threshold}, and must be from 0 (black) to 1 (white)")));
        }
        let (width, pixels) = decode(bytes, ink.invert).map_err(refuse)?;
        let is_ink = find_ink(&pixels, ink);
        if !is_ink.contains(&true) {
            let than = ink.threshold.map_or("the rest".into(), |threshold| format!("the threshold of {threshold}"));
            let darker = if ink.invert { "lighter" } else { "darker" };
            return Err(refuse(format!("the picture has no ink: no visible pixel is {darker} than {than}")));
        }
        Ok(Self { name: name.into(), width, is_ink })
    }

    /// Exactly `n` nodes that show the ink upright, row by row from the top.
    ///
    /// If `n` is the number of ink pixels or is not given, each of them is a node, and every other row is shifted by half
    /// a node. Otherwise the picture is scaled, and keeps its proportions.
    pub fn nodes(&self, n: Option<u64>) -> Result<Vec<(i32, i32)>, ShapeError> {
        let refuse = |cause: String| ShapeError(format!("{}: {cause}", self.name));
        let (width, height) = (self.width, self.is_ink.len() / self.width);
        let cells = match n.filter(|&n| n != self.pixels().count() as u64) {
            Some(n) => scale::to(self, n).map_err(refuse)?,
            None if width.max(height) > MAX_SIDE as usize => {
                let size = format!("the picture has {width} x {height} pixels, past the limit of {MAX_SIDE} a side");
                return Err(refuse(format!("{size} for one node a pixel; `--n` scales it")));
            }
            None => self.pixels().collect(),
        };
        Ok(cells.into_iter().map(|(column, row)| ((column + row.div_ceil(2)) as i32, -(row as i32))).collect())
    }

    /// How many pixels of background the ink encloses. The thin end of a notch is open, if only at corners.
    fn enclosed(&self) -> usize {
        let (width, len, mut seen) = (self.width, self.is_ink.len(), self.is_ink.clone());
        let sides = (0..len).step_by(width).flat_map(|first| [first, first + width - 1]);
        let mut open: VecDeque<usize> = sides.chain(0..width).chain(len - width..len).collect();
        while let Some(at) = open.pop_front() {
            // A step off one side arrives on the other, which is outside too.
            if at < len && !std::mem::replace(&mut seen[at], true) {
                let steps = [1, width - 1, width, width + 1];
                open.extend(steps.into_iter().flat_map(|step| [at + step, at.wrapping_sub(step)]));
            }
        }
        seen.into_iter().filter(|&seen| !seen).count()
    }

    /// The column and row of each pixel of ink.
    fn pixels(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.is_ink.len()).filter(|&at| self.is_ink[at]).map(|at| (at % self.width, at / self.width))
    }
}

/// The width and the pixels.
fn decode(bytes: &[u8], invert: bool) -> Result<(usize, Vec<Pixel>), String> {
    let unreadable = |cause| format!("this is no readable PNG: {cause}");
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().map_err(unreadable)?;
    let (width, height) = reader.info().size();
    if width.max(height) > MAX_PIXELS {
        return Err(format!("the picture has {width} x {height} pixels, past the limit of {MAX_PIXELS} a side"));
    }
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut samples).map_err(unreadable)?;
    let pixel = |samples: &[u8]| {
        let (colour, alpha) = samples.split_at(if samples.len() < 3 { 1 } else { 3 });
        let luminance = match *colour {
            // The weights of ITU-R BT.709, in 256ths.
            [red, green, blue] => {
                ((54 * u32::from(red) + 183 * u32::from(green) + 19 * u32::from(blue) + 128) / 256) as u8
            }
            _ => colour[0],
        };
        Pixel { shade: if invert { WHITE - luminance } else { luminance }, alpha: *alpha.first().unwrap_or(&u8::MAX) }
    };
    Ok((frame.width as usize, samples[..frame.buffer_size()].chunks(frame.color_type.samples()).map(pixel).collect()))
}

impl Pixel {
    fn is_opaque(&self) -> bool {
        self.alpha >= 128
    }

    /// Its shade when it lies on blank paper.
    fn on_paper(&self) -> u8 {
        WHITE - ((u32::from(WHITE - self.shade) * u32::from(self.alpha) + 127) / 255) as u8
    }
}

fn find_ink(pixels: &[Pixel], ink: Ink) -> Vec<bool> {
    let opaque = || pixels.iter().filter(|pixel| pixel.is_opaque()).map(|pixel| pixel.shade);
    let is_cut_out = || {
        let spread = opaque().max().zip(opaque().min()).map(|(lightest, darkest)| lightest - darkest);
        !pixels.iter().all(Pixel::is_opaque) && spread.is_some_and(|spread| spread < ONE_INK)
    };
    let threshold = match ink.threshold {
        Some(luminance) => f64::from(WHITE) * if ink.invert { 1.0 - luminance } else { luminance },
        None if is_cut_out() => return pixels.iter().map(Pixel::is_opaque).collect(),
        None => own_threshold(pixels.iter().map(Pixel::on_paper)),
    };
    pixels.iter().map(|pixel| f64::from(pixel.on_paper()) < threshold).collect()
}

/// Halfway between the ink and the background.
///
/// Otsu's method parts the shades into a dark and a light class. Soft edges blur both, so each is represented by the
/// shade that only a twentieth of it surpasses.
fn own_threshold(shades: impl Iterator<Item = u8>) -> f64 {
    let mut counts = [0.0; WHITE as usize + 1];
    shades.for_each(|shade| counts[usize::from(shade)] += 1.0);
    let shades: Vec<(f64, f64)> = (0..).map(f64::from).zip(counts).filter(|&(_, count)| count > 0.0).collect();
    let size = |class: &[(f64, f64)]| class.iter().map(|(_, count)| count).sum::<f64>();
    let mean = |class: &[(f64, f64)]| class.iter().map(|(shade, count)| shade * count).sum::<f64>() / size(class);
    let separation = |(dark, light): &(&[_], &[_])| size(dark) * size(light) * (mean(light) - mean(dark)).powi(2);
    let classes =
        (1..shades.len()).map(|at| shades.split_at(at)).max_by(|a, b| separation(a).total_cmp(&separation(b)));
    let quantile = |class: &[(f64, f64)], share: f64| {
        let at = (1..class.len()).find(|&at| size(&class[..at]) >= share * size(class)).unwrap_or(class.len());
        class[at - 1].0
    };
    match classes.map(|(dark, light)| (quantile(dark, 0.05), quantile(light, 0.95))) {
        Some((ink, background)) if background - ink >= FAINTEST.into() => (ink + background) / 2.0,
        _ => f64::from(WHITE) / 2.0,
    }
}
