//! From claims and records to verdicts. docs/experiment-files.md states the rules.

mod contest;
mod rows;
mod threshold;
mod trend;

use std::fmt;

use serde::{Deserialize, Serialize};
use skyproof_core::expr::Interval;
use skyproof_core::{Params, Result};
use skyproof_format::{Check, Claim, Scale, Series, Test};

use crate::Clock;
use crate::reading::{is_exact, is_open};
use crate::results::Results;
use crate::units::{plain, rounded};

const CLAIMS_FORMAT: u32 = 1;

/// From best to worst. A counterexample refutes a claim whatever else is missing, so it is the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Reproduced,
    DirectionOnly,
    NotTested,
    NotReproduced,
}

impl Verdict {
    pub(crate) const ALL: [Self; 4] = [Self::Reproduced, Self::DirectionOnly, Self::NotReproduced, Self::NotTested];

    pub(crate) fn words(self) -> String {
        self.to_string().replace('-', " ")
    }

    fn of(holds: bool, points_the_right_way: bool) -> Self {
        match (holds, points_the_right_way) {
            (true, _) => Self::Reproduced,
            (_, true) => Self::DirectionOnly,
            _ => Self::NotReproduced,
        }
    }

    /// The verdict if it is the same however the unknown values turn out.
    fn if_all_agree<const N: usize>(cases: [Self; N]) -> Self {
        if cases.iter().all(|case| *case == cases[0]) { cases[0] } else { Self::NotTested }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

/// One claim on one clock: an element of `claims.json`.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Judgement {
    /// The version of these fields. Each element has it, since the file is a bare array.
    format: u32,
    pub experiment: String,
    /// Counts from 1.
    pub claim: usize,
    pub text: String,
    pub scale: Scale,
    pub clock: Clock,
    pub verdict: Verdict,
    pub evidence: Evidence,
    /// Set where there are several. The verdict above rests on the medians over them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seeds: Option<Seeds>,
    /// The verdict of the committed results at this scale. It is no part of this run, and so not of its file.
    #[serde(skip)]
    pub reference: Option<Verdict>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub caveats: Vec<String>,
    /// The known cause, where the claim falls short.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub cause: String,
}

impl Judgement {
    /// What was found, and what the claim needs.
    pub(crate) fn reasons(&self) -> String {
        match self.verdict {
            Verdict::NotTested => self.evidence.summary(),
            _ => format!("{} (needs: {})", self.evidence.summary(), self.evidence.threshold),
        }
    }
}

/// The claim, judged on each seed alone.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Seeds {
    pub count: usize,
    /// How many give the same verdict as the medians do.
    pub agree: usize,
    pub verdicts: Vec<SeedVerdict>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct SeedVerdict {
    pub seed: u64,
    pub verdict: Verdict,
    pub measured: Option<f64>,
}

impl fmt::Display for Seeds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} of {}", self.agree, self.count)
    }
}

/// What decided: the worst point of the worst check.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Evidence {
    /// Counts from 1.
    pub check: usize,
    pub quantity: String,
    pub threshold: String,
    pub measured: Option<f64>,
    /// Set where `measured` is only a bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<Bound>,
    pub sweep: String,
    pub point: Params,
    /// What was found, in words, or why the claim is not tested.
    pub finding: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Bound {
    Lower,
    Upper,
}

impl Evidence {
    fn at(sweep: &str, point: &Params) -> Self {
        Self { sweep: sweep.into(), point: point.clone(), ..Self::default() }
    }

    fn measuring(self, range: Interval) -> Self {
        let is_floor = !is_open(range.low) && (is_open(range.high) || !is_open(1.0 / range.low));
        let (measured, bound, words) = match () {
            () if is_exact(range) => (range.low, None, ""),
            () if is_floor => (range.low, Some(Bound::Lower), "at least "),
            () => (range.high, Some(Bound::Upper), "at most "),
        };
        if bound.is_some() && (is_open(measured) || is_open(1.0 / measured)) {
            return Self { finding: "unknown".into(), ..self };
        }
        Self { measured: Some(rounded(measured, 6)), bound, finding: format!("{words}{}", plain(measured)), ..self }
    }

    /// The finding with its point.
    pub fn summary(&self) -> String {
        if self.point.is_empty() { self.finding.clone() } else { format!("{} at {}", self.finding, self.point) }
    }
}

/// A verdict on part of a check.
struct Finding {
    verdict: Verdict,
    /// Among equal verdicts, the least decides.
    margin: f64,
    evidence: Evidence,
}

impl Finding {
    fn not_tested(evidence: Evidence, reason: &str) -> Self {
        Self { verdict: Verdict::NotTested, margin: 0.0, evidence: Evidence { finding: reason.into(), ..evidence } }
    }
}

const ONLY_A_BOUND: &str = "a time-out leaves it open";

/// Drops the last digits, so that rounding in a division cannot move a value across its threshold.
fn snap(value: f64) -> f64 {
    rounded(value, 12)
}

