//! How much the algorithms read, which their answers alone do not show.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use skyproof_core::Aggregation::{Avg, Count, Max, Sum};
use skyproof_core::storage::{Disk, IoMode};
use skyproof_core::{Aggregate, AggregateQuery, Algorithm, Direction, Env, Facts, Metrics, Params};
use skyproof_moolap::*;

use crate::{env, facts, minimise, run};

/// 100 groups of 400 to 2,380 uniform rows of 100 bytes, in no order of size.
fn unequal_groups() -> Facts {
    let mut rng = Pcg64::seed_from_u64(1);
    let groups = (0..100)
        .flat_map(|group| std::iter::repeat_n(group, 400 + 20 * (group as usize * 37 % 100)));
    let mut data = facts(groups.map(|group| (group, [rng.random(), rng.random()])));
    data.clustered = true;
    data.tuple_bytes = 100;
    data
}

/// With read-ahead off, and the answer checked against a plain pass.
fn work(
    algorithm: &dyn Algorithm<Aggregate>,
    data: &Facts,
    query: &AggregateQuery,
    params: Params,
) -> Metrics {
    let mut metered = Env::new(Disk::new(&std::env::temp_dir(), IoMode::Buffered, false));
    metered.params = params;
    assert_eq!(
        run(algorithm, data, query, &mut metered),
        run(&Stream, data, query, &mut env())
    );
    metered.meter.snapshot()
}

#[test]
fn the_strategies_trade_pages_for_seeks_as_the_paper_says() {
    let data = unequal_groups();
    let query = minimise(&[(Sum, "m1^5"), (Sum, "m2^5")]);
    let [baseline, vtbs, ibs, sibs, sieve] = [
        &Baseline as &dyn Algorithm<Aggregate>,
        &Vtbs,
        &Ibs,
        &Sibs,
        &Sieve,
    ]
    .map(|each| work(each, &data, &query, Params::default()));
    assert_eq!(
        (baseline["tuples_read"], baseline["seeks"]),
        (data.rows.rows() as f64, 2.0)
    );
    let rising = [&sieve, &ibs, &sibs, &vtbs, &baseline].map(|metrics| metrics["tuples_read"]);
    assert!(rising.is_sorted_by(|a, b| a < b), "{rising:?}");
    assert!(ibs["seeks"] > 2.0 * sibs["seeks"]);
}

#[test]
fn maximised_and_non_monotone_objectives_are_pruned_too() {
    let data = unequal_groups();
    let mut query = minimise(&[(Sum, "(m1 - 0.5)^2"), (Sum, "sqrt(m1) - m2^3 + 1")]);
    for direction in [Direction::Min, Direction::Max] {
        for (_, objective) in query.objectives.iter_mut() {
            objective.direction = direction;
        }
        for (algorithm, most) in [(&Sibs as &dyn Algorithm<Aggregate>, 0.6), (&Sieve, 0.25)] {
            let share = work(algorithm, &data, &query, Params::default())["tuples_read"]
                / data.rows.rows() as f64;
            assert!(share < most, "{direction:?}: {share}");
        }
    }
}

#[test]
fn sieve_reads_no_row_for_bare_measures() {
    let query = minimise(&[(Sum, "m1^1"), (Avg, "m2"), (Max, "m1"), (Count, "1")]);
    assert_eq!(
        work(&Sieve, &unequal_groups(), &query, Params::default())["data_pages_read"],
        0.0
    );
}

#[test]
fn sieve_turns_into_a_scan_where_nothing_can_be_pruned() {
    let data = unequal_groups();
    let query = minimise(&[(Avg, "m1*m2"), (Avg, "m1/(m2 + 1)")]);
    let [scan, sieve] = [&Baseline as &dyn Algorithm<Aggregate>, &Sieve]
        .map(|each| work(each, &data, &query, Params::default()));
    assert!(sieve["tuples_read"] > 0.9 * scan["tuples_read"]);
    assert!(
        sieve["seeks"] < 15.0 && sieve["pages_read"] < 1.1 * scan["pages_read"],
        "{sieve:?}"
    );
}

#[test]
fn sieve_takes_few_tests_for_each_group_of_a_large_skyline() {
    let groups = 20_000;
    let rows = (0..groups).flat_map(|group| {
        let place = f64::from(group * 7919 % groups);
        let loss = if group % 10 == 0 { 3.0 } else { 0.0 };
        [
            (group, [place, loss - place]),
            (group, [place + 0.5, loss - place]),
        ]
    });
    let query = minimise(&[(Sum, "m1^2"), (Avg, "m2")]);
    let tests = work(&Sieve, &facts(rows), &query, Params::default())["dominance_tests"];
    assert!(tests < 500.0 * f64::from(groups), "{tests}");
}

#[test]
fn the_queue_spills_only_past_its_budget() {
    let data =
        facts((0..3000).map(|group| (group, [f64::from(group % 61), f64::from(group % 59)])));
    let query = minimise(&[(Sum, "m1"), (Sum, "m2")]);
    for algorithm in [&Vtbs as &dyn Algorithm<Aggregate>, &Ibs, &Sibs] {
        assert_eq!(
            work(algorithm, &data, &query, Params::default())["pages_written"],
            0.0
        );
        assert!(
            work(
                algorithm,
                &data,
                &query,
                Params::default().with("queue_memory", 30_000)
            )["pages_written"]
                > 10.0
        );
    }
}

#[test]
fn the_potential_skyline_saves_reading() {
    let data = unequal_groups();
    let query = minimise(&[(Sum, "m1^9"), (Sum, "m2^9")]);
    let read = |room: u32| {
        work(
            &Sibs,
            &data,
            &query,
            Params::default().with("potential_groups", room),
        )["tuples_read"]
    };
    assert!(read(200) < read(0));
}

#[test]
fn results_come_out_before_the_end() {
    // Each group is better in one measure and worse in the other, so all are in the skyline.
    let row = |group: u32, row: u32| {
        (
            group,
            [
                f64::from(group * 1000 + row),
                f64::from((40 - group).pow(2) * 1000 + row),
            ],
        )
    };
    let mut data = facts((0..40).flat_map(|group| (0..400).map(move |at| row(group, at))));
    data.tuple_bytes = 1000;
    for algorithm in [&Vtbs as &dyn Algorithm<Aggregate>, &Ibs, &Sibs, &Sieve] {
        let metrics = work(
            algorithm,
            &data,
            &minimise(&[(Sum, "2*m1"), (Sum, "2*m2")]),
            Params::default(),
        );
        assert!(
            metrics["mark.first.pages_read"] < 0.9 * metrics["pages_read"],
            "{metrics:?}"
        );
    }
}
