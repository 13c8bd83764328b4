//! From a folder of tuning runs to a decision, as the manual shows it.

use super::run;
use crate::skyproof;
use crate::support::{Ended, Sandbox};

fn aggregate(sandbox: &Sandbox, flags: &str, terms: &str, status: i32) -> Ended {
    run(
        sandbox,
        &format!("aggregate {flags} --of \"{terms}\""),
        status,
    )
}

#[test]
fn a_failed_run_and_another_spelling_of_a_setting_change_no_median() {
    let sandbox = skyproof();
    sandbox.write("runs/1/metrics.json", r#"{"lr": 1e-05, "loss": 1}"#);
    sandbox.write(
        "runs/2/metrics.json",
        r#"{"lr": 1e-05, "status": "failed"}"#,
    );
    sandbox.write("runs/3/metrics.json", r#"{"lr": 0.00001, "loss": 9}"#);
    sandbox.write("runs/4/metrics.json", r#"{"lr": 0.1, "loss": 4}"#);
    let ended = aggregate(
        &sandbox,
        "runs --by lr --mark",
        "median(loss) as loss min",
        0,
    );
    assert_eq!(ended.stdout, "lr,loss,skyline\n1e-05,5,false\n0.1,4,true\n");
    sandbox.write("runs/4/config.json", r#"{"lr": 0.1}"#);
    aggregate(&sandbox, "runs --by lr", "median(loss) min", 2).says("config.json");
}

#[test]
fn expressions_over_aggregates_keep_their_units() {
    let sandbox = skyproof();
    sandbox.write(
        "t.csv",
        "g,a,b,t\nx,1 s,900 ms,0:00:10\nx,5 s,900 ms,0:00:20\ny,2 s,100 ms,0:01:00\n",
    );
    aggregate(&sandbox, "t.csv --by g", "sum(a) + sum(b) min", 2).says("multiply one");
    let ended = aggregate(
        &sandbox,
        "t.csv --by g",
        "sum(t) / count(*) as m min, 2 * mean(t) as d min",
        0,
    );
    assert_eq!(ended.stdout, "g,m,d\nx,00:00:15,00:00:30\n");
    let spans = "max(a) - min(a) as span max, count(*) min";
    let ended = aggregate(&sandbox, "t.csv --by g --epsilon span=2000ms", spans, 0);
    assert_eq!(ended.stdout, "g,span,count(*)\nx,4,2\ny,0,1\n");
    aggregate(&sandbox, "t.csv --by g --epsilon span=10%", spans, 2).says("unit of `span`");
}

#[test]
fn a_cube_takes_sizes_with_units() {
    let sandbox = skyproof();
    sandbox.write("t.csv", "g,a,b\nx,1.2 s,9\nx,1.7 s,1\n");
    run(
        &sandbox,
        r#"cube build t.csv --by g --of "a min, b min" --out t.cube"#,
        0,
    );
    let ended = run(
        &sandbox,
        r#"cube query t.cube --of "a min, b min" --epsilon a='1000ms'"#,
        0,
    );
    assert_eq!(ended.stdout, "row,a,b\n2,1.7 s,1\n");
}

#[test]
fn an_average_of_large_integers_lies_between_them() {
    let sandbox = skyproof();
    let rows = "x,1700000000000000001\nx,1700000000000000004\ny,1700000000000000001\n";
    sandbox.write("t.csv", format!("g,v\n{rows}"));
    for terms in ["avg(v) as v max", "median(v) as v max"] {
        let ended = aggregate(&sandbox, "t.csv --by g", terms, 0);
        assert_eq!(ended.stdout, "g,v\nx,1700000000000000003\n");
    }
}
