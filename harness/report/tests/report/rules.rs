//! Each rule, on both sides of its threshold.

use skyproof_format::{AnswerCheck, Experiment, Outcome, Record, Role, Scale};
use skyproof_report::Verdict::{DirectionOnly, NotReproduced, NotTested, Reproduced};
use skyproof_report::{Bound, Clock, Judgement, Verdict, judge};

use crate::made_up::{param, run, set};

/// `series` lists the `seeks` of `a`, `b`, … at `n` = 1, 2, …, as in `1 2 | 3 4`. `>5` timed out at
/// 5, and `-` was skipped.
fn judged_with(check: &str, series: &str, change: impl Fn(&mut Record)) -> Vec<Judgement> {
    let values = Vec::from_iter(
        series
            .split('|')
            .map(|values| Vec::from_iter(values.split_whitespace())),
    );
    let names = &["a", "b", "c"][..values.len()];
    let text = format!(
        "format = 1\nid = 'x'\nworkload = 'w'\npaper = {{ title = 't', authors = 'a' }}\nseries = {names:?}\n\
         sweep.s.n = {:?}\nderived.disk = '0.5*seeks'\nclaim = [{{ text = 't', cause = 'why', checks = [{{ {check} }}] }}]",
        Vec::from_iter(1..=values[0].len())
    );
    let (copy, records) = run(
        &Experiment::parse(&text, None, "x").unwrap(),
        Scale::Quick,
        |record| {
            let value = values[record.style as usize][param(record, "n") as usize - 1];
            match value.trim_start_matches('>').parse() {
                Ok(seeks) => set(record, "", [("seeks", seeks)]),
                Err(_) => (record.outcome, record.reason) = (Outcome::Skipped, "no room".into()),
            }
            if value.starts_with('>') {
                record.outcome = Outcome::Timeout;
            }
            change(record);
        },
    );
    judge(&copy, records).unwrap()
}

fn judged(check: &str, series: &str) -> Judgement {
    judged_with(check, series, |_| ()).remove(0)
}

/// The cases that are reproduced, direction-only, not reproduced and not tested.
#[track_caller]
fn assert_rule(check: &str, cases: [&[&str]; 4]) {
    for (verdict, cases) in [Reproduced, DirectionOnly, NotReproduced, NotTested]
        .into_iter()
        .zip(cases)
    {
        for series in cases {
            let judgement = judged(check, series);
            assert_eq!(
                judgement.verdict, verdict,
                "{check} on {series}: {:?}",
                judgement.evidence
            );
        }
    }
}

fn ratio(test: &str) -> String {
    format!("of = 'a.seeks', per = 'b.seeks', {test}")
}

#[test]
fn ratios_against_thresholds() {
    assert_rule(
        &ratio("at_least = 10"),
        [
            &["10 | 1", "0.7 | 0.07", ">10 | 1", "1 | 0"],
            &["9.99 | 1", "1.01 | 1", "20 5 | 1 1"],
            &["1 | 1", "20 0.5 | 1 1", "1 | >2", "0.5 - | 1 1"],
            &[">9 | 1", "20 | >1", ">20 | >1", "20 - | 1 1", "5 - | 1 1"],
        ],
    );
    assert_rule(
        &ratio("at_most = 0.5"),
        [
            &["1 | 2", "1 | >2"],
            &["1.01 | 2"],
            &["2 | 2", ">3 | 2"],
            &["1 | >1.5"],
        ],
    );
    assert_rule(
        &ratio("at_most = 1.5"),
        [&["3 | 2"], &[], &["3.01 | 2"], &[]],
    );
    assert_rule(
        &ratio("above = 1"),
        [&["1.01 | 1"], &["1 | 1", "0 | 0"], &["0.99 | 1"], &[]],
    );
    assert_rule(
        &ratio("below = 1"),
        [&["0.99 | 1"], &["1 | 1"], &["1.01 | 1"], &[]],
    );
    assert_rule(
        &ratio("within = 1.5"),
        [
            &["3 | 2", "2 | 3"],
            &[],
            &["3.01 | 2", "2 | 3.01"],
            &[">1 | 2"],
        ],
    );
}

#[test]
fn values_and_shares_have_no_direction() {
    assert_rule(
        "of = 'a.seeks', below = 0.25",
        [&["0.24"], &[], &["0.25", ">0.3"], &[">0.1", "-"]],
    );
    assert_rule(
        &ratio("share = true, at_most = 0.125"),
        [&["1 | 8"], &[], &["1.01 | 8"], &[]],
    );
}

