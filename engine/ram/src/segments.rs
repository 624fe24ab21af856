//! A figure of segments and triangles, read from the JSON of AmoebotSim 2.0 and written in the shape language.
//!
//! The file lists nodes, and unit edges and faces between them. At scale s every coordinate is multiplied by s.

mod text;

use std::collections::BTreeSet;

use serde::Deserialize;

use self::text::{Figure, SCALE};
use crate::level::Node;
use crate::source::ShapeError;

/// How far apart the nodes of a file may be, in each coordinate.
const MAX_EXTENT: i64 = 1_000;

/// Its other keys, `constituents` and `dependencyTree`, take the same shape apart for the simulator's own algorithms.
#[derive(Deserialize)]
#[serde(expecting = "an object with the key `shape`")]
struct File {
    shape: Graph,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with `nodes`, `edges` and `faces`", deny_unknown_fields)]
struct Graph {
    nodes: Vec<Point>,
    #[serde(default)]
    edges: Vec<Edge>,
    #[serde(default)]
    faces: Vec<Face>,
}

#[derive(Deserialize)]
#[serde(expecting = "a node with `x` and `y`")]
struct Point {
    x: i32,
    y: i32,
}

#[derive(Deserialize)]
#[serde(expecting = "an edge with `u` and `v`")]
struct Edge {
    u: usize,
    v: usize,
}

#[derive(Deserialize)]
#[serde(expecting = "a face with `u`, `v` and `w`")]
struct Face {
    u: usize,
    v: usize,
    w: usize,
}

/// The text, for [`Shape::from_language`](crate::Shape::from_language), of the figure in the file that the user knows as
/// `name`.
pub fn segments_to_language(name: &str, json: &str) -> Result<String, ShapeError> {
    let file = serde_json::from_str(json).map_err(|cause| format!("this is no shape of AmoebotSim 2.0: {cause}"));
    let figure = file.and_then(|file: File| file.shape.figure());
    figure.map(|figure| figure.text()).map_err(|cause| ShapeError(format!("{name}: {cause}")))
}

impl Graph {
    fn figure(&self) -> Result<Figure, String> {
        let nodes = self.near_the_origin()?;
        let edges = self.edges.iter().enumerate().map(|(number, e)| (format!("edge {number}"), vec![e.u, e.v]));
        let faces = self.faces.iter().enumerate().map(|(number, f)| (format!("face {number}"), vec![f.u, f.v, f.w]));
        let mut figure: BTreeSet<Node> = nodes.iter().map(|&(x, y)| (SCALE * x, SCALE * y)).collect();
        for (what, corners) in edges.chain(faces) {
            if let Some(index) = corners.iter().find(|&&index| index >= nodes.len()) {
                return Err(format!(
                    "{what} names node {index}, but the nodes are numbered from 0 to {}",
                    nodes.len() - 1
                ));
            }
            for (&u, &v) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let (dx, dy) = (nodes[v].0 - nodes[u].0, nodes[v].1 - nodes[u].1);
                if dx * dx + dx * dy + dy * dy != 1 {
                    let [from, to] = [u, v].map(|index| (self.nodes[index].x, self.nodes[index].y));
                    return Err(format!(
                        "{what} joins nodes {u} at {from:?} and {v} at {to:?}, which are not neighbours"
                    ));
                }
            }
            // An edge is a triangle with two corners in one place.
            let [a, b, c] = [0, 1, corners.len() - 1].map(|corner| nodes[corners[corner]]);
            let weights = (0..=SCALE).flat_map(|i| (0..=SCALE - i).map(move |j| (i, j, SCALE - i - j)));
            figure.extend(weights.map(|(i, j, k)| (i * a.0 + j * b.0 + k * c.0, i * a.1 + j * b.1 + k * c.1)));
        }
        if self.edges.is_empty() && self.faces.is_empty() {
            return Err("the shape has no edge and no face, so it does not grow".into());
        }
        Ok(Figure(figure))
    }

    /// The nodes, moved as little as it takes for their frame to hold the origin.
    fn near_the_origin(&self) -> Result<Vec<Node>, String> {
        let shift = |axis: fn(&Point) -> i32| {
            let values = || self.nodes.iter().map(axis);
            let (least, most) = values().min().zip(values().max()).ok_or("the shape has no nodes")?;
            match i64::from(most) - i64::from(least) {
                ..=MAX_EXTENT => Ok(0.clamp(least, most)),
                extent => Err(format!("the shape is {extent} edges across, past the limit of {MAX_EXTENT}")),
            }
        };
        let (dx, dy) = (shift(|point| point.x)?, shift(|point| point.y)?);
        Ok(self.nodes.iter().map(|point| (point.x - dx, point.y - dy)).collect())
    }
}
