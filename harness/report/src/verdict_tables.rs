//! Verdicts as tables for documents.

use crate::plot::heading;
use crate::results::{Results, distinct};
use crate::tabular::{Align, Table, sentences};
use crate::{Clock, Judgement, Verdict};

/// One experiment's claims, with the evidence.
pub(crate) fn claims(results: &Results, judgements: &[Judgement]) -> Table {
    let row = |each: &Judgement| {
        let seeds = each.seeds.as_ref().map(ToString::to_string).unwrap_or_default();
        let clock = each.clock.short().into();
        vec![format!("({}) {}", each.claim, each.text), clock, each.verdict.words(), seeds, each.reasons()]
    };
    let columns = [
        ("Claim", Align::Wrapped(0.32)),
        ("Clock", Align::Left),
        ("Verdict", Align::Left),
        ("Seeds", Align::Right),
        ("Evidence", Align::Wrapped(0.27)),
    ];
    let seeds = if results.seeds.len() > 1 { "Each gives the number of seeds that agree with it" } else { "" };
    let caveats = distinct(judgements.iter().flat_map(|each| each.caveats.clone()));
    let caption = [heading(results.experiment, None), "The verdicts".into(), seeds.into()].into_iter().chain(caveats);
    let columns = columns.map(|(name, align)| (name.into(), align)).into();
    Table { caption: sentences(caption), columns, rows: judgements.iter().map(row).collect() }.without_empty_columns()
}

/// How many verdicts of each kind each group has, and all together.
pub fn scoreboard(groups: &[(String, Vec<Judgement>)]) -> Table {
    let row = |name: &str, judgements: &[Judgement]| {
        let claims = distinct(judgements.iter().map(|each| (&each.experiment, each.claim))).len();
        let counts = Verdict::ALL.map(|verdict| judgements.iter().filter(|each| each.verdict == verdict).count());
        let counts = [claims, judgements.len()].into_iter().chain(counts).map(|count| count.to_string());
        Vec::from_iter([name.into()].into_iter().chain(counts))
    };
    let all = Vec::from_iter(groups.iter().flat_map(|(_, judgements)| judgements.clone()));
    let rows = groups.iter().map(|(name, judgements)| row(name, judgements)).chain([row("all", &all)]);
    let header = ["paper", "claims", "verdicts"].map(String::from).into_iter().chain(Verdict::ALL.map(Verdict::words));
    Table::of_numbers(String::new(), header.collect(), rows.collect())
}

/// A row for each claim, with its verdicts on both disks and the value that decided each.
pub fn verdicts_by_claim(judgements: &[Judgement]) -> Table {
    let row = |claim: &[Judgement]| {
        let on = |clock: Clock| match claim.iter().find(|each| [clock, Clock::Counters].contains(&each.clock)) {
            Some(each) if each.clock == Clock::Counters && clock == Clock::PaperDisk => "the same: counters".into(),
            Some(each) => format!("{}: {}", each.verdict.words(), each.reasons()),
            None => "–".into(),
        };
        let Judgement { experiment, claim, text, .. } = &claim[0];
        vec![format!("{experiment} ({claim})"), text.clone(), on(Clock::ThisMachine), on(Clock::PaperDisk)]
    };
    let claims = judgements.chunk_by(|a, b| (&a.experiment, a.claim) == (&b.experiment, b.claim));
    let columns = ["figure", "claim", "measured", "on the paper's disk"].map(|name| (name.into(), Align::Left));
    Table { caption: String::new(), columns: columns.into(), rows: claims.map(row).collect() }
}
