//! Which candidate `auto` chooses.

use skyproof_classic::Bnl;
use skyproof_core::{DOMINANCE_TESTS, Error, GroupedQuery, Params};
use skyproof_generators::Distribution;
use skyproof_groupby::{Auto, Candidate, Estimate, Plan};
use skyproof_vector::Vector;

use crate::{auto, env, paper_case, run};

fn chosen(metrics: &skyproof_core::Metrics) -> Vec<&str> {
    metrics
        .keys()
        .filter_map(|name| name.strip_prefix("chosen."))
        .collect()
}

#[test]
fn among_the_nine_plans_a_stored_index_is_used_and_one_that_is_not_there_is_priced() {
    let nine = Auto::new(Plan::ALL.map(Candidate::plan));
    let (data, query, mut env) = paper_case(Params::default().with("rows", 20_000u32));
    let unstored = run(&nine, &data, &query, &env);
    env.params.set("stored", true);
    let stored = run(&nine, &data, &query, &env);
    assert_eq!(chosen(&stored.measured), ["idx-bnl"]);
    assert!(unstored.estimated["pages_written"] > stored.estimated["pages_written"]);
    assert!(unstored.estimated["seconds"] > 1.5 * stored.estimated["seconds"]);
}

#[test]
fn a_large_skyline_is_kept_from_the_quadratic_plans() {
    let data = Distribution::AntiCorrelated
        .relation(200_000, 8, 1)
        .load()
        .unwrap();
    let explanation = auto()
        .explain(&data, &GroupedQuery::new([], 0..8), &env(Some(8 << 20)))
        .unwrap();
    assert!(["windows", "osp", "vector"].contains(&explanation.candidates[explanation.chosen].0));
}

#[test]
fn a_registered_candidate_runs_where_it_is_cheapest_and_does_not_decline() {
    let free = Candidate::new("free", Bnl, |profile| match profile.memory {
        None => Ok(Estimate::in_memory(0.0, 0.0)),
        Some(_) => Err(Error::Declined("it needs all rows in memory".into())),
    });
    let planner = Auto::new([Candidate::windows(), free]);
    let data = Distribution::Independent.relation(500, 3, 1);
    let query = GroupedQuery::new([], 0..3);
    let [unlimited, limited] =
        [None, Some(1 << 20)].map(|memory| run(&planner, &data, &query, &env(memory)));
    assert_eq!(
        (chosen(&unlimited.measured), chosen(&limited.measured)),
        (vec!["free"], vec!["windows"])
    );
    assert_eq!(unlimited.rows, limited.rows);
}

#[test]
fn in_memory_vector_runs_without_a_trial() {
    let data = Distribution::Independent
        .relation(20_000, 4, 1)
        .load()
        .unwrap();
    let query = GroupedQuery::new([], 0..4);
    let planned = run(&auto(), &data, &query, &env(None)).measured;
    let alone = run(&Vector, &data, &query, &env(None)).measured;
    assert_eq!(chosen(&planned), ["vector"]);
    assert_eq!(planned[DOMINANCE_TESTS], alone[DOMINANCE_TESTS]);
}

#[test]
fn beyond_memory_vector_is_chosen_unless_it_would_take_many_passes() {
    let choice = |dims: usize, memory: u64| {
        let data = Distribution::AntiCorrelated.relation(100_000, dims, 1);
        let query = GroupedQuery::new([], 0..dims);
        let explanation = auto().explain(&data, &query, &env(Some(memory))).unwrap();
        explanation.candidates[explanation.chosen].0
    };
    assert_eq!(choice(4, 8 << 20), "vector");
    assert_ne!(choice(7, 256 << 10), "vector");
}
