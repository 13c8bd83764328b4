//! Which candidates are in the answer. Every kind of query ends here.
//!
//! A command hands over its rows, groups or pairs as [`Candidates`]. [`choose`] first turns their
//! values into what dominance is about, if there are `boxes` or `priorities`. It then narrows them
//! in the order `why`, `band`, levels or the skyline, `distinct`, `top`.

mod boxes;
mod candidates;
mod chosen;
mod counts;
mod criteria;
mod distinct;
mod knee;
mod levels;
mod notes;
mod priorities;
mod pruning;
mod top;
mod why;

use skyproof_core::{GroupedQuery, Relation};
use skyproof_table::{Error, Result, setting, words};
use skyproof_vector::Vector;

pub(crate) use candidates::{Candidates, FindSkyline};
pub(crate) use chosen::{Chosen, Lines};
pub(crate) use criteria::{Criteria, Criterion, Units};
pub(crate) use pruning::{Pruned, Pruning, Reach};

use crate::points::{check_rows, held};
use crate::query::{Pick, Query};
use crate::row_set::RowSet;
use crate::run::Run;
use candidates::{Method, needs_one_pass};

/// Refuses, before anything is read, what no table can make sense of.
pub(crate) fn check(query: &Query) -> Result<()> {
    let choice = &query.choice;
    let is_scan = choice.why.is_some() && choice.depth().is_none();
    let reason = match needs_one_pass(query) {
        Some(cause) => words![cause, " has a method of its own"],
        None if is_scan => words![setting("why"), " compares one row with all"],
        None => return Ok(()),
    };
    match query.algorithm {
        Some(_) => Err(Error::query(words![
            reason,
            ", so it has no use for ",
            setting("algorithm")
        ])),
        None => Ok(()),
    }
}

/// As [`choose_among`], and then lists all candidates if they are to be marked.
pub(crate) fn choose(run: &mut Run, query: &Query, candidates: &Candidates<'_>) -> Result<Chosen> {
    let chosen = choose_among(run, query, candidates)?;
    Ok(match query.choice.mark {
        true => chosen.marked_among(candidates.points.rows()),
        false => chosen,
    })
}

pub(crate) fn choose_among(
    run: &mut Run,
    query: &Query,
    candidates: &Candidates<'_>,
) -> Result<Chosen> {
    run.end_loading();
    if let Some(cause) = needs_one_pass(query).filter(|_| !candidates.fit(&run.env)) {
        let need = format!(
            " needs all {} {}s in memory",
            candidates.points.rows(),
            candidates.noun
        );
        // Gathering them has a part of the limit too.
        let enough = format!("{}MB", (2 * candidates.pass_bytes()).div_ceil(1_000_000));
        let remedy = words![
            "give ",
            setting("memory").to(enough),
            ", or take fewer with ",
            setting("where")
        ];
        return Err(Error::query(words![cause, need]).with_remedy(remedy));
    }
    let method = candidates.method(query, &run.env);
    if let Some(name) = method.name() {
        run.algorithm = name.into();
    }
    let all = RowSet::all_of(candidates.points.rows());
    let chosen = match candidates.criteria.are_plain() {
        true => narrow(run, query, candidates, all, method)?,
        false => by_criteria(run, query, candidates, all, method)?,
    };
    for note in notes::of(query, &chosen) {
        run.note(note);
    }
    Ok(chosen)
}

/// For candidates that have no algorithm of their own.
pub(crate) fn skyline(run: &mut Run, points: &Relation) -> Result<RowSet> {
    let query = GroupedQuery::new(0..points.key_columns(), 0..points.value_columns());
    run.winners(&Vector, points, &query)
}

