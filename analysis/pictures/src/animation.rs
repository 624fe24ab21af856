//! An animated GIF of a run.

use std::collections::BTreeSet;

use amoebot_model::Role;
use amoebot_print::{Anchor, Colour, Drawing, Pixels, TWO_COLUMNS};
use hashbrown::HashMap;

use crate::canvas::{Canvas, GAP, OBJECT, Rect, TYPE, keys, legend, look};
use crate::wires::{BEEP, SILENT};
use crate::{Error, Still};

/// How long a frame stays, and the first and the last, in hundredths of a second.
const DELAY: u16 = 7;
const FIRST_DELAY: u16 = 50;
const LAST_DELAY: u16 = 300;
/// The view is eased over this many frames on either side.
const EASING: usize = 3;
/// The index that leaves a pixel as it was.
const UNCHANGED: u8 = 0;

/// A looping GIF of `stills`, with `dpi` pixels to the inch of a page that is two columns wide.
pub fn animation(stills: &[Still], dpi: f64) -> Result<Vec<u8>, Error> {
    let area = Rect { low: (0.0, 0.0), high: (TWO_COLUMNS, TWO_COLUMNS / 2.0) };
    let keys = keys(&Vec::from_iter(stills.iter().map(|still| (Canvas::new(area, still.view), &still.scene))));
    let mut palette = Palette::new(stills.iter().flat_map(|it| &it.scene.bodies).filter_map(|it| it.colour).collect());
    let draw = |(still, view): (&Still, Rect)| {
        let mut page = Drawing::new(TWO_COLUMNS, area.high.1 + 15.0);
        // The grid would change every pixel whenever the view moves, and make the file many times larger.
        Canvas::new(area, view).without_grid().scene(&mut page, &still.scene);
        for (words, (x, anchor)) in
            still.caption.iter().rev().zip([(TWO_COLUMNS - 6.0, Anchor::End), (6.0, Anchor::Start)])
        {
            page.text((x, area.high.1 + 11.0), words.clone(), TYPE + 1.0, anchor);
        }
        legend(&mut page, &keys);
        amoebot_print::pixels(&page.svg(), dpi)
    };

    // The ends are held for a while, in which the view comes to rest on them alone.
    let held = |still| std::iter::repeat_n(still, 2 * EASING);
    let stills: Vec<_> = stills
        .first()
        .into_iter()
        .flat_map(held)
        .chain(stills)
        .chain(stills.last().into_iter().flat_map(held))
        .collect();
    let (mut encoder, mut shown) = (None, Vec::new());
    for (index, image) in stills.iter().copied().zip(eased(&stills)).map(draw).enumerate() {
        let Pixels { width, height, rgb } = image?;
        let encoder = match &mut encoder {
            Some(encoder) => encoder,
            None => {
                let mut first =
                    gif::Encoder::new(Vec::new(), width as u16, height as u16, palette.colours.as_flattened())?;
                first.set_repeat(gif::Repeat::Infinite)?;
                shown = vec![UNCHANGED; rgb.len()];
                encoder.insert(first)
            }
        };
        let pixel = |(&rgb, shown): (_, &mut u8)| {
            let colour = palette.nearest(rgb);
            if std::mem::replace(shown, colour) == colour { UNCHANGED } else { colour }
        };
        let pixels: Vec<_> = rgb.iter().zip(&mut shown).map(pixel).collect();
        let mut frame = gif::Frame::from_indexed_pixels(width as u16, height as u16, pixels, Some(UNCHANGED));
        frame.delay = if index + 1 == stills.len() {
            LAST_DELAY
        } else if index == 0 {
            FIRST_DELAY
        } else {
            DELAY
        };
        encoder.write_frame(&frame)?;
    }
    Ok(encoder.map(gif::Encoder::into_inner).transpose()?.unwrap_or_default())
}

/// Views that hold each still's own, and change gently from one to the next.
fn eased(stills: &[&Still]) -> Vec<Rect> {
    let near = |index: usize| index.saturating_sub(EASING)..(index + EASING + 1).min(stills.len());
    let widen = |index: usize| stills[near(index)].iter().fold(stills[index].view, |all, still| all.union(still.view));
    let wide: Vec<_> = (0..stills.len()).map(widen).collect();
    let average = |index: usize| {
        (1..).zip(&wide[near(index)]).fold(wide[index], |mean, (count, &view)| {
            let step = |mean: f64, next: f64| mean + (next - mean) / f64::from(count);
            mean.combined(view, step, step)
        })
    };
    (0..stills.len()).map(average).collect()
}

/// The colours of the roles and of the protocol, and their blends with the page and with the outline.
struct Palette {
    colours: Vec<[u8; 3]>,
    known: HashMap<[u8; 3], u8>,
}

impl Palette {
    /// If the protocol has too many colours of its `own`, they get no blends, and then only some of them are taken.
    fn new(own: BTreeSet<[u8; 3]>) -> Self {
        const SIZE: usize = 256;
        let blends = |base: Colour| {
            [Colour::WHITE, Colour::INK]
                .into_iter()
                .flat_map(move |to| (0..4).map(move |step| base.towards(to, f64::from(step) / 4.0)))
        };
        let bases = Role::NAMES.iter().map(|&(role, _)| look(role).0).chain([OBJECT, Colour::INK, SILENT, BEEP]);
        let mut colours = Vec::from_iter([Colour::WHITE].into_iter().chain(bases.flat_map(blends)).chain([GAP]));
        let (own, room) = (own.into_iter().map(Colour::from), SIZE - colours.len());
        match own.len() {
            count if 8 * count <= room => colours.extend(own.flat_map(blends)),
            count => colours.extend(own.step_by(count.div_ceil(room))),
        }
        Self { colours: colours.into_iter().map(Colour::rgb).collect(), known: HashMap::new() }
    }

    fn nearest(&mut self, rgb: [u8; 3]) -> u8 {
        *self.known.entry(rgb).or_insert_with(|| {
            let distance =
                |colour: [u8; 3]| colour.iter().zip(rgb).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum::<u32>();
            (1..self.colours.len()).min_by_key(|&index| distance(self.colours[index])).unwrap_or(1) as u8
        })
    }
}
