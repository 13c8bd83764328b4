//! Bounds groups from their cells, in one sweep over those.

use std::borrow::Cow;

use skyproof_core::expr::{Interval, Scratch};
use skyproof_core::{Env, Result};

use super::Index;
use super::floor::{BoundPlan, Floor};
use super::reading::{gap, seek_bytes};
use super::summary::{CELL_TOLERANCE, Cells, Group, Summary};
use crate::bound::Unread;
use crate::totals::Total;

/// Visits the place of each of `groups` that has cells, with ranks that its aggregates cannot beat.
/// The rank is the least of all where the group's own record settles the aggregate. The groups are
/// in stored order.
pub(super) fn bound_by_cells(
    index: &Index,
    floors: &[Floor],
    groups: &[&Group],
    buffer_pages: usize,
    env: &Env,
    mut visit: impl FnMut(usize, &[i64]),
) -> Result<()> {
    let section = &index.cells;
    let seek = seek_bytes(env);
    let with_cells = Vec::from_iter((0..groups.len()).filter(|&at| !groups[at].cells.is_empty()));
    let are_near =
        |&a: &usize, &b: &usize| gap(section, &groups[a].cells, &groups[b].cells) <= seek;
    if with_cells.is_empty() {
        return Ok(());
    }
    let ranges = Group::ranges_of(groups.iter().copied());
    let common_plan = |floor: &Floor| floor.common_plan(&ranges, CELL_TOLERANCE);
    let common_plans = Vec::from_iter(floors.iter().map(common_plan));
    let mut whole = Summary::default();
    let mut page = Page::default();
    let mut open = Vec::new();
    let mut bounds = vec![i64::MIN; floors.len()];
    for run in with_cells.chunk_by(are_near) {
        let span = groups[run[0]].cells.start..groups[run[run.len() - 1]].cells.end;
        let mut reader = section.reader_within(&env.disk, span, buffer_pages);
        for &place in run {
            let group = groups[place];
            whole.set_to_group(group);
            for (at, floor) in floors.iter().enumerate() {
                if group.exact(&floor.goal).is_none() {
                    let shared_plan = plan_for_cells(floor, common_plans[at].as_ref(), &whole);
                    open.push((at, floor, shared_plan, floor.goal.no_rows()));
                }
            }
            let mut plans = open.iter().filter_map(|(_, _, plan, _)| plan.as_deref());
            let has_chords = plans.any(BoundPlan::has_chords);
            reader.read(group.cells.clone(), |records| {
                page.cells.set(records, &whole.ranges);
                if has_chords {
                    page.cells.set_ends(records, &whole.ranges);
                }
                for (_, floor, shared_plan, unread) in &mut open {
                    let more = page.unread(floor, shared_plan.as_deref(), records, &whole.ranges);
                    *unread = floor.goal.join(*unread, more);
                }
                Ok(())
            })?;
            for (at, floor, _, unread) in open.drain(..) {
                bounds[at] = floor.goal.bound(&Total::default(), unread);
            }
            visit(place, &bounds);
        }
    }
    Ok(())
}

/// One that serves all cells of `group`.
fn plan_for_cells<'a>(
    floor: &Floor,
    common: Option<&'a BoundPlan>,
    group: &Summary,
) -> Option<Cow<'a, BoundPlan>> {
    if let Some(plan) = common.filter(|plan| floor.suits(plan, group)) {
        return Some(Cow::Borrowed(plan));
    }
    let own = floor.plan(&group.ranges, CELL_TOLERANCE);
    own.filter(|plan| plan.is_curved).map(Cow::Owned)
}

/// The cells of one group that lie in one page.
#[derive(Default)]
struct Page {
    cells: Cells,
    cell: Summary,
    scratch: [Scratch; 2],
}

impl Page {
    /// `ranges` are those of the group, and `shared_plan` holds within them.
    fn unread(
        &mut self,
        floor: &Floor,
        shared_plan: Option<&BoundPlan>,
        records: &[u8],
        ranges: &[Interval],
    ) -> Unread {
        if let Some(plan) = shared_plan.filter(|_| floor.adds()) {
            return floor.unread_in_cells(&self.cells, plan, &mut self.scratch);
        }
        let mut unread = floor.goal.no_rows();
        for record in records.chunks_exact(records.len() / self.cells.sizes.len()) {
            self.cell.set_to_cell(record, ranges);
            let own_plan = match shared_plan {
                Some(_) => None,
                None => floor.plan(&self.cell.ranges, CELL_TOLERANCE),
            };
            let plan = shared_plan.or(own_plan.as_ref());
            unread = floor.goal.join(unread, floor.unread(&self.cell, plan));
        }
        unread
    }
}
