//! What `render` is asked to draw, and the formats in which it gives that.

use std::path::{Path, PathBuf};

use amoebot_pictures::{Still, animation};
use amoebot_print::Drawing;

use super::{Layout, Moments, Picture, Preset, watched};
use crate::catalogue::Catalogue;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::input::picture::{Scan, is_png};
use crate::run::{Job, Run, RunOptions};

/// About how many frames an animation has by default.
pub(crate) const FRAMES: u64 = 160;

/// What is drawn.
pub(crate) enum Subject {
    /// The configuration in a file.
    File(PathBuf),
    /// A figure of the paper.
    Preset(Preset),
    /// The level for so many leaders.
    Level(u8),
    Run(Moments),
}

/// The kinds of file that a picture can be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Svg,
    Pdf,
    Png,
    Tikz,
    Gif,
}

impl Format {
    pub(crate) fn of(path: &Path) -> Result<Self> {
        Ok(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => Self::Svg,
            Some("pdf") => Self::Pdf,
            Some("png") => Self::Png,
            Some("tex" | "tikz") => Self::Tikz,
            Some("gif") => Self::Gif,
            _ => return Err(Error::invalid("the name must end in .svg, .pdf, .png, .tex or .gif").at(path.display())),
        })
    }
}

/// A subject, drawn.
pub struct Drawn {
    page: Drawing,
    frames: Vec<Still>,
    /// The run that was made for it.
    pub run: Option<Run>,
}

impl Subject {
    /// Refuses what cannot be drawn, before anything is.
    pub(crate) fn check(&self, options: &RunOptions, is_animated: bool) -> Result<()> {
        match self {
            Self::File(_) | Self::Preset(_) | Self::Level(_) if is_animated => Err(Error::impossible(
                "a GIF shows a run, and a file, a level or a preset is a still: use .svg, .pdf, .png or .tex",
            )),
            Self::File(file) if !is_png(file) && options.scan() != Scan::default() => {
                let cause = "--n, --invert and --threshold cannot be used with a list of nodes";
                Err(Error::impossible(cause).at(file.display()))
            }
            _ => Ok(()),
        }
    }

    /// Draws it, with an animation of about so many `frames` if that is wanted. A run is `announced` before it begins.
    pub(crate) fn draw(
        &self,
        catalogue: &Catalogue,
        options: &RunOptions,
        (layout, frames): (Layout, Option<u64>),
        control: &Control,
        announce: impl FnOnce(&Job),
    ) -> Result<Drawn> {
        let page = match self {
            Self::File(path) => layout.file(path, options.scan())?,
            Self::Preset(preset) => preset.draw(catalogue, layout)?,
            Self::Level(leaders) => layout.level(catalogue, options, *leaders)?,
            Self::Run(moments) => {
                let job = match (moments, frames) {
                    (Moments::End, None) => catalogue.job(options, false, control)?,
                    _ => watched(catalogue, options, control)?,
                };
                announce(&job);
                let Picture { page, frames, run } = layout.run(&job, moments, frames, control)?;
                return Ok(Drawn { page, frames, run: Some(run) });
            }
        };
        Ok(Drawn { page, frames: Vec::new(), run: None })
    }
}

impl Drawn {
    /// The contents of a file that is called like `path`, with so many pixels to the inch if it has any.
    pub fn file(&self, path: &Path, dpi: Option<u16>) -> Result<Vec<u8>> {
        let dpi = |usual: f64| dpi.map_or(usual, f64::from);
        match Format::of(path)? {
            Format::Svg => Ok(self.page.svg().into()),
            Format::Pdf => amoebot_print::pdf(&self.page.svg()).map_err(Error::impossible),
            Format::Png => amoebot_print::png(&self.page.svg(), dpi(300.0)).map_err(Error::impossible),
            Format::Tikz => Ok(self.page.tikz().into()),
            Format::Gif if self.frames.is_empty() => Err(Error::impossible("this picture was drawn without frames")),
            Format::Gif => animation(&self.frames, dpi(110.0)).map_err(Error::impossible),
        }
    }
}
