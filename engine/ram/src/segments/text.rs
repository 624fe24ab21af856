//! Writes a figure of segments and triangles as tables, to which `figure.shape` adds the scale.

use std::collections::BTreeSet;

use crate::level::{Node, centred};

/// A figure is kept as its nodes at this scale. Every face has an inner node there, and the centre of a symmetric figure
/// lies among the nodes as it does at scale 1.
pub(super) const SCALE: i32 = 7;

/// The parts of the rhombus from (0, 0) to (1, 1) that belong to no other such rhombus, each with a node of its own at
/// [`SCALE`].
const PARTS: [(&str, Node); 6] = [
    ("corner", (0, 0)),
    ("lower_edge", (1, 0)),
    ("left_edge", (0, 1)),
    ("diagonal", (1, SCALE - 1)),
    ("lower_face", (1, 1)),
    ("upper_face", (SCALE - 1, SCALE - 1)),
];

/// The nodes at [`SCALE`].
pub(super) struct Figure(pub(super) BTreeSet<Node>);

impl Figure {
    pub(super) fn text(&self) -> String {
        let several = self.for_several_leaders();
        let function = |head: &str, body: &dyn Fn(&Self) -> String| {
            let special = several.as_ref().map(|(leaders, copy)| {
                let body: String = body(copy).lines().map(|line| format!("    {line}\n")).collect();
                format!("    if k == {leaders} {{\n{body}    }}\n")
            });
            format!("fn {head} {{\n{}{}}}\n\n", special.unwrap_or_default(), body(self))
        };
        let is_centred = several.as_ref().map_or("false".into(), |(leaders, _)| format!("k == {leaders}"));
        let mut text = format!("# A figure of segments and triangles.\n\nfn is_centred() {{ return {is_centred} }}\n");
        for (name, parts) in [("corners", &PARTS[..1]), ("edges", &PARTS[1..4]), ("faces", &PARTS[4..])] {
            let count: usize = parts.iter().map(|&(_, part)| self.rhombi(part).len()).sum();
            text += &format!("fn {name}() {{ return {count} }}\n");
        }
        text += "\n";
        for (side, head) in ["least_x(s)", "most_x(s)", "least_y(s)", "most_y(s)"].into_iter().enumerate() {
            text += &function(head, &|figure| format!("    return {} * s\n", figure.frame()[side]));
        }
        for (name, part) in PARTS {
            text += &function(&format!("has_{name}(column, row)"), &|figure| figure.table(part));
        }
        text + include_str!("figure.shape")
    }

    /// The number of leaders whose symmetry it has at scale 1, and a copy that has their centre at that scale.
    fn for_several_leaders(&self) -> Option<(u8, Self)> {
        let nodes: Vec<Node> = self.0.iter().copied().collect();
        [(2, (SCALE / 2, 0)), (3, (SCALE / 3, SCALE / 3))].into_iter().find_map(|(leaders, (dx, dy))| {
            Some((leaders, Self(centred(&nodes, leaders)?.into_iter().map(|(x, y)| (x + dx, y + dy)).collect())))
        })
    }

    /// The least and the greatest x, and the same of y, at scale 1.
    fn frame(&self) -> [i32; 4] {
        let widen = |[left, right, bottom, top]: [i32; 4], &(x, y): &Node| {
            [left.min(x), right.max(x), bottom.min(y), top.max(y)]
        };
        self.0.iter().fold([i32::MAX, i32::MIN, i32::MAX, i32::MIN], widen).map(|side| side / SCALE)
    }

    /// The row and column in the frame of each rhombus that has the part with this node, in order.
    fn rhombi(&self, part: Node) -> Vec<(i32, i32)> {
        let [left, _, bottom, _] = self.frame();
        let nodes = self.0.iter().filter(|&&(x, y)| (x.rem_euclid(SCALE), y.rem_euclid(SCALE)) == part);
        let mut rhombi: Vec<_> =
            nodes.map(|&(x, y)| (y.div_euclid(SCALE) - bottom, x.div_euclid(SCALE) - left)).collect();
        rhombi.sort_unstable();
        rhombi
    }

    /// Statements that return whether a rhombus has this part. They count down, since a comparison would count up again.
    fn table(&self, part: Node) -> String {
        let next = |name: &str, count: i32, then: &str| match count {
            0 => String::new(),
            _ => format!("{name} -= {count} if {name} < 0 {{ {then} }} "),
        };
        let (mut text, mut rows) = (String::new(), 0);
        for row in self.rhombi(part).chunk_by(|a, b| a.0 == b.0) {
            let (mut runs, mut columns) = (String::new(), 0);
            for run in row.chunk_by(|a, b| a.1 + 1 == b.1) {
                runs += &next("column", run[0].1 - columns, "return false");
                runs += &next("column", run.len() as i32, "return true");
                columns = run[0].1 + run.len() as i32;
            }
            let line = next("row", row[0].0 - rows, "return false") + &next("row", 1, &(runs + "return false"));
            text += &format!("    {}\n", line.trim_end());
            rows = row[0].0 + 1;
        }
        text + "    return false\n"
    }
}
