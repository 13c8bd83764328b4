//! An index's contenders hold the skyline on paper, and are found with little work.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use skyproof_core::Aggregation::{self, Avg, Count, Max, Min, Sum};
use skyproof_core::storage::{Disk, IoMode};
use skyproof_core::{
    AggregateQuery, DOMINANCE_TESTS, Direction, Env, Error, Facts, GroupRow, Missing,
};
use skyproof_moolap::{Index, Labels};

use crate::fractions::{Fraction, skyline_on_paper};
use crate::{ask, facts, minimise};

const FORMULAS: &[&str] = &[
    "m1",
    "m2",
    "-m1",
    "1",
    "m1 + m2",
    "m1 - m2",
    "m1 - m2 - 0.1",
    "m1 + 1000000 - m2 - 1000000",
    "m1 * m2",
    "3 * m1 - m2",
    "(m1 - m2)^2",
    "abs(m1 - 0.3)",
    "least(m1 + 0.1, m2)",
    "m1 / 3",
    "m1 / m2",
    "1 / (m2 + 0.2 - 0.3)",
    "m1 > m2",
    "m1 + 0.2 <= m2",
];

fn env() -> Env {
    Env::new(Disk::new(&std::env::temp_dir(), IoMode::Buffered, false))
}

fn index_of(data: &Facts) -> Index {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index");
    Index::store(data, &Labels::default(), &[], &path, &env()).unwrap();
    Index::open(&path, &env().disk).unwrap()
}

fn contenders_of(index: &Index, query: &AggregateQuery, env: &Env) -> Vec<u32> {
    let extents = index.contenders(query, env).unwrap();
    extents.iter().map(|extent| extent.group).collect()
}

fn winners(index: &Index, query: &AggregateQuery, env: &mut Env) -> Vec<u32> {
    let rows = ask(index, query, env).unwrap();
    rows.iter().map(GroupRow::group).collect()
}

/// Groups of tenths from few values, so that many aggregates tie on paper.
fn random_groups(rng: &mut Pcg64) -> Vec<Vec<[f64; 2]>> {
    let offset = *[0, 0, 0, 10_000_000_000i64].choose(rng).unwrap();
    let sizes = *[&[1, 2, 3][..], &[2], &[3, 6], &[2, 70, 140]]
        .choose(rng)
        .unwrap();
    let mut groups = Vec::new();
    for _ in 0..rng.random_range(2..30) {
        let missing = *[0.0, 0.0, 0.0, 0.0, 0.0, 0.4].choose(rng).unwrap();
        let least = rng.random_range(-1..4i64);
        let spread = rng.random_range(0..4);
        let size = *sizes.choose(rng).unwrap();
        let mut value = |offset: i64| match rng.random_bool(missing) {
            true => f64::NAN,
            false => (offset + least + rng.random_range(0..=spread)) as f64 / 10.0,
        };
        groups.push(Vec::from_iter((0..size).map(|_| [value(offset), value(0)])));
    }
    groups
}

fn random_query(rng: &mut Pcg64) -> AggregateQuery {
    let objectives = Vec::from_iter((0..rng.random_range(1..4)).map(|_| {
        let aggregation = *[Sum, Sum, Avg, Avg, Count, Min, Max].choose(rng).unwrap();
        (aggregation, *FORMULAS.choose(rng).unwrap())
    }));
    let mut query = minimise(&objectives);
    for (_, objective) in &mut query.objectives {
        objective.direction = *[Direction::Min, Direction::Max].choose(rng).unwrap();
        objective.missing = *[Missing::Worst, Missing::Best].choose(rng).unwrap();
    }
    query
}

fn facts_of(groups: &[Vec<[f64; 2]>]) -> Facts {
    let numbered = groups.iter().zip(0..);
    facts(numbered.flat_map(|(rows, group)| rows.iter().map(move |&row| (group, row))))
}

#[test]
fn contenders_hold_the_skyline_of_exact_fractions() {
    let mut rng = Pcg64::seed_from_u64(1);
    let mut lost_by_floats = 0;
    let mut losers = 0;
    let mut losers_kept = 0;
    for table in 0..80 {
        let groups = random_groups(&mut rng);
        let fractions = Vec::from_iter(
            groups
                .iter()
                .map(|rows| Vec::from_iter(rows.iter().map(|row| row.map(Fraction::of)))),
        );
        let mut data = facts_of(&groups);
        // Wide tuples make it pay to read groups one by one.
        data.tuple_bytes = if table % 4 == 0 { 4000 } else { 16 };
        let index = index_of(&data);
        for _ in 0..60 {
            let query = random_query(&mut rng);
            let expected = skyline_on_paper(&fractions, &query);
            let holds_all = |found: &[u32]| expected.iter().all(|group| found.contains(group));
            let contenders = contenders_of(&index, &query, &env());
            assert!(contenders.is_sorted_by(|a, b| a < b));
            assert!(holds_all(&contenders), "{query:?} on {groups:?}");
            lost_by_floats += usize::from(!holds_all(&winners(&index, &query, &mut env())));
            losers += groups.len() - expected.len();
            losers_kept += contenders.len() - expected.len();
        }
    }
    assert!(lost_by_floats > 100, "{lost_by_floats}");
    assert!(losers_kept < losers / 3, "{losers_kept} of {losers}");
}

