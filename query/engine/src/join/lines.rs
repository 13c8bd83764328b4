//! What the answer of a join shows of its pairs.

use skyproof_core::Pair;
use skyproof_table::Result;

use super::pairs::Pairs;
use super::sides::{PREFIXES, SideColumn, Tables};
use crate::answer::Source;
use crate::choose::Lines;
use crate::picture::{Axis, Picture, PictureBuilder};
use crate::query::Query;
use crate::run::Run;
use crate::spelling::Spelling;

/// Of more pairs, a picture has a sample of about so many behind the answer.
const MOST_DRAWN: u64 = 2_000_000;

/// `chosen` has each pair with its level.
pub(super) fn lines(
    run: &Run,
    tables: Tables<'_>,
    query: &Query,
    all: &mut Pairs<'_>,
    chosen: &[(Pair, u32)],
    target: Option<Pair>,
) -> Result<Lines> {
    let mut lines = Lines {
        source_names: tables.names(),
        ..Lines::default()
    };
    for (side, loaded) in all.input.sides.iter().enumerate() {
        let numbers = Vec::from_iter(loaded.rows.iter());
        let row = |(pair, _): &(Pair, u32)| numbers[[pair.left, pair.right][side] as usize];
        lines.sources.push(Source {
            prefix: PREFIXES[side],
            ..Source::new(chosen.iter().map(row).collect())
        });
    }

    let numbers = Vec::from_iter(chosen.iter().map(|&(pair, _)| all.numbers(pair)));
    let mut axes = Vec::new();
    for (at, compared) in all.terms.compared.iter().enumerate() {
        let spelling = Spelling::of(&compared.term, compared.kind);
        if let Some(name) = compared.term.column() {
            let SideColumn { side, column } = tables.column(name)?;
            lines.sources[side].add_compared(column, &spelling);
        }
        lines.computed.push((
            compared.name.clone(),
            spelling.column(numbers.iter().map(|numbers| numbers[at]))?,
        ));
        axes.push(Axis::of(&compared.term, spelling));
    }
    if query.picture {
        lines.picture = Some(draw(
            PictureBuilder::new(query, "pair", axes, &run.env),
            run,
            query,
            all,
            chosen,
            target,
        )?);
    }
    Ok(lines)
}

fn draw(
    mut picture: PictureBuilder<'_>,
    run: &Run,
    query: &Query,
    all: &mut Pairs<'_>,
    chosen: &[(Pair, u32)],
    target: Option<Pair>,
) -> Result<Picture> {
    let looked_up = Pairs::new(all.input, all.terms, query.nulls);
    let values = |pair| {
        Vec::from_iter(
            looked_up
                .numbers(pair)
                .into_iter()
                .map(|number| number.value),
        )
    };
    let count = all.count();
    let stride = count.div_ceil(MOST_DRAWN).max(1);
    all.visit(stride, &run.engine.control, |pair| {
        picture.add(pair.left, &values(pair), || group_of(&looked_up, pair))
    })?;
    if stride > 1 {
        picture.sampled_from = Some(count);
        // The scales must reach the answer.
        for pair in chosen.iter().map(|&(pair, _)| pair).chain(target) {
            picture.add(pair.left, &values(pair), || group_of(&looked_up, pair))?;
        }
    }
    for &(pair, level) in chosen {
        picture.mark(pair.left, &values(pair), level, group_of(all, pair));
    }
    if let Some(pair) = target {
        picture.ring(pair.left, &values(pair));
    }
    picture.finish()
}

/// The `diff` cells of the left row, and then of the right.
fn group_of(all: &Pairs<'_>, pair: Pair) -> Vec<String> {
    let values = all.values_of(pair);
    let columns = all.input.sides.iter().flat_map(|side| &side.groups);
    let codes = all
        .input
        .diffs
        .iter()
        .map(|diff| diff.of_row(&values) as u32);
    let cells = columns
        .zip(codes)
        .flat_map(|((groups, _), code)| groups.cells(code));
    cells.map(String::from).collect()
}
