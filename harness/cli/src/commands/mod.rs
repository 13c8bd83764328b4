//! One module for each command. The doc comment of its `Args` is its help.

mod aggregate;
mod check;
mod compare;
mod completions;
mod cube;
mod data;
mod generate;
mod index;
mod join;
mod list;
mod replay;
mod report;
mod reproduce;
mod show;
mod similar;
mod skyline;

use skyproof_core::Result;

use crate::Registry;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Reproduce(reproduce::Args),
    Check(check::Args),
    Replay(replay::Args),
    List(list::Args),
    Show(show::Args),
    Report(report::Args),
    Compare(compare::Args),
    Generate(generate::Args),
    Data(data::Args),
    Skyline(skyline::Args),
    Aggregate(aggregate::Args),
    Index(index::Args),
    Similar(similar::Args),
    Cube(cube::Args),
    Join(join::Args),
    Completions(completions::Args),
    #[command(name = skyproof_runner::CHILD_COMMAND, hide = true)]
    Child,
}

impl Command {
    pub(crate) fn run(self, registry: &Registry) -> Result<()> {
        match self {
            Self::Reproduce(args) => reproduce::run(args, registry),
            Self::Check(args) => check::run(args, registry),
            Self::Replay(args) => replay::run(args, registry),
            Self::List(args) => list::run(args, registry),
            Self::Show(args) => show::run(args, registry),
            Self::Report(args) => report::run(args),
            Self::Compare(args) => compare::run(args),
            Self::Generate(args) => generate::run(args),
            Self::Data(args) => data::run(args),
            Self::Skyline(args) => skyline::run(args, registry),
            Self::Aggregate(args) => aggregate::run(args, registry),
            Self::Index(args) => index::run(args),
            Self::Similar(args) => similar::run(args, registry),
            Self::Cube(args) => cube::run(args, registry),
            Self::Join(args) => join::run(args, registry),
            Self::Completions(args) => completions::run(args, registry),
            Self::Child => skyproof_runner::serve(registry),
        }
    }
}
