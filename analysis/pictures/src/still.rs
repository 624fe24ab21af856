//! Pictures that do not move: one configuration, or several side by side.

use amoebot_print::{Anchor, Drawing, ONE_COLUMN, Stroke, TWO_COLUMNS, Text, with_commas};

use crate::canvas::{Canvas, GRID, Rect, TYPE, keys, legend};
use crate::{Body, Film, Framing, Ground, Scene};

const GUTTER: f64 = 8.0;

/// One configuration, ready to be drawn.
pub struct Still {
    pub(crate) scene: Scene,
    pub(crate) view: Rect,
    pub(crate) caption: Vec<Text>,
}

impl Still {
    /// All of `scene`, with the lines of a `caption` under it.
    pub fn new(scene: &Scene, framing: Framing, caption: Vec<Text>) -> Self {
        let mut scene = framing.isometry(std::slice::from_ref(&scene.bodies)).scene(scene);
        scene.ground.target.clear();
        Self { view: framing.view(&scene.bodies, &scene.bodies, &scene.ground), scene, caption }
    }
}

/// The configurations after `stages`, each with its stage and phase. A stage that the film did not keep is shown by
/// the last one before it that it did, so ask the camera for a window on each.
pub fn strip(film: &Film, stages: &[u64], framing: Framing) -> Vec<Still> {
    let mut stages = stages.to_vec();
    stages.sort_unstable();
    let frames: Vec<_> = stages.iter().map(|&stage| film.frame_at(stage)).chain([film.frames.len() - 1]).collect();
    let moments = film.bodies(&frames);
    let isometry = framing.isometry(&moments);
    let last = isometry.bodies(&moments[stages.len()]);
    let ground = Ground { target: Vec::new(), ..isometry.ground(&film.ground) };
    let still = |((stage, frame), bodies): ((u64, usize), &Vec<Body>)| {
        let phase = (film.phases.len() > 1).then(|| film.phases[film.frames[frame].phase].into());
        let caption = phase.into_iter().chain([format!("stage {}", with_commas(stage)).into()]).collect();
        let scene = Scene { bodies: isometry.bodies(bodies), ground: ground.clone(), wires: film.wires_in(frame) };
        Still { view: framing.view(&scene.bodies, &last, &ground), scene, caption }
    };
    stages.into_iter().zip(frames).zip(&moments).map(still).collect()
}

/// `stills` in rows on a page of `width`, each at its own scale, with a key to the roles.
pub fn sheet(stills: &[Still], width: f64) -> Drawing {
    let abreast = match stills.len() {
        _ if width <= ONE_COLUMN => stills.len().clamp(1, 2),
        5 | 6 | 9 => 3,
        count => count.clamp(1, 4),
    };
    let room = (width - 2.0 + GUTTER) / abreast as f64 - GUTTER;
    let (mut page, mut drawn) = (Drawing::new(width, 1.0), Vec::new());
    for row in stills.chunks(abreast) {
        let needed = |still: &Still| still.view.size().1 * (room / still.view.size().0).min(Canvas::CLOSEST);
        let (top, height) = (page.height, row.iter().map(needed).fold(12.0, f64::max).min(1.25 * room));
        for (column, still) in row.iter().enumerate() {
            let left = 1.0 + column as f64 * (room + GUTTER);
            let (low, high) = ((left, top), (left + room, top + height));
            let canvas = Canvas::new(Rect { low, high }, still.view);
            canvas.scene(&mut page, &still.scene);
            drawn.push((canvas, &still.scene));
            if stills.len() > 1 {
                page.line([low, (high.0, low.1), high, (low.0, high.1), low], Stroke::solid(GRID, 0.6));
            }
            let caption = Text::join(still.caption.iter().cloned(), ", ");
            let lines = if caption.width(TYPE) <= room { vec![caption] } else { still.caption.clone() };
            let mut baseline = high.1;
            for line in lines.iter().flat_map(|line| line.wrap(TYPE, room, 2)) {
                baseline += 10.0;
                page.text((left + room / 2.0, baseline), line, TYPE, Anchor::Middle);
            }
            page.height = page.height.max(baseline + if baseline > high.1 { 7.0 } else { 1.0 });
        }
    }
    legend(&mut page, &keys(&drawn));
    page
}

/// The part of `scene` between two corners in the plane, where an edge has length 1 and y grows downwards.
pub fn view(scene: &Scene, low: (f64, f64), high: (f64, f64)) -> Drawing {
    let view = Rect { low, high };
    let scale = (TWO_COLUMNS / view.size().0.max(view.size().1)).min(Canvas::CLOSEST);
    let size = ((view.size().0 * scale).max(ONE_COLUMN), (view.size().1 * scale).max(1.0));
    let mut page = Drawing::new(size.0, size.1);
    let canvas = Canvas::new(Rect { low: (0.0, 0.0), high: size }, view);
    canvas.scene(&mut page, scene);
    legend(&mut page, &keys(&[(canvas, scene)]));
    page
}
