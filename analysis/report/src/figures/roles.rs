//! Which dimension goes along the curves, which tell curves apart, and which tell panels apart.

use std::collections::{BTreeMap, BTreeSet};

use amoebot_print::Text;

use crate::FigureSpec;
use crate::chart::{Across, Order, Scale};
use crate::study::{Datum, Dimension, Name, Setting, Study, dimensions, grouped, values};

/// The dimensions of `data` that are most worth comparing within one panel come first.
fn preferred(data: &[Datum]) -> Vec<Dimension> {
    let own = dimensions(data.iter().map(|datum| &datum.setting)).into_iter().filter(|dimension| dimension.is_own());
    let before = [
        Dimension::FOLDER,
        Dimension::SCHEDULER,
        Dimension::MACHINE,
        Dimension::STRAIGHTENING,
        Dimension::START,
        Dimension::PORTS,
        Dimension::SHAPE,
    ];
    let after = [
        Dimension::PROTOCOL,
        Dimension::CRASH,
        Dimension::CRASH_STAGE,
        Dimension::ENGINE,
        Dimension::DISMANTLE,
        Dimension::DURATION,
        Dimension::N,
    ];
    before.into_iter().chain(own).chain(after).collect()
}

/// Which dimension does what. All the others tell panels apart.
pub(super) struct Roles {
    pub x: Dimension,
    group: Vec<Dimension>,
    is_heat_map: bool,
    /// Where the first of a pair has a role, the second tells nothing more: a start from a file sets n.
    followers: Vec<(Dimension, Dimension)>,
}

impl Roles {
    pub fn choose(spec: &FigureSpec, study: &Study, data: &[Datum]) -> Self {
        let settings = || data.iter().map(|datum| &datum.setting);
        let by_start = grouped(settings(), |setting| setting.get(Dimension::START));
        let start_sets_n = values(settings(), Dimension::N).len() > 1
            && by_start.into_values().all(|settings| values(settings, Dimension::N).len() == 1);
        let of_folder = study.tied.iter().map(|&tied| (Dimension::FOLDER, tied));
        let is_serial = study.quiet.contains(&Dimension::STRAIGHTENING);
        let followers: Vec<_> = (of_folder.chain(start_sets_n.then_some((Dimension::START, Dimension::N))))
            .chain(is_serial.then_some((Dimension::PROTOCOL, Dimension::STRAIGHTENING)))
            .collect();
        let is_heat_map = spec.heat_map.is_some();
        let roles =
            |x, group: &[Dimension]| Self { x, group: group.to_vec(), is_heat_map, followers: followers.clone() };
        let panels = |roles: Self| settings().map(|setting| roles.panel(setting)).collect::<BTreeSet<_>>().len();
        let mut group: Vec<_> = spec.group.iter().copied().chain(spec.heat_map).collect();
        let mut free = preferred(data);
        free.retain(|dimension| !group.contains(dimension) && !spec.facet.contains(dimension));

        let candidates = || free.iter().filter(|&&d| d == Dimension::N).chain(&free).copied();
        let spreads = |&x: &Dimension| panels(roles(x, &[])) < data.len();
        let x = spec.x.or_else(|| candidates().find(spreads)).or_else(|| candidates().next()).unwrap_or(Dimension::N);
        // The machines' counts are too far apart to share an axis.
        let is_open = group.is_empty();
        for &dimension in free.iter().filter(|&&d| is_open && d != x && d != Dimension::MACHINE) {
            let more = [&group[..], &[dimension]].concat();
            if (group.is_empty() || !spec.facet.is_empty()) && panels(roles(x, &more)) < panels(roles(x, &group)) {
                group = more;
            }
        }
        roles(x, &group)
    }

    pub fn curve(&self, setting: &Setting) -> Setting {
        setting.without(&[self.x]).only(&self.group)
    }

    pub fn panel(&self, setting: &Setting) -> Setting {
        let used = [&self.group[..], &[self.x]].concat();
        let followers = self.followers.iter().filter(|pair| used.contains(&pair.0)).map(|pair| pair.1);
        setting.without(&Vec::from_iter(followers.chain(used.iter().copied())))
    }

    /// What x is, and the place of each of its values. Numbers, such as those of `bernoulli:0.5`, give a level axis.
    pub fn across(&self, data: &[Datum]) -> (Across, BTreeMap<Setting, f64>) {
        let x = self.x;
        let settings: BTreeSet<_> = data.iter().map(|datum| datum.setting.only(&[x])).collect();
        let stems: BTreeSet<_> = values(&settings, x).into_iter().map(|name| name.parts().0).collect();
        let numbers: Option<Vec<_>> = settings.iter().map(|setting| setting.number(x)).collect();
        let Some((numbers, stem)) = numbers.zip(stems.first().filter(|_| stems.len() == 1 && !self.is_heat_map)) else {
            let is_phrased = !self.is_heat_map && (x.is_own() || x.is_numbered());
            let name = |name: &Name| if is_phrased { x.phrase(name) } else { name.text() };
            let names = settings.iter().map(|setting| setting.get(x).map_or("none".into(), name)).collect();
            let order = if x == Dimension::KIND { Order::LargestFirst } else { Order::AsNamed };
            let across = if self.is_heat_map { Across::Cells(x.symbol(), names) } else { Across::Names(names, order) };
            return (across, settings.into_iter().enumerate().map(|(row, setting)| (setting, row as f64)).collect());
        };
        let label = match data[0].setting.suffix().filter(|_| x == Dimension::PROTOCOL) {
            Some(suffix) => suffix.symbol(),
            None if x == Dimension::CRASH => "crashed particles".into(),
            None if stem.is_empty() => x.symbol(),
            None => format!("parameter of {stem}").into(),
        };
        let is_wide = numbers[0] > 0.0 && numbers[numbers.len() - 1] >= 30.0 * numbers[0];
        let scale = if is_wide { Scale::Log } else { Scale::Linear };
        let across = if x == Dimension::N { Across::Sizes } else { Across::Numbers(label, scale) };
        (across, settings.into_iter().zip(numbers).collect())
    }

    /// The heading of the legend, and the words for each of `curves`.
    pub fn name_curves(&self, study: &Study, curves: &[Setting]) -> (Text, Vec<Text>) {
        // Most runs leave some options out.
        let or_default = |text: Text| if text.is_empty() { "default".into() } else { text };
        match self.group[..] {
            [] => (Text::default(), vec![Text::default()]),
            [only]
                if self.is_heat_map
                    || !(only.is_own()
                        || only.is_numbered()
                        || [Dimension::N, Dimension::FATE, Dimension::CRASH, Dimension::CRASH_STAGE]
                            .contains(&only)) =>
            {
                let name = |curve: &Setting| or_default(curve.get(only).map_or_else(Text::default, Name::text));
                (only.symbol(), curves.iter().map(name).collect())
            }
            _ => {
                let varies = |&d: &Dimension| curves.len() == 1 || curves.iter().any(|c| c.get(d) != curves[0].get(d));
                let telling = Vec::from_iter(dimensions(curves).into_iter().filter(varies));
                (Text::default(), curves.iter().map(|curve| or_default(study.title(&curve.only(&telling)))).collect())
            }
        }
    }
}
