//! Finds and compiles the shape that a user names.

use std::path::Path;

use amoebot_ram::{Shape, Target, segments_to_language};

use super::picture::Scan;
use super::{names, nodes, text};
use crate::error::{Error, Result};

/// A shape and where it came from.
pub(crate) struct NamedShape {
    pub(crate) shape: Shape,
    /// As `--shape` takes it.
    pub(crate) name: String,
    /// Differs between any two shapes. Seeds follow from it, so it depends on neither the machine nor the compiler.
    pub(crate) identity: String,
}

/// A built-in shape, or the file at `name` under `base`: a `.shape` or `.ram` program, a `.json` figure of segments and
/// triangles, a `.png` or a list of nodes.
pub(crate) fn load(name: &str, base: &Path, target: Target, scan: Scan) -> Result<NamedShape> {
    if let Some(shape) = Shape::builtin(name, target) {
        let shape = shape.map_err(Error::invalid)?;
        return Ok(NamedShape { shape, name: name.to_owned(), identity: name.to_owned() });
    }
    let path = names::file("shape", name, base, &Shape::builtins().map(|(name, _)| name).collect::<Vec<_>>())?;
    let name = path.display().to_string();
    let of_language = |text: String| (Shape::from_language(&name, &text, target), code(&text));
    let (shape, contents) = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("shape") => of_language(text::read(&path)?),
        Some("json") if text::read(&path)?.trim_start().starts_with('{') => {
            of_language(segments_to_language(&name, &text::read(&path)?).map_err(Error::invalid)?)
        }
        Some("ram") => text::read(&path).map(|text| (Shape::from_ram(&name, &text, target), code(&text)))?,
        _ => {
            let rows = nodes::read(&path, scan)?.into_iter();
            let mut nodes =
                Vec::from_iter(rows.flat_map(|row| [Some(row.head), row.tail]).flatten().map(|it| (it.x, it.y)));
            nodes.sort_unstable();
            (Shape::from_nodes(&name, &nodes, target), format!("{nodes:?}"))
        }
    };
    Ok(NamedShape {
        shape: shape.map_err(Error::invalid)?,
        identity: names::identity(&path, contents.as_bytes()),
        name,
    })
}

/// A program without its comments and spacing, so that editing those leaves the shape the same.
fn code(text: &str) -> String {
    let words = |line: &str| Vec::from_iter(line.split('#').next().unwrap_or_default().split_whitespace()).join(" ");
    Vec::from_iter(text.lines().map(words).filter(|line| !line.is_empty())).join("\n")
}
