//! Gives the runs of a plan their ids. No two share one, and a stored run keeps its own when the spec changes.

use std::collections::{BTreeMap, HashMap};

use amoebot_tables::{Manifest, short_id};
use xxhash_rust::xxh3::xxh3_64;

use super::cell::Cell;
use super::limits::Limits;
use super::plan::Plan;
use super::spec::Spec;
use crate::catalogue::Catalogue;
use crate::error::{Error, ErrorKind, Result};

/// By the key of a cell, its id.
type Ids = HashMap<u64, u64>;

impl Plan {
    /// Takes the ids of the folder that has this `manifest`.
    pub(super) fn follow(&mut self, manifest: &Manifest, spec: &Spec, catalogue: &Catalogue) -> Result<()> {
        if !manifest.short_ids {
            *self = Self::for_ids(spec, catalogue, false)?;
        }
        self.number_as(manifest)?;
        if self.digest() == manifest.plan {
            return Ok(());
        }
        // Its files may be gone by now. Stored runs that then cannot be found are refused, like any others.
        let ids = match spec
            .with_text(&manifest.spec_text)
            .and_then(|spec| Self::for_ids(&spec, catalogue, self.short_ids))
        {
            Ok(mut earlier) => earlier.number_as(manifest).map(|()| inherited(&earlier.cells, &self.cells))?,
            Err(_) => self.cells.iter().filter_map(|cell| Some((cell.key, kept_id(manifest, cell)?))).collect(),
        };
        let ids = numbered(&self.cells, self.short_ids, ids)?;
        self.set_ids(|cell| ids[&cell.key]);
        Ok(())
    }

    /// Numbers it as a new folder does, and then as `manifest` says where that differs.
    pub(super) fn number_as(&mut self, manifest: &Manifest) -> Result<()> {
        self.short_ids = manifest.short_ids;
        let usual = numbered(&self.cells, self.short_ids, Ids::new())?;
        self.cells.iter_mut().for_each(|cell| cell.usual_id = usual[&cell.key]);
        self.set_ids(|cell| kept_id(manifest, cell).unwrap_or(cell.usual_id));
        Ok(())
    }

    /// What a manifest must list for [`number_as`](Self::number_as) to give these ids again.
    pub(super) fn kept_ids(&self) -> BTreeMap<String, String> {
        let unusual = self.cells.iter().filter(|cell| cell.id != cell.usual_id);
        unusual.map(|cell| (cell.key.to_string(), cell.id.to_string())).collect()
    }

    fn set_ids(&mut self, id: impl Fn(&Cell) -> u64) {
        self.cells.iter_mut().for_each(|cell| cell.id = id(cell));
        self.by_id = self.cells.iter().enumerate().map(|(index, cell)| (short_id(cell.id), index)).collect();
    }
}

fn kept_id(manifest: &Manifest, cell: &Cell) -> Option<u64> {
    manifest.kept_ids.get(&cell.key.to_string())?.parse().ok().filter(|&id| id < 1 << 62)
}

/// Cells that differ only in their limits come together, the lowest first.
fn in_order<'a>(cells: impl Iterator<Item = &'a Cell>) -> Vec<&'a Cell> {
    let mut cells = Vec::from_iter(cells);
    cells.sort_unstable_by(|a, b| {
        a.unlimited.cmp(&b.unlimited).then_with(|| Limits::of(&a.job).order(&Limits::of(&b.job)))
    });
    cells
}

/// The ids of the `earlier` cells, for those of `cells` that are the same, or the same but for their limits.
fn inherited(earlier: &[Cell], cells: &[Cell]) -> Ids {
    let mut left: HashMap<_, _> = earlier.iter().map(|cell| (cell.key, cell)).collect();
    let mut ids: Ids = cells.iter().filter_map(|cell| Some((cell.key, left.remove(&cell.key)?.id))).collect();
    let mut by_kin = HashMap::<_, Vec<_>>::new();
    for cell in in_order(left.into_values()).into_iter().rev() {
        by_kin.entry(cell.kin).or_default().push(cell.id);
    }
    for cell in in_order(cells.iter().filter(|cell| !ids.contains_key(&cell.key))) {
        ids.extend(by_kin.get_mut(&cell.kin).and_then(Vec::pop).map(|id| (cell.key, id)));
    }
    ids
}

/// Adds to `ids` those of all other cells. Each takes the first of its hashes after which its repeats have room.
fn numbered(cells: &[Cell], short: bool, mut ids: Ids) -> Result<Ids> {
    // From the first short id of a cell to the one after its last.
    let mut taken = BTreeMap::new();
    let mut take = |id: u64, cell: &Cell| {
        let (first, end) = (short_id(id), short_id(id) + cell.repeats);
        let is_free = taken.range(..end).next_back().is_none_or(|(_, &other_end)| other_end <= first);
        is_free && taken.insert(first, end).is_none()
    };
    if let Some(cell) = cells.iter().find(|cell| ids.get(&cell.key).is_some_and(|&id| !take(id, cell))) {
        let cause = format!("with {} repeats, two combinations would share ids; choose another folder", cell.repeats);
        return Err(Error::new(ErrorKind::OtherExperiment, cause));
    }
    for cell in in_order(cells.iter().filter(|cell| !ids.contains_key(&cell.key))) {
        let hashes = std::iter::successors(Some(cell.key), |hash| Some(xxh3_64(&hash.to_le_bytes()) >> 2));
        let id = short.then_some(cell.unlimited).into_iter().chain(hashes).find(|&id| take(id, cell));
        ids.extend(id.map(|id| (cell.key, if short { short_id(id) } else { id })));
    }
    Ok(ids)
}
