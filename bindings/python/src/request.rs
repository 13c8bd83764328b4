//! From the keywords of a call to a query. Each comes as the text that its flag would have.

use std::collections::HashMap;
use std::num::NonZero;
use std::str::FromStr;

use skyproof_engine::{Error, Query, Result, Why};
use skyproof_files::{ReadOptions, Selection, listed_names};
use skyproof_scatter::PlotOptions;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Command {
    Skyline,
    Aggregate,
    Join,
    Similar,
}

/// The texts of each keyword. Only `where` may have several.
pub(crate) struct Keywords(pub HashMap<String, Vec<String>>);

pub(crate) struct Request {
    pub command: Command,
    pub query: Query,
    pub reading: ReadOptions,
    pub selection: Selection,
    pub threads: Option<NonZero<usize>>,
    /// The machine's, which a join keeps within.
    pub memory: Option<u64>,
}

impl Keywords {
    pub(crate) fn request(&self, command: &str) -> Result<Request> {
        let command = match command {
            "aggregate" => Command::Aggregate,
            "join" => Command::Join,
            "similar" => Command::Similar,
            _ => Command::Skyline,
        };
        let mut reading = ReadOptions::default();
        for name in ReadOptions::ALL.map(|option| option.name) {
            self.read(name, |text| reading.set(name, text))?;
        }
        Ok(Request {
            command,
            query: self.query(command)?,
            reading,
            selection: Selection::parse(self.text("columns"), self.text("sort"))?,
            threads: self.read("threads", count)?,
            memory: self.read("memory", count)?,
        })
    }

    /// With the columns of the labels.
    pub(crate) fn plot(&self) -> Result<(PlotOptions, Vec<String>)> {
        let items = |name| Ok::<_, Error>(self.read(name, listed_names)?.unwrap_or_default());
        let ranges = items("range")?.into_iter().map(|range| range.parse());
        let options = PlotOptions {
            title: self.text("title").map(String::from),
            size: self.read("size", str::parse)?,
            axes: items("axes")?,
            log: items("log")?,
            linear: items("linear")?,
            range: ranges.collect::<Result<_>>()?,
        };
        Ok((options, items("label")?))
    }

    fn query(&self, command: Command) -> Result<Query> {
        let mut query = match command {
            Command::Skyline => Query::of(self.needed("of")?),
            Command::Aggregate => Query::of(self.needed("of")?)?.by(self.needed("by")?),
            Command::Join => Query::of(self.needed("of")?)?.on(self.needed("on")?),
            Command::Similar => Query::to(self.needed("to")?),
        }?;
        for condition in self.0.get("where").into_iter().flatten() {
            query = query.filter(condition)?;
        }
        if let Some(sizes) = self.text("epsilon") {
            query = query.epsilon(sizes)?;
        }
        query.nulls = self.read("nulls", str::parse)?.unwrap_or_default();
        let why = match command {
            Command::Aggregate => Why::parse_group,
            Command::Join => Why::parse_pair,
            Command::Skyline | Command::Similar => Why::parse_row,
        };
        let choice = &mut query.choice;
        choice.distinct = self.text("distinct").is_some();
        choice.levels = self.read("levels", levels)?;
        choice.band = self.read("band", count)?;
        choice.top = self.read("top", count)?;
        choice.top_each = self.read("top_each", count)?;
        choice.pick = self.read("pick", str::parse)?.unwrap_or_default();
        choice.why = self.read("why", why)?;
        choice.mark = self.text("mark").is_some();
        Ok(query)
    }

    fn text(&self, name: &str) -> Option<&str> {
        Some(self.0.get(name)?.first()?)
    }

    fn needed(&self, name: &'static str) -> Result<&str> {
        let absent = || Error::query("this query needs it").in_setting(name);
        self.text(name).ok_or_else(absent)
    }

    fn read<T>(
        &self,
        name: &'static str,
        parse: impl FnOnce(&str) -> Result<T>,
    ) -> Result<Option<T>> {
        let parsed = self.text(name).map(parse).transpose();
        parsed.map_err(|error| error.in_setting(name))
    }
}

fn count<T: FromStr>(text: &str) -> Result<T> {
    let wrong = |_| Error::query(format!("expected a whole number from 1, not `{text}`"));
    text.parse().map_err(wrong)
}

fn levels(text: &str) -> Result<NonZero<u32>> {
    match text {
        "all" => Ok(NonZero::<u32>::MAX),
        _ => count(text).map_err(|error| error.with_remedy("\"all\" gives every level")),
    }
}
