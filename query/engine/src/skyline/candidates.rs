//! A table's rows as candidates for the answer: loading them, choosing among them, and drawing
//! them.

use skyproof_table::{Result, Table};

use super::bounded::Bounded;
use super::explain;
use super::held::{Held, Survivors, on_all_columns};
use super::terms::{Block, RowTerms};
use crate::algorithms::{AUTO, VECTOR};
use crate::choose::{self, Candidates, Chosen, Criteria, FindSkyline};
use crate::picture::{Axis, Picture, PictureBuilder};
use crate::query::{Goal, Query};
use crate::reading::{Keys, MissingValues};
use crate::row_set::RowSet;
use crate::run::Run;

/// Checks the query before anything is read, and settles its algorithm.
pub(super) fn begin(run: &mut Run, query: &Query) -> Result<()> {
    query.check_parts("skyline", &["of"])?;
    choose::check(query)?;
    // Only for groups under a memory limit is there a better plan than `vector`.
    let has_groups = query.terms.iter().any(|term| term.goal == Goal::Diff);
    let default = if has_groups && run.env.memory.is_some() {
        AUTO
    } else {
        VECTOR
    };
    run.algorithm = query.algorithm.as_deref().unwrap_or(default).into();
    run.engine.algorithms.grouped(&run.algorithm)?;
    Ok(())
}

/// Whether rows may be dropped while the table is read. A named algorithm and the
/// planner's estimates are owed all rows.
pub(crate) fn may_prune(query: &Query) -> bool {
    query.algorithm.is_none() && !query.explain
}

pub(super) fn warn(run: &mut Run, table: &dyn Table, missing: &MissingValues, groups: &Keys) {
    run.warn(table.warnings());
    run.warn(missing.warning(table.name()));
    run.warn(groups.warning(table.name()));
}

impl Survivors {
    /// With `prunes`, rows that are dominated may be left out.
    pub(crate) fn load(
        run: &mut Run,
        table: &dyn Table,
        terms: &RowTerms,
        query: &Query,
        prunes: bool,
    ) -> Result<Self> {
        let control = run.engine.control.clone();
        let mut missing = MissingValues::new(query.nulls);
        let needs_values = query.choice.needs_values();
        if let Some(memory) = run.env.memory {
            let mut bounded = Bounded::new(terms, needs_values, memory, &run.env.disk);
            let scanned = terms.reader.scan(table, &control, true, |rows| {
                bounded.read(terms, &rows, &mut missing)
            })?;
            run.count(scanned);
            warn(run, table, &missing, bounded.known_groups());
            // The candidates hold the other three eighths.
            run.env.memory = Some(memory / 8 * 5);
            return run.timed(|_| bounded.finish());
        }
        let mut held = Held::new(terms, query, prunes, &run.env)?;
        let scanned = terms.reader.scan(table, &control, true, |rows| {
            let earlier = held.rows();
            held.read(terms, &rows, &mut missing)?;
            if let Some(latest) = held.expected_after(earlier) {
                table.expect(&latest)?;
            }
            match held.is_due() {
                true => run.step(|env| held.prune(terms, query, env)),
                false => Ok(()),
            }
        })?;
        run.count(scanned);
        warn(run, table, &missing, &held.keys);
        Ok(Self::of(run, held, query))
    }

    pub(super) fn of(run: &mut Run, held: Held, query: &Query) -> Self {
        run.end_loading();
        held.report(&run.env);
        held.finish(query.choice.needs_values())
    }

    /// By `run.algorithm`, where the choice needs one.
    pub(crate) fn choose(
        &mut self,
        run: &mut Run,
        query: &Query,
        criteria: &Criteria,
    ) -> Result<Chosen> {
        let algorithms = run.engine.algorithms.clone();
        let algorithm = algorithms.grouped(&run.algorithm)?;
        let find_skyline = |run: &mut Run, among: &RowSet| {
            run.winners(
                algorithm,
                &among.part_of(&self.points),
                &on_all_columns(&self.points),
            )
        };
        let chosen = self.choose_with(run, query, criteria, Some(&find_skyline))?;
        Ok(self.marked(chosen, query))
    }

    /// For `mark`, its rows become all that were compared.
    fn marked(&mut self, mut chosen: Chosen, query: &Query) -> Chosen {
        if let Some(compared) = self.compared.take() {
            chosen = chosen.within(&compared.places_of(&self.rows));
            self.rows = compared;
        }
        match query.choice.mark {
            true => chosen.marked_among(self.rows.count()),
            false => chosen,
        }
    }

    /// Where they are the skyline already.
    pub(crate) fn choose_from_skyline(
        &self,
        run: &mut Run,
        query: &Query,
        criteria: &Criteria,
    ) -> Result<Chosen> {
        self.choose_with(run, query, criteria, None)
    }

    fn choose_with(
        &self,
        run: &mut Run,
        query: &Query,
        criteria: &Criteria,
        find_skyline: Option<FindSkyline<'_>>,
    ) -> Result<Chosen> {
        let find_values = self
            .values
            .as_ref()
            .map(|values| |rows: &RowSet| values.of(rows));
        let mut candidates = Candidates::new("row", &self.points, criteria);
        candidates.find_values = find_values.as_ref().map(|find| find as _);
        candidates.target = self.rows.target(query, run.rows_read)?;
        candidates.find_skyline = find_skyline;
        if query.explain && find_skyline.is_some() {
            let plan = explain::plan(run, query, &candidates)?;
            run.note(plan);
        }
        choose::choose_among(run, query, &candidates)
    }

    /// If the query asks for one. It reads the table again, since dominated rows may be gone.
    pub(crate) fn picture(
        &self,
        run: &Run,
        table: &dyn Table,
        terms: &RowTerms,
        query: &Query,
        chosen: &Chosen,
    ) -> Result<Option<Picture>> {
        if !query.picture {
            return Ok(None);
        }
        let axes = terms
            .compared
            .iter()
            .zip(terms.spellings(table)?)
            .map(|(term, spelling)| Axis::of(term, spelling));
        let mut picture = PictureBuilder::new(query, "row", axes.collect(), &run.env);
        let chosen_rows = self.rows.select(&chosen.rows);
        let mut chosen = chosen_rows
            .iter()
            .zip(chosen.iter().map(|(_, level)| level))
            .peekable();
        let target = query.choice.why.as_ref().map(|why| why.row()).transpose()?;

        let mut block = Block::new(terms.operands.len());
        let mut place = 0;
        let mut values = Vec::new();
        terms
            .reader
            .scan(table, &run.engine.control, true, |rows| {
                block.clear();
                terms.read(&rows, &mut MissingValues::new(query.nulls), &mut block)?;
                for (at, row) in block.rows.iter().enumerate() {
                    values.clear();
                    values.extend(
                        block
                            .points
                            .restored(at, &terms.preferences)
                            .map(|number| number.value),
                    );
                    let group = || match terms.diffs.is_empty() {
                        true => Vec::new(),
                        false => block.keys.cells(at).map(String::from).collect(),
                    };
                    picture.add(place, &values, group)?;
                    if let Some((_, level)) = chosen.next_if(|&(own, _)| own == row) {
                        picture.mark(place, &values, level, group());
                    }
                    if target == Some(row) {
                        picture.ring(place, &values);
                    }
                    place += 1;
                }
                Ok(())
            })?;
        picture.finish().map(Some)
    }
}
