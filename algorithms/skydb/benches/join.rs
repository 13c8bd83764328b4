//! The default plan against the others, with `prepare` counted, as ratios from one run.
//!
//! With no argument: against JF-SL+ at the paper's defaults. With `points`: against every plan, at
//! the points of the experiments at the paper's scale, and with a mapping that is not monotone.
//! With `short`: at those of up to 100,000 rows. Any other argument picks the points whose names
//! hold it.
//!
//! At those points each plan runs in a child, which ends itself once it has taken clearly longer
//! than the default plan.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::process::Command;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use skyproof_core::expr::Formula;
use skyproof_core::{
    Algorithm, Direction, Env, Join, JoinQuery, Objective, Params, Result, Sink, TablePair, Value,
    Workload,
};
use skyproof_generators::Distribution;
use skyproof_generators::workloads::{RealJoin, SyntheticJoin};
use skyproof_skydb::{Optimizer, Plan};

fn env() -> Env {
    Env::in_dir(&std::env::temp_dir())
}

struct Point {
    data: TablePair,
    query: JoinQuery,
}

impl Point {
    fn new(params: &Params) -> Result<Self> {
        let workload: &dyn Workload<Join> = if params.get("data").is_some() {
            &RealJoin
        } else {
            &SyntheticJoin
        };
        let mut env = env();
        env.params = params.clone();
        let data = workload.data(&mut env)?;
        let mut query = workload.queries(&data, &env)?.remove(0);
        if params.get("mapping").is_some() {
            let gap = Formula::parse("abs(a - x)", &["a", "b", "c", "x", "y", "z"])?;
            query.objectives[0] = Objective::new(gap, Direction::Min);
        }
        Ok(Self { query, data })
    }

    /// The least seconds of the runs that fit in a tenth of a second or so, and a hash of the
    /// answer.
    fn time(
        &self,
        algorithm: &dyn Algorithm<Join>,
        mut after_a_run: impl FnMut(),
    ) -> Result<(f64, u64)> {
        let mut least = f64::INFINITY;
        let mut spent = 0.0;
        loop {
            let mut env = env();
            let started = Instant::now();
            let mut sink = Sink::new(&env.meter);
            algorithm
                .prepare(&self.data, &mut env)?
                .answer(&self.query, &mut env, &mut sink)?;
            let seconds = started.elapsed().as_secs_f64();
            after_a_run();
            least = least.min(seconds);
            spent += seconds;
            if spent > 0.02 + (4.0 * least).min(0.1) {
                let mut answer = sink.into_items();
                let mut hasher = DefaultHasher::new();
                answer.sort_unstable();
                answer.hash(&mut hasher);
                return Ok((least, hasher.finish()));
            }
        }
    }
}

fn defaults(auto: &Optimizer) -> Result<()> {
    for (distribution, target) in [("independent", 50), ("anti-correlated", 10)] {
        let point = Point::new(&Params::default().with("distribution", distribution))?;
        let (ours, answer) = point.time(auto, || ())?;
        let (baseline, expected) = point.time(&Plan::JfSlPlus, || ())?;
        assert_eq!(answer, expected);
        let ms = ours * 1e3;
        let ratio = baseline / ours;
        println!(
            "{distribution}: auto {ms:.1} ms, jf-sl-plus {baseline:.2} s: {ratio:.0} times (target {target})"
        );
    }
    Ok(())
}

fn experiment_points() -> Vec<Params> {
    let factors = [1e-5, 1e-4, 3e-3, 1e-2];
    let mut points =
        Vec::from_iter(factors.map(|factor| Params::default().with("join_factor", factor)));
    for distribution in Distribution::NAMES {
        let base = || Params::default().with("distribution", distribution);
        points.extend(
            [10_000, 50_000, 100_000, 250_000, 500_000].map(|tuples| base().with("tuples", tuples)),
        );
        points.extend([2, 4, 5].map(|attributes| base().with("attributes", attributes)));
    }
    for factor in [1e-3, 1.0] {
        let gap = Params::default().with("mapping", "gap");
        points.push(gap.with("tuples", 50_000).with("join_factor", factor));
    }
    points.extend(["census", "covertype"].map(|name| Params::default().with("data", name)));
    points
}

