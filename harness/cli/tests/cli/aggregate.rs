use std::fs;

use crate::skyproof;
use crate::support::{Ended, Sandbox};

const SALES: &str = "\
dealer,region,price,cost,quantity
Ames,north,30,20,1
\"Bay, Inc.\",south,25,23,6
Ames,north,40,26,2
Cole,south,21,20,5
\"Bay, Inc.\",south,29,,3
Dunn,,50,NULL,1
";
const OF: &str = "avg(price - cost) as margin max, sum(quantity) as volume max";
const WINNERS: &str = "dealer,margin,volume\nAmes,12,3\n\"Bay, Inc.\",2,9\n";

/// With `sales.csv` and `sales.index`.
fn sales() -> Sandbox {
    let sandbox = skyproof();
    sandbox.write("sales.csv", SALES);
    sandbox
        .run(
            "index sales.csv --by dealer --measures price,cost,quantity --out sales.index",
            0,
        )
        .says("6 rows in 4 groups");
    sandbox
}

#[track_caller]
fn aggregate(sandbox: &Sandbox, flags: &str, of: &str, status: i32) -> Ended {
    Ended::of(
        sandbox
            .command(["aggregate", "--of", of])
            .args(flags.split_whitespace()),
        status,
    )
}

#[test]
fn a_table_and_its_index_give_the_same_groups_with_every_algorithm() {
    let sandbox = sales();
    for input in [
        "sales.csv --by dealer",
        "sales.index",
        "sales.index --by DEALER --verify",
    ] {
        for algorithm in ["stream", "sieve", "baseline", "ibs", "sibs"] {
            assert_eq!(
                aggregate(&sandbox, &format!("{input} --algorithm {algorithm}"), OF, 0).stdout,
                WINNERS
            );
        }
        aggregate(&sandbox, &format!("{input} --algorithm vtbs"), OF, 2).says("one measure each");
    }
}

#[test]
fn the_default_suits_the_input() {
    let sandbox = sales();
    for (input, algorithm) in [
        ("sales.csv --by dealer", "stream"),
        ("sales.index", "sieve"),
    ] {
        aggregate(&sandbox, &format!("{input} --stats stats.json"), OF, 0);
        let stats: serde_json::Value = serde_json::from_str(&sandbox.read("stats.json")).unwrap();
        assert_eq!(
            (
                stats["algorithm"].as_str(),
                stats["rows"].as_u64(),
                stats["results"].as_u64()
            ),
            (Some(algorithm), Some(6), Some(2))
        );
    }
}

#[test]
fn standard_input_and_several_grouping_columns() {
    let sandbox = sales();
    let mut command = sandbox.command([
        "aggregate",
        "-",
        "--by",
        "region, dealer",
        "--of",
        "count(*) min, max(price) max",
    ]);
    let ended = Ended::of(
        command.stdin(fs::File::open(sandbox.path("sales.csv")).unwrap()),
        0,
    );
    assert_eq!(
        ended.stdout,
        "region,dealer,count(*),max(price)\n,Dunn,1,50\n"
    );
}

#[test]
fn missing_values_are_skipped_ranked_dropped_or_refused() {
    let sandbox = sales();
    aggregate(&sandbox, "sales.csv --by dealer", OF, 0)
        .says("missing values, which aggregates skip: 2");
    for input in ["sales.csv --by dealer", "sales.index"] {
        assert_eq!(
            aggregate(&sandbox, &format!("{input} --nulls best"), OF, 0).stdout,
            format!("{WINNERS}Dunn,,1\n")
        );
    }
    assert!(
        aggregate(&sandbox, "sales.csv --by dealer --nulls drop", OF, 0)
            .stdout
            .ends_with("Inc.\",2,6\n")
    );
    aggregate(&sandbox, "sales.csv --by dealer --nulls error", OF, 2).says("line 6, column `cost`");
    sandbox
        .run(
            "index sales.csv --by dealer --measures cost --out x --nulls best",
            2,
        )
        .says("to `skyproof aggregate`");
    aggregate(&sandbox, "sales.index --nulls drop", OF, 2).says("to `skyproof index`");
}

