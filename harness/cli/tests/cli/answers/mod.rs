//! The flags that all query commands share.

mod choosing;
mod columns;
mod conditions;
mod deciding;
mod output;
mod plots;

use crate::skyproof;
use crate::support::{Ended, Sandbox};

const HOTELS: &str = "name,price,rating,city,room,opened
a,80,6,Oslo,S,2020-01-31
b,120,9,Oslo,L,2021-06-01
c,100,5,Oslo,M,2019-12-24
d,130,5,Oslo,S,
e,60,3,Lima,M,2022-02-02
f,,4,Lima,,2021-06-01
g,130,5,,L,2018-03-04
";

/// As a shell splits them, with double quotes alone.
pub(crate) fn words(line: &str) -> Vec<String> {
    let mut is_quoted = false;
    let words = line.split(|char| {
        is_quoted ^= char == '"';
        char == ' ' && !is_quoted
    });
    words
        .filter(|word| !word.is_empty())
        .map(|word| word.replace('"', ""))
        .collect()
}

fn hotels() -> Sandbox {
    let sandbox = skyproof();
    sandbox.write("t.csv", HOTELS);
    sandbox
}

#[track_caller]
fn run(sandbox: &Sandbox, line: &str, status: i32) -> Ended {
    Ended::of(&mut sandbox.command(words(line)), status)
}

/// The first cell of each line of the answer, and with `--levels` the last too.
#[track_caller]
fn names(sandbox: &Sandbox, line: &str) -> String {
    let name = |row: &str| {
        let level = row
            .rsplit(',')
            .next()
            .filter(|_| line.contains("--levels"))
            .unwrap_or("");
        format!("{}{level}", row.split(',').next().unwrap())
    };
    Vec::from_iter(run(sandbox, line, 0).stdout.lines().skip(1).map(name)).join(" ")
}