#[test]
fn ties_allow_dominance_only_where_nothing_is_rounded() {
    let index = index_of(&facts_of(&[vec![[0.7, 1.0]; 3], vec![[0.7, 2.0]; 3]]));
    let contenders =
        |tied: (Aggregation, &str)| contenders_of(&index, &minimise(&[tied, (Sum, "m2")]), &env());
    for tied in [(Min, "m1"), (Max, "m1"), (Count, "1"), (Count, "m1 - m2")] {
        assert_eq!(contenders(tied), [0], "{tied:?}");
    }
    for tied in [(Avg, "m1"), (Min, "m1 + 0.1"), (Count, "1 / (m2 - 2)")] {
        assert_eq!(contenders(tied), [0, 1], "{tied:?}");
    }
}

#[test]
fn an_infinite_or_empty_table_has_its_contenders() {
    let query = minimise(&[(Sum, "m1"), (Avg, "m1 * m2")]);
    let infinite = index_of(&facts([(0, [f64::NEG_INFINITY, 1.0]), (1, [1.0, 1.0])]));
    assert!(contenders_of(&infinite, &query, &env()).contains(&0));
    assert!(
        index_of(&facts([]))
            .contenders(&query, &env())
            .unwrap()
            .is_empty()
    );
}

#[test]
fn a_skewed_table_is_hardly_read() {
    let mut rng = Pcg64::seed_from_u64(1);
    let size = |group: usize| 200 + 30 * (group * 37 % 100);
    let groups = Vec::from_iter(
        (0..100)
            .map(|group| Vec::from_iter((0..size(group)).map(|_| [rng.random(), rng.random()]))),
    );
    let mut data = facts_of(&groups);
    data.tuple_bytes = 100;
    let index = index_of(&data);
    let pages = |env: &Env| env.meter.snapshot()["data_pages_read"];
    let scan = env();
    let all = index.extents(&scan).unwrap();
    index.scan::<Error>(&all, &scan, |_| Ok(())).unwrap();

    for (formulas, most) in [
        (["m1", "m2"], 0.0),
        (["m1 - m2", "2 * m2 + 0.1"], 0.0),
        (["m1^5", "m2^5"], 0.03),
        (["m1 * m2", "m1 / (m2 + 1)"], 0.1),
    ] {
        let query = minimise(&formulas.map(|formula| (Sum, formula)));
        let metered = env();
        let contenders = contenders_of(&index, &query, &metered);
        assert_eq!(contenders, winners(&index, &query, &mut env()));
        let share = pages(&metered) / pages(&scan);
        assert!(share <= most, "{formulas:?}: {share}");
    }
}

#[test]
fn a_large_skyline_takes_few_tests_for_each_group() {
    let groups = 20_000;
    let rows = (0..groups).flat_map(|group| {
        let place = f64::from(group * 7919 % groups);
        [(group, [place, -place]), (group, [place + 0.5, -place])]
    });
    let index = index_of(&facts(rows));
    for formula in ["m1", "m1^2"] {
        let metered = env();
        let query = minimise(&[(Sum, formula), (Avg, "m2")]);
        assert_eq!(
            index.contenders(&query, &metered).unwrap().len(),
            groups as usize
        );
        let tests = metered.meter.snapshot()[DOMINANCE_TESTS] / f64::from(groups);
        assert!(tests < 1000.0, "{formula}: {tests}");
    }
}

#[test]
fn chosen_groups_are_scanned_in_order() {
    let rows = Vec::from_iter((0..3000).map(|row| (row / 300, [f64::from(row), 0.5])));
    let mut data = facts(rows.clone());
    data.clustered = true;
    data.tuple_bytes = 500;
    let chosen = [1, 2, 4, 9];
    let mut visited = Vec::new();
    let index = index_of(&data);
    let mut extents = index.extents(&env()).unwrap();
    extents.retain(|extent| chosen.contains(&extent.group));
    let scanned = index.scan::<Error>(&extents, &env(), |batch| {
        for (&place, row) in batch.keys.iter().zip(batch.values.chunks(2)) {
            visited.push((chosen[place as usize], [row[0], row[1]]));
        }
        Ok(())
    });
    scanned.unwrap();
    let expected = rows.into_iter().filter(|(group, _)| chosen.contains(group));
    assert_eq!(visited, Vec::from_iter(expected));
}