#[test]
fn about() {
    assert_rule(
        &ratio("about = 4"),
        [
            &["2 | 1", "8 | 1"],
            &["1.99 | 1", "8.01 | 1", ">9 | 1"],
            &["1 | 1"],
            &[">1.5 | 1"],
        ],
    );
    assert_rule(
        &ratio("about = 1.5"),
        [&["1.01 | 1"], &[], &["0.9 | 1"], &[]],
    );
    assert_rule(
        "of = 'a.seeks', about = 100",
        [&["50", "200"], &[], &["49", "201"], &[">10"]],
    );
    assert_rule(
        "of = 'a.seeks', share = true, about = 0.2",
        [&["0.15", "0.25"], &[], &["0.149", "0.251"], &[]],
    );
}

#[test]
fn trends() {
    assert_rule(
        "of = 'a.seeks', trend = 'rises'",
        [
            &["1 1.05 1.1", "0 1", "1 2 >3"],
            &["1 1.05 1.09"],
            &["1 1 1", "3 2 1", "1 9 8 0.7 0.6 0.5 2"],
            &["1", "1 - 2", "2 >1"],
        ],
    );
    assert_rule(
        "of = 'a.seeks', trend = 'falls'",
        [&["1 0.9", ">2 1"], &["1 0.91"], &["1 1", "1 >2"], &["2 >1"]],
    );
    assert_rule(
        "of = 'a.seeks', trend = 'flat'",
        [
            &["2 3 2", "0 0"],
            &[],
            &["2 3.01 2", "0 1", "1 >2"],
            &["2 >2"],
        ],
    );
}

#[test]
fn picks() {
    for (pick, value) in [
        ("first", 2.0),
        ("last", 5.0),
        ("min", 1.0),
        ("max", 8.0),
        ("mean", 4.0),
    ] {
        let evidence = judged(
            &format!("of = 'a.seeks', pick = '{pick}', above = 0"),
            "2 8 1 5",
        )
        .evidence;
        assert_eq!(evidence.measured, Some(value), "{pick}");
    }
    assert_rule(
        &ratio("pick = 'max', at_least = 10"),
        [&["1 10 - | 1 1 1"], &["1 9 | 1 1"], &[], &["1 9 - | 1 1 1"]],
    );
    let growth = "of = { value = 'a.seeks/n', pick = 'last' }, per = { value = 'a.seeks/n', pick = 'first' }, below = 1";
    assert_rule(growth, [&["1 - 2.9"], &[], &["1 2 3.1"], &["1 2 -"]]);
    let halves = "of = { value = 'a.seeks', where = 'n < 3' }, per = { value = 'a.seeks', where = 'n >= 3' }, above = 1";
    assert_rule(halves, [&["5 4 3 2"], &[], &["5 3 4 2"], &["5 4"]]);
    let first = "of = 'a.seeks', per = { value = 'b.seeks', pick = 'first' }, at_most = 2";
    assert_rule(first, [&["1 2 | 1 0"], &[], &["1 3 | 1 9"], &[]]);
}

#[test]
fn contests() {
    assert_rule(
        "of = 'seeks', winner = 'a'",
        [
            &["1 1 9 | 2 2 2", "1 | >2", "1 1 - | 2 2 2"],
            &["1 | 1", "1 9 | 2 2"],
            &["1 9 9 | 2 2 2", ">3 | 2"],
            &["3 | >2", "1 | -", "1"],
        ],
    );
    assert_rule(
        "of = 'seeks', loser = 'a'",
        [
            &["3 | 2 | 1", ">3 | 2"],
            &["3 | 3 | 1"],
            &["2 | 3 | 1"],
            &["3 | >2"],
        ],
    );
    assert_rule(
        "of = 'seeks', among = ['a', 'b'], winner = 'a'",
        [&["2 | 3 | 1"], &[], &[], &[]],
    );
}

#[test]
fn ours_and_bounds_stay_out_of_contests() {
    let verdict = |check: &str, role| -> Verdict {
        judged_with(check, "2 | 1 | 3", |record| {
            record.role = if record.series == "b" {
                role
            } else {
                Role::Paper
            }
        })[0]
            .verdict
    };
    let by_role =
        |check: &str| [Role::Paper, Role::Ours, Role::Bound].map(|role| verdict(check, role));
    assert_eq!(
        by_role("of = 'seeks', winner = 'a'"),
        [NotReproduced, Reproduced, Reproduced]
    );
    assert_eq!(
        by_role(&ratio("above = 1")),
        [Reproduced, NotTested, Reproduced]
    );
}

