//! What a query says on standard error: its notes, its errors and, on a terminal, its progress.
//!
//! Ctrl-C needs no handler. The system ends the program at once, scratch files have no name, and a
//! file that is being written gets its name only when it is whole.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use skyproof_engine::{Control, Engine, Error, Note, Progress, Setting, Stage, Wording};
use skyproof_text::{aligned, counted};

use crate::output;

/// A shorter query shows no progress.
const QUIET_TIME: Duration = Duration::from_millis(500);
const REFRESH_TIME: Duration = Duration::from_millis(100);

/// Words the engine's settings as flags.
struct Flags;

impl Wording for Flags {
    fn setting(&self, setting: &Setting) -> String {
        let flag = format!("--{}", setting.name.replace('_', "-"));
        match &setting.value {
            Some(value) => format!("{flag} {value}"),
            None => flag,
        }
    }

    fn command(&self, name: &str) -> String {
        format!("`skyproof {name}`")
    }
}

pub(crate) fn worded(error: Error) -> skyproof_core::Error {
    error.into_core(&Flags)
}

/// Gives `work` an engine whose notes are printed and whose progress is shown.
pub(super) fn watch<T>(engine: Engine, work: impl FnOnce(Engine) -> T) -> T {
    if !io::stderr().is_terminal() {
        return work(engine.on_note(tell));
    }
    let control = Control::default();
    let style =
        ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is valid");
    let bar = ProgressBar::hidden().with_style(style);
    let shared = bar.clone();
    let engine = engine
        .with_control(control.clone())
        .on_note(move |note| shared.suspend(|| tell(note)));
    std::thread::scope(|scope| {
        // The sender's end, however it comes, ends the thread.
        let (_running, ended) = mpsc::channel();
        // Without a thread there is just no progress.
        let _ = std::thread::Builder::new()
            .spawn_scoped(scope, move || show_progress(&bar, &control, &ended));
        work(engine)
    })
}

fn show_progress(bar: &ProgressBar, control: &Control, ended: &Receiver<()>) {
    let goes_on_for = |time| ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    if !goes_on_for(QUIET_TIME) {
        return;
    }
    bar.set_draw_target(ProgressDrawTarget::stderr());
    while goes_on_for(REFRESH_TIME) {
        bar.set_message(format!(
            "{} ({} s)",
            describe(control.progress()),
            bar.elapsed().as_secs()
        ));
        bar.tick();
    }
    bar.finish_and_clear();
}

fn describe(progress: Progress) -> String {
    let activity = match progress.stage {
        Stage::Reading => format!("Reading, {} so far", counted(progress.rows, "row")),
        Stage::Storing => "Storing".into(),
        _ => "Comparing".into(),
    };
    match progress.share {
        Some(share) => format!("{activity}: {:.0}%", 100.0 * share),
        None => activity,
    }
}

pub(super) fn tell(note: &Note) {
    match note {
        Note::Warning(warning) => output::warn(warning.worded(&Flags)),
        Note::Remark(remark) => output::tell(remark.worded(&Flags)),
        Note::Plan(plan) => {
            let estimates = aligned(&plan.estimates, |column| (1..=3).contains(&column));
            for part in [
                &plan.summary,
                estimates.trim_end(),
                &plan.choice.worded(&Flags),
            ] {
                if !part.is_empty() {
                    output::tell(part);
                }
            }
        }
        _ => {}
    }
}