/// Prints the seconds and the hash, or nothing if the first run passes the deadline. The optimizer
/// comes after the plans.
fn child(point: usize, plan: usize, deadline: Duration) -> Result<()> {
    let point = Point::new(&experiment_points()[point])?;
    let auto = Optimizer::new(Plan::ALL);
    let (finished, first_run) = channel::<()>();
    std::thread::spawn(move || {
        if first_run.recv_timeout(deadline) == Err(RecvTimeoutError::Timeout) {
            std::process::exit(0);
        }
    });
    let (seconds, answer) = point.time(
        Plan::ALL
            .get(plan)
            .map_or(&auto as &dyn Algorithm<Join>, |plan| plan),
        || _ = finished.send(()),
    )?;
    print!("{seconds} {answer}");
    Ok(())
}

fn time_in_child(point: usize, plan: usize, deadline: f64) -> Option<(f64, u64)> {
    let arguments = [
        "child".into(),
        point.to_string(),
        plan.to_string(),
        deadline.to_string(),
    ];
    let output = Command::new(std::env::current_exe().unwrap())
        .args(arguments)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let (seconds, answer) = str::from_utf8(&output.stdout).unwrap().split_once(' ')?;
    Some((seconds.parse().unwrap(), answer.parse().unwrap()))
}

fn points(auto: &Optimizer, is_picked: impl Fn(&Params) -> bool) -> Result<()> {
    let mut worst = 0.0f64;
    for (number, params) in experiment_points()
        .iter()
        .enumerate()
        .filter(|(_, p)| is_picked(p))
    {
        let point = Point::new(params)?;
        let time_auto =
            || time_in_child(number, Plan::ALL.len(), 1e6).expect("the default plan ends");
        let (ours, answer) = time_auto();
        // SkyJoin declines sums across the tables.
        let plans = Plan::ALL
            .into_iter()
            .enumerate()
            .filter(|&(_, plan)| plan != Plan::SkyJoin);
        let deadline = ours + ours.min(0.2) + 0.005;
        let finishers = plans.filter_map(|(place, plan)| {
            Some((place, plan, time_in_child(number, place, deadline)?))
        });
        let finishers = Vec::from_iter(finishers);
        // Processes differ in speed, so all that finished get a second one.
        let ours = ours.min(time_auto().0);
        let mut best = ours;
        let mut times = String::new();
        for (place, plan, (first, expected)) in finishers {
            assert_eq!(answer, expected, "{plan:?}");
            let seconds = time_in_child(number, place, deadline)
                .map_or(first, |(second, _)| first.min(second));
            best = best.min(seconds);
            times += &format!(", {} {:.2}", plan.name(), seconds * 1e3);
        }
        let chosen = auto
            .explain(&point.data, &point.query, &env())?
            .chosen()
            .name();
        println!(
            "{params}: {:.2} of the best; ms: auto ({chosen}) {:.2}{times}",
            ours / best,
            ours * 1e3
        );
        worst = worst.max(ours / best);
    }
    println!("auto takes at most {worst:.2} times the best plan's time (target 1.5)");
    Ok(())
}

fn main() -> Result<()> {
    let auto = Optimizer::new(Plan::ALL);
    let arguments = Vec::from_iter(
        std::env::args()
            .skip(1)
            .filter(|argument| !argument.starts_with('-')),
    );
    match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        [] => defaults(&auto),
        ["child", point, plan, deadline] => child(
            point.parse().unwrap(),
            plan.parse().unwrap(),
            Duration::from_secs_f64(deadline.parse().unwrap()),
        ),
        ["points"] => points(&auto, |_| true),
        ["short"] => points(
            &auto,
            |params| matches!(params.get("tuples"), Some(&Value::Number(rows)) if rows <= 1e5),
        ),
        [filter, ..] => points(&auto, |params| params.to_string().contains(filter)),
    }
}
