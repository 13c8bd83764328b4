//! The arguments that name a user's files, and the flags that say how they were saved.

use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Command};
use skyproof_engine::{Engine, Error, Result, is_index};
use skyproof_files::{File, ReadOption, ReadOptions};

/// The files of one table.
#[derive(clap::Args)]
pub(crate) struct TableFiles {
    /// A table with a header, or `-` for standard input. Several, or a folder, are read as one
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Add a column of this name with each row's file
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
}

impl TableFiles {
    pub(crate) fn paths(&self) -> Vec<&Path> {
        self.files.iter().map(PathBuf::as_path).collect()
    }

    /// The first of them that is an index, which must then stand alone.
    pub(crate) fn index(&self) -> Result<Option<&Path>> {
        match self.paths().into_iter().find(|path| is_index(path)) {
            Some(index) if self.files.len() > 1 || self.source.is_some() => {
                let problem = "is an index, and cannot go with other files or with --source";
                Err(Error::query(format!("{} {problem}", index.display())))
            }
            index => Ok(index),
        }
    }

    pub(crate) fn open(&self, options: &ReadOptions, engine: &Engine) -> Result<Box<dyn File>> {
        let source = self.source.as_deref();
        skyproof_files::open_all(&self.paths(), source, options, engine.resources())
    }
}

/// A flag for each of [`ReadOptions::ALL`], for a command that reads `FILES` tables. With several,
/// `2:VALUE` is for the second alone, and so is a switch with `=2`.
pub(crate) struct ReadFlags<const FILES: usize = 1> {
    /// Each flag's name and value. A switch has the file that it is for, or nothing.
    given: Vec<(ReadOption, String)>,
}

impl<const FILES: usize> ReadFlags<FILES> {
    /// The options for each file, in the order of the command's help.
    /// `wanted` are the names that the query takes from each.
    pub(crate) fn for_each_file(
        &self,
        wanted: [Vec<String>; FILES],
    ) -> Result<[ReadOptions; FILES]> {
        let mut all = wanted.map(|names| {
            let mut options = ReadOptions::default();
            options.wanted = names;
            options
        });
        for (option, typed) in &self.given {
            let in_flag = |error: Error| error.in_setting(option.name);
            let (only, value) = Self::split(option, typed).map_err(in_flag)?;
            for (file, options) in (1..).zip(&mut all) {
                if only.is_none_or(|only| only == file) {
                    options.set(option.name, value).map_err(in_flag)?;
                }
            }
        }
        Ok(all)
    }

    /// The one file that a flag is for, if any, and its value.
    fn split<'a>(option: &ReadOption, typed: &'a str) -> Result<(Option<usize>, &'a str)> {
        let number = |text: &str| (1..=FILES).find(|file| FILES > 1 && file.to_string() == text);
        match (option.value, typed.split_once(':')) {
            (None, _) if typed.is_empty() || number(typed).is_some() => Ok((number(typed), "true")),
            (None, _) => Err(Error::query(format!(
                "expected a file's number, from 1 to {FILES}"
            ))),
            (_, Some((file, value))) if number(file).is_some() => Ok((number(file), value)),
            _ => Ok((None, typed)),
        }
    }

    /// For an input that is no table, such as an index.
    pub(crate) fn refuse(&self, reason: impl std::fmt::Display) -> Result<()> {
        let Some((option, _)) = self.given.first() else {
            return Ok(());
        };
        let flag = option.name.replace('_', "-");
        Err(Error::query(format!(
            "--{flag} is for a table, but {reason}"
        )))
    }
}

impl ReadFlags {
    pub(crate) fn options(&self, wanted: Vec<String>) -> Result<ReadOptions> {
        self.for_each_file([wanted]).map(|[options]| options)
    }
}

/// The flags of [`ReadOptions::ALL`]. Clap takes only names that last.
const LONG: [&str; ReadOptions::ALL.len()] = [
    "separator",
    "encoding",
    "sheet",
    "hidden-rows",
    "no-header",
    "header-line",
    "first-line",
    "last-line",
    "decimal",
    "dates",
    "utc-offset",
    "mixed-units",
    "missing",
];

impl<const FILES: usize> clap::Args for ReadFlags<FILES> {
    fn augment_args(command: Command) -> Command {
        let heading = match FILES {
            1 => "Reading (where the file does not tell)",
            _ => {
                "Reading (for both files; for the second alone, as in `--sheet 2:NAME` or `--no-header=2`)"
            }
        };
        command.args(ReadOptions::ALL.iter().zip(LONG).map(|(option, long)| {
            let flag = Arg::new(option.name)
                .long(long)
                .help(option.help)
                .help_heading(heading);
            let flag = flag.action(ArgAction::Append);
            match option.value {
                Some(value) => flag.value_name(value).allow_hyphen_values(true),
                None if FILES == 1 => flag.action(ArgAction::SetTrue),
                None => flag
                    .value_name("FILE")
                    .num_args(0..=1)
                    .require_equals(true)
                    .default_missing_value(""),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const FILES: usize> clap::FromArgMatches for ReadFlags<FILES> {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let mut given = Vec::new();
        for option in ReadOptions::ALL {
            if option.value.is_none() && FILES == 1 {
                given.extend(
                    matches
                        .get_flag(option.name)
                        .then(|| (option, String::new())),
                );
            } else {
                let values = matches
                    .get_many::<String>(option.name)
                    .into_iter()
                    .flatten();
                given.extend(values.map(|value| (option, value.clone())));
            }
        }
        Ok(Self { given })
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
