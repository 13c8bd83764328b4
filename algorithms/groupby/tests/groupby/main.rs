//! Tests of the group-by skyline algorithms, and the helpers that they share.

mod answers;
mod costs;
mod planner;
mod readings;

use skyproof_classic::{Bbs, Less, Osp};
use skyproof_core::{
    Algorithm, Env, Grouped, GroupedQuery, Metrics, Params, Relation, Sink, Workload,
};
use skyproof_generators::workloads::GroupBy;
use skyproof_groupby::{Auto, Candidate, Plan, Rgs, Windows};

fn auto() -> Auto {
    let others = [
        Candidate::windows(),
        Candidate::new("osp", Osp, |profile| Ok(profile.osp())),
        Candidate::new("less", Less, |profile| Ok(profile.less())),
        Candidate::vector(),
    ];
    Auto::new(Plan::ALL.map(Candidate::plan).into_iter().chain(others))
}

fn algorithms() -> Vec<(&'static str, Box<dyn Algorithm<Grouped>>)> {
    let plans = Plan::ALL.map(|plan| (plan.name, Box::new(plan) as Box<dyn Algorithm<Grouped>>));
    let others: [(_, Box<dyn Algorithm<Grouped>>); 4] = [
        ("rgs", Box::new(Rgs)),
        ("bbs", Box::new(Bbs)),
        ("windows", Box::new(Windows)),
        ("auto", Box::new(auto())),
    ];
    plans.into_iter().chain(others).collect()
}

fn env(memory: Option<u64>) -> Env {
    let mut env = Env::in_dir(&std::env::temp_dir());
    env.memory = memory;
    env
}

/// The paper's table and query, within the paper's memory.
fn paper_case(params: Params) -> (Relation, GroupedQuery, Env) {
    let mut env = env(None);
    env.params = params;
    let data = GroupBy.data(&mut env).unwrap();
    env.memory = GroupBy.memory(&data, &env);
    let query = GroupBy.queries(&data, &env).unwrap().remove(0);
    (data, query, env)
}

struct Run {
    rows: Vec<u64>,
    measured: Metrics,
    estimated: Metrics,
}

fn run(
    algorithm: &dyn Algorithm<Grouped>,
    data: &Relation,
    query: &GroupedQuery,
    env: &Env,
) -> Run {
    let prepared = algorithm.prepare(data, &mut env.fresh()).unwrap();
    let mut env = env.fresh();
    let mut sink = Sink::new(&env.meter);
    prepared.answer(query, &mut env, &mut sink).unwrap();
    let mut rows = sink.into_items();
    rows.sort_unstable();
    Run {
        rows,
        measured: env.meter.snapshot(),
        estimated: prepared.estimate(query, &env).unwrap_or_default(),
    }
}

fn pages(metrics: &Metrics) -> f64 {
    metrics["pages_read"] + metrics["pages_written"]
}
