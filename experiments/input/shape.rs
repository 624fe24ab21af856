//! Finds and compiles the shape that a user names.

use std::path::Path;

use amoebot_ram::{Dismantle, Shape};

use super::{names, nodes, text};
use crate::error::{Error, Result};

/// A shape and where it came from.
pub(crate) struct NamedShape {
    pub(crate) shape: Shape,
    /// As `--shape` takes it.
    pub(crate) name: String,
    /// Differs between any two shapes.
    pub(crate) identity: String,
}

/// A built-in shape, or the `.shape` program, `.ram` program, `.png` drawing or node list at `name` under `base`.
pub(crate) fn load(name: &str, base: &Path, dismantle: Dismantle) -> Result<NamedShape> {
    if let Some(shape) = Shape::builtin(name, dismantle) {
        return Ok(NamedShape {
            shape: shape.map_err(Error::invalid)?,
            name: name.to_owned(),
            identity: name.to_owned(),
        });
    }
    let path = names::file("shape", name, base, &Shape::builtins().map(|(name, _)| name).collect::<Vec<_>>())?;
    let name = path.display().to_string();
    let shape = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("shape") => Shape::from_language(&name, &text::read(&path)?, dismantle),
        Some("ram") => Shape::from_ram(&name, &text::read(&path)?, dismantle),
        Some("png") => Shape::from_png(&name, &text::read_bytes(&path)?, dismantle),
        _ => {
            let rows = nodes::read(&path)?;
            let nodes = rows.iter().flat_map(|row| [Some(row.head), row.tail]).flatten().map(|node| (node.x, node.y));
            Shape::from_nodes(&name, &nodes.collect::<Vec<_>>(), dismantle)
        }
    }
    .map_err(Error::invalid)?;
    // The particles see the routines alone, so an edited comment leaves the shape the same.
    let identity = names::identity(&path, format!("{:?}", shape.routines()).as_bytes());
    Ok(NamedShape { shape, name, identity })
}
