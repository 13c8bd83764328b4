//! Times some works on rows that are already in memory, for the scripts in `scripts/speed`.
//!
//! `in_memory FILE COLUMNS ROWS ROUNDS WORK...` takes the first rows of a file of little-endian
//! `f64`, and runs the works in alternation. It prints a line for each: its name, the size of its
//! answer, and the seconds of each round.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use skyproof_classic::bskytree;
use skyproof_classic::dominance::lexicographic;
use skyproof_core::Env;
use skyproof_fronts::{Depth, Points, levels};
use skyproof_vector::{Solver, Threads};

/// A work is `sort`, `bskytree`, or `skyline` or `levels` with a colon and the number of threads.
fn run(work: &str, points: Points<'_>, env: &Env) -> Result<usize, Box<dyn Error + Send + Sync>> {
    let Points {
        values, columns, ..
    } = points;
    Ok(match work.split(':').next() {
        Some("skyline") => Solver::of(env)?.skyline(values, columns).len(),
        Some("levels") => levels(points, Depth::ALL, env)?
            .into_iter()
            .map(|level| level as usize)
            .sum(),
        Some("bskytree") => {
            let mut winners = Vec::new();
            bskytree(values, columns, &mut |row| winners.push(row));
            winners.len()
        }
        Some("sort") => {
            let mut rows = Vec::from_iter(values.chunks(columns));
            rows.sort_unstable_by(|a, b| lexicographic(a, b));
            black_box(rows).len()
        }
        _ => return Err(format!("unknown work `{work}`").into()),
    })
}

fn main() -> Result<(), Box<dyn Error + Send + Sync>> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [file, columns, rows, rounds, works @ ..] = &arguments[..] else {
        return Err("expected FILE COLUMNS ROWS ROUNDS WORK...".into());
    };
    let columns: usize = columns.parse()?;
    let bytes = std::fs::read(file)?;
    let words = bytes
        .as_chunks()
        .0
        .iter()
        .take(columns * rows.parse::<usize>()?);
    let values = Vec::from_iter(words.copied().map(f64::from_le_bytes));
    let points = Points {
        values: &values,
        columns,
        groups: &[],
    };
    let rounds: usize = rounds.parse()?;

    let mut lines = Vec::from_iter(works.iter().map(|_| (0, Vec::new())));
    // As in the commands, the caller is a thread of the pool.
    Threads::run(2, |_| {
        for _ in 0..rounds {
            for (work, (size, seconds)) in works.iter().zip(&mut lines) {
                let mut env = Env::in_dir(&std::env::temp_dir());
                env.threads = work
                    .split_once(':')
                    .map_or(Ok(1), |(_, count)| count.parse())?;
                let started = Instant::now();
                *size = run(work, points, &env)?;
                seconds.push(started.elapsed().as_secs_f64().to_string());
            }
        }
        Ok::<_, Box<dyn Error + Send + Sync>>(())
    })?;
    for (work, (size, seconds)) in works.iter().zip(lines) {
        println!("{work} {size} {}", seconds.join(" "));
    }
    Ok(())
}