#[test]
fn what_is_not_tested_says_why() {
    type Change = fn(&mut Record);
    let cases: [(Change, &str); 6] = [
        (
            |record| record.check = AnswerCheck::Failed,
            "a: wrong answer",
        ),
        (|record| record.outcome = Outcome::Crashed, "a: crashed"),
        (|record| record.stand_in = true, "stand-in"),
        (|record| record.metrics.clear(), "it has no `seeks`"),
        (|record| record.scale = Scale::Paper, "a: not measured"),
        (|record| record.params.set("n", 7.0), "a: not measured"),
    ];
    for (change, reason) in cases {
        let judgement = judged_with("of = 'a.seeks', at_most = 5", "1", change).remove(0);
        assert!(
            judgement.verdict == NotTested && judgement.evidence.finding.contains(reason),
            "{judgement:?}"
        );
    }
    assert_eq!(
        judged("of = 'a.seeks', above = 0", "1 -")
            .evidence
            .summary(),
        "a: skipped (no room) at n=2"
    );
    let absent = judged("of = 'a.seeks', where = 'n == 5', above = 0", "1");
    assert_eq!(
        absent.evidence.finding,
        "quick scale has no point where n == 5"
    );
}

#[test]
fn of_two_checks_that_ask_the_same_the_closer_is_the_evidence() {
    let checks = format!(
        "{} }}, {{ of = 'a.seeks', per = 'c.seeks', below = 1",
        ratio("below = 1")
    );
    for (series, check) in [("9 | 100 | 10", 2), ("9 | 10 | 100", 1)] {
        let evidence = judged(&checks, series).evidence;
        assert_eq!((evidence.check, evidence.measured), (check, Some(0.9)));
    }
}

#[test]
fn the_worst_point_of_the_worst_check_is_the_evidence() {
    let judgement = judged(
        &format!(
            "of = 'a.seeks', above = 0 }}, {{ {}",
            ratio("at_least = 10")
        ),
        "20 3 5 | 1 1 1",
    );
    assert_eq!(
        (
            judgement.verdict,
            judgement.evidence.check,
            &*judgement.cause
        ),
        (DirectionOnly, 2, "why")
    );
    assert_eq!(judgement.evidence.summary(), "3 at n=2");
    let bounded = judged(&ratio("at_least = 10"), ">12 | 1");
    assert_eq!(
        (
            bounded.evidence.measured,
            bounded.evidence.bound,
            &*bounded.cause
        ),
        (Some(12.0), Some(Bound::Lower), "")
    );
    assert_eq!(
        judged(&ratio("below = 1"), "1 | >4").evidence.finding,
        "at most 0.25"
    );
}

#[test]
fn clocks_follow_from_the_metrics() {
    let on_clocks = |metric: &str| {
        let timed = |record: &mut Record| set(record, "", [("seconds", 7.0), ("cpu_seconds", 1.0)]);
        let judgements = judged_with(&format!("of = 'a.{metric}', above = 0"), "4", timed);
        Vec::from_iter(
            judgements
                .iter()
                .map(|each| (each.clock, each.evidence.measured.unwrap())),
        )
    };
    assert_eq!(
        on_clocks("time"),
        [(Clock::ThisMachine, 7.0), (Clock::PaperDisk, 3.0)]
    );
    assert_eq!(on_clocks("cpu_seconds"), [(Clock::ThisMachine, 1.0)]);
    assert_eq!(on_clocks("disk"), [(Clock::PaperDisk, 2.0)]);
    assert_eq!(on_clocks("seeks"), [(Clock::Counters, 4.0)]);
}

/// Each link uses the one before it twice, for one series and across the series.
#[test]
fn a_long_chain_of_derived_metrics_is_worked_out_link_by_link() {
    const LINKS: usize = 5000;
    let chain = |name: &str, start: &str| {
        let link = |at| {
            format!(
                "derived.{name}{} = '({name}{at} + {name}{at})/2 + 1'\n",
                at + 1
            )
        };
        format!("derived.{name}0 = '{start}'\n") + &String::from_iter((0..LINKS).map(link))
    };
    let verdict = |total: usize| {
        let text = format!(
            "format = 1\nid = 'x'\nworkload = 'w'\npaper = {{ title = 't', authors = 'a' }}\n\
             series = ['a']\nsweep.s.n = [3]\n{}{}claim = [{{ text = 't', cause = 'why', \
             checks = [{{ of = 'a.own{LINKS} + shared{LINKS} - {total}', at_least = 1 }}] }}]",
            chain("own", "seeks"),
            chain("shared", "n"),
        );
        let experiment = Experiment::parse(&text, None, "x").unwrap();
        let (copy, records) = run(&experiment, Scale::Quick, |record| {
            set(record, "", [("seeks", 4.0)]);
        });
        judge(&copy, records).unwrap()[0].verdict
    };
    assert_eq!(verdict(2 * LINKS + 6), Reproduced);
    assert_ne!(verdict(2 * LINKS + 7), Reproduced);
}