#[test]
fn sums_are_exact_so_that_the_order_of_rows_decides_nothing() {
    let sandbox = skyproof();
    sandbox.write(
        "t.csv",
        "g,x\na,1e16\na,1\na,-1e16\nb,1e16\nb,-1e16\nb,1\nc,0.5\n",
    );
    assert_eq!(
        aggregate(&sandbox, "t.csv --by g", "sum(x) max", 0).stdout,
        "g,sum(x)\na,1\nb,1\n"
    );
}

#[test]
fn a_sum_of_large_integers_is_exact_or_refused() {
    let sandbox = skyproof();
    sandbox.write("t.csv", "g,x\na,9007199254740993\n");
    let on_table = aggregate(&sandbox, "t.csv --by g", "sum(x) max", 0);
    assert_eq!(on_table.stdout, "g,sum(x)\na,9007199254740993\n");
    sandbox.run("index t.csv --by g --measures x --out t.index", 0);
    let on_index = aggregate(&sandbox, "t.index", "sum(x) max", 0);
    assert_eq!(on_index.stdout, on_table.stdout);
    aggregate(&sandbox, "t.index", "sum(x + 1) max", 2).says("the table");
}

#[test]
fn no_rows_give_an_empty_answer() {
    let sandbox = skyproof();
    sandbox.write("t.csv", "g,x\n");
    sandbox.run("index t.csv --by g --measures x --out t.index", 0);
    for input in ["t.csv --by g", "t.index"] {
        assert_eq!(
            aggregate(&sandbox, input, "sum(x^2) as s min", 0).stdout,
            "g,s\n"
        );
    }
}

#[test]
fn bad_queries_name_their_cause() {
    let sandbox = sales();
    aggregate(&sandbox, "sales.csv", OF, 2).says("--by must name");
    aggregate(&sandbox, "sales.csv --by dealer", "price max", 2).says("`price` needs one of sum");
    aggregate(&sandbox, "sales.csv --by dealer", "region diff", 2).says("go in --by");
    aggregate(&sandbox, "sales.csv --by dealer", "sum(region) max", 2)
        .says("line 2, column `region`: `north`");
    aggregate(&sandbox, "sales.index --by region", OF, 2).says("is grouped by dealer");
    aggregate(&sandbox, "sales.index", "sum(prize) max", 2)
        .says("unknown measure `prize`; the nearest is `price`");
}

#[test]
fn a_bad_index_is_refused_with_the_reason() {
    let sandbox = sales();
    let whole = fs::read(sandbox.path("sales.index")).unwrap();
    let changed = |at: usize| [&whole[..at], &[whole[at] + 1], &whole[at + 1..]].concat();
    for (bytes, reason) in [
        (changed(5000), "is damaged"),
        (whole[..9000].into(), "is truncated"),
        (changed(16), "is a newer index"),
    ] {
        sandbox.write("bad.index", bytes);
        aggregate(&sandbox, "bad.index", OF, 2).says(&format!("bad.index {reason}"));
    }
}

#[test]
fn indexing_loses_no_file() {
    let sandbox = sales();
    sandbox.write("other.csv", "dealer,price\nAmes,cheap\n");
    sandbox
        .run(
            "index other.csv --by dealer --measures price --out sales.index",
            2,
        )
        .says("`cheap`");
    sandbox.write("notes", SALES);
    sandbox
        .run(
            "index other.csv --by dealer --measures price --out notes",
            2,
        )
        .says("is no index");
    assert_eq!(sandbox.read("notes"), SALES);
    sandbox
        .run(
            "index sales.csv --by dealer --measures price --out ./sales.csv",
            2,
        )
        .says("overwrite the input");
    assert_eq!(
        (
            sandbox.read("sales.csv").as_str(),
            aggregate(&sandbox, "sales.index", OF, 0).stdout.as_str()
        ),
        (SALES, WINNERS)
    );
}