/// Chooses by boxes and priorities. A candidate that is dominated without them loses with them too,
/// so the command's own algorithm goes first where it can.
fn by_criteria(
    run: &mut Run,
    query: &Query,
    candidates: &Candidates<'_>,
    all: RowSet,
    method: Method,
) -> Result<Chosen> {
    let criteria = candidates.criteria;
    let part = match candidates.find_skyline {
        Some(find_skyline) if method == Method::Algorithm => find_skyline(run, &all)?,
        _ => all,
    };
    check_rows(part.count())?;
    let plain = part.part_of(candidates.points).load()?;
    let groups = held(&plain).groups;
    let (values, among) = if criteria.has_boxes() {
        let boxes = boxes::of(&candidates.values_of(&part)?, groups, criteria, &run.env)?;
        (boxes.points.into_comparable(), boxes.representatives)
    } else {
        (held(&plain).values.into(), RowSet::all_of(plain.rows()))
    };
    let (values, terms) = priorities::merged(&values, &criteria.breaks_tie);
    let points = Relation::new(plain.cardinalities().into(), groups.into(), terms, values);

    let find_values = |rows: &RowSet| candidates.values_of(&part.select(rows));
    let merged = Candidates {
        points: &points,
        find_values: Some(&find_values),
        find_skyline: None,
        ..*candidates
    };
    let among = match method {
        Method::Algorithm => among.select(&skyline(run, &among.part_of(&points))?),
        _ => among,
    };
    Ok(narrow(run, query, &merged, among, method)?.within(&part))
}

/// Chooses from `among`, whose points are compared as they are.
fn narrow(
    run: &mut Run,
    query: &Query,
    candidates: &Candidates<'_>,
    mut among: RowSet,
    method: Method,
) -> Result<Chosen> {
    let choice = &query.choice;
    let points = candidates.points;
    let mut dominators = None;
    if let Some((target, why)) = candidates.target.zip(choice.why.as_ref()) {
        let are_boxes = candidates.criteria.has_boxes();
        let winners = why::winners(points, &among, target, are_boxes, &run.env)?;
        let count = winners.count() + candidates.pruned_dominators;
        run.note(why::remark(candidates.noun, why, count));
        dominators = Some(winners);
    }
    let dominating = choice.quota().filter(|_| choice.pick == Pick::Dominating);
    // Those that dominate most are judged against all the others.
    let mut rivals = dominating.map(|_| among.clone());
    if let Some(rivals) = &mut rivals {
        distinct::drop_before_counting(choice, points, rivals, &run.env)?;
    }
    among = dominators.unwrap_or(among);
    distinct::drop_before_counting(choice, points, &mut among, &run.env)?;

    let band = choice
        .band
        .map(|limit| counts::band(points, &among, limit.get(), &run.env))
        .transpose()?;
    if let Some(band) = &band {
        among = band.rows.clone();
    }
    let find_skyline = candidates
        .find_skyline
        .filter(|_| method == Method::Algorithm);
    let mut chosen = match (choice.depth(), find_skyline) {
        (Some(depth), Some(find_skyline)) => levels::by_skylines(run, among, depth, find_skyline)?,
        (Some(depth), None) => levels::by_fronts(points, &among, depth, &run.env)?,
        (None, Some(find_skyline)) => Chosen::without_levels(find_skyline(run, &among)?),
        (None, None) => Chosen::without_levels(among),
    };

    let mut dominated = None;
    match (choice.quota(), rivals) {
        (Some(top), Some(rivals)) => {
            let best = counts::dominating(points, &rivals, &chosen.rows, top, &run.env)?;
            chosen.retain(&best.rows);
            dominated = Some(best);
        }
        (Some(top), None) => top::keep(&mut chosen, candidates, top, choice.pick, &run.env)?,
        // Copies share their fate, so dropping them last leaves the least to sort.
        (None, _) if choice.distinct && band.is_none() => {
            chosen.retain(&distinct::first_copies(points, &chosen.rows, &run.env)?)
        }
        (None, _) => {}
    }
    for (name, counts) in [("dominated_by", band), ("dominates", dominated)] {
        let column = counts.map(|counts| (name, counts.of(&chosen.rows)));
        chosen.counts.extend(column);
    }
    Ok(chosen)
}