fn judge_check(results: &Results, check: &Check, clock: Clock) -> Result<Finding> {
    let test = check.test()?;
    let (threshold, findings) = match test {
        Test::Winner(_) | Test::Loser(_) | Test::Predicts { .. } => contest::judge(results, check, test, clock)?,
        Test::Trend(trend) => trend::judge(rows::runs(results, check, clock)?, trend),
        _ => threshold::judge(rows::runs(results, check, clock)?, check, test),
    };
    let worst = findings.into_iter().min_by(|a, b| b.verdict.cmp(&a.verdict).then(a.margin.total_cmp(&b.margin)));
    let mut worst = worst.unwrap_or_else(|| {
        let conditions = check.operands().flat_map(|operand| &operand.condition).chain(&check.condition);
        let conditions = String::from_iter(conditions.map(|condition| format!(" where {condition}")));
        Finding::not_tested(Evidence::default(), &format!("{} scale has no point{conditions}", results.scale))
    });
    worst.evidence.quantity = quantity(check);
    worst.evidence.threshold = threshold;
    Ok(worst)
}

fn quantity(check: &Check) -> String {
    let picked = |pick: Option<_>, text| match pick {
        Some(pick) => format!("{}({text})", format!("{pick:?}").to_lowercase()),
        None => text,
    };
    let operands = check.operands().map(|operand| {
        let condition = operand.condition.as_ref().map(|condition| format!(" where {condition}")).unwrap_or_default();
        picked(operand.pick, format!("{}{condition}", operand.value))
    });
    match check.of {
        Some(_) => picked(check.pick, Vec::from_iter(operands).join(" per ")),
        None => Vec::from_iter(check.expressions().map(ToString::to_string)).join(", "),
    }
}

fn names(claim: &Claim) -> impl Iterator<Item = &str> {
    claim.checks.iter().flat_map(Check::expressions).flat_map(|expression| expression.expr.names())
}

/// The worst finding. Of equal verdicts it is the first, or one with the same threshold and a smaller margin.
fn judge_claim(results: &Results, claim: &Claim, clock: Clock) -> Result<(Verdict, Evidence)> {
    let findings = claim.checks.iter().map(|check| judge_check(results, check, clock));
    let findings = findings.collect::<Result<Vec<_>>>().map_err(|error| error.at(&results.experiment.id))?;
    let worst = findings.into_iter().enumerate().reduce(|worst, next| {
        let (old, new) = (&worst.1, &next.1);
        let is_narrower = new.evidence.threshold == old.evidence.threshold && new.margin < old.margin;
        if new.verdict > old.verdict || (new.verdict == old.verdict && is_narrower) { next } else { worst }
    });
    let (index, Finding { verdict, evidence, .. }) = worst.expect("a valid claim has a check");
    Ok((verdict, Evidence { check: index + 1, ..evidence }))
}

fn own_counts(results: &Results, claim: &Claim, clock: Clock) -> Vec<String> {
    let rests_on = |series: &&Series| {
        let is_about = |name: &&str| results.experiment.split_series(name).0.is_none_or(|named| named == *series);
        results.counts_in_verdicts(series)
            && names(claim).filter(is_about).any(|name| results.counts_itself(series, name, clock))
    };
    let caveat = |series: &Series| format!("A verdict rests on {}'s own count.", series.label());
    results.experiment.series.iter().filter(rests_on).map(caveat).collect()
}

pub(crate) fn judge(results: &Results) -> Result<Vec<Judgement>> {
    let experiment = results.experiment;
    let by_seed = if results.seeds.len() > 1 { results.by_seed() } else { Vec::new() };
    let mut judgements = Vec::new();
    for (claim, number) in experiment.claims.iter().zip(1..) {
        for &clock in Clock::of(experiment, names(claim)) {
            let (verdict, evidence) = judge_claim(results, claim, clock)?;
            let of_seed = |alone: &Results| {
                let (verdict, evidence) = judge_claim(alone, claim, clock)?;
                Ok(SeedVerdict { seed: alone.seeds[0], verdict, measured: evidence.measured })
            };
            let verdicts = by_seed.iter().map(of_seed).collect::<Result<Vec<_>>>()?;
            let (count, agree) = (verdicts.len(), verdicts.iter().filter(|each| each.verdict == verdict).count());
            let falls_short = matches!(verdict, Verdict::DirectionOnly | Verdict::NotReproduced);
            judgements.push(Judgement {
                format: CLAIMS_FORMAT,
                experiment: experiment.id.clone(),
                claim: number,
                text: claim.text.clone(),
                scale: results.scale,
                clock,
                verdict,
                evidence,
                seeds: (count > 0).then_some(Seeds { count, agree, verdicts }),
                reference: None,
                caveats: [results.caveats(), own_counts(results, claim, clock)].concat(),
                cause: if falls_short { claim.cause.clone() } else { String::new() },
            });
        }
    }
    Ok(judgements)
}
