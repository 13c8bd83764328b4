//! What makes two measurements the same, so that one can stand for the other.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fmt;
use std::path::PathBuf;

use skyproof_core::{DataInfo, Params, Result};
use skyproof_format::{Provenance, Record, Role, without_folder};

use crate::digest::digest;
use crate::measure::Conditions;
use crate::schedule::Task;
use crate::{Kind, Registry, Schedule, machine};

/// A task with the keys of its data and of its measurement.
pub(super) struct Item<'a> {
    pub(super) task: &'a Task<'a>,
    /// Its record, with all that is known before measuring.
    pub(super) blank: Record,
    pub(super) data_key: String,
    pub(super) disk_bytes: u64,
    is_one_of_seeds: bool,
}

impl Item<'_> {
    /// `measured` has the same key, and may come from another experiment.
    pub(super) fn record_from(&self, measured: &Record) -> Record {
        let Record { outcome, check, reason, stderr, metrics, samples, self_reported, provenance, .. } =
            measured.clone();
        Record { outcome, check, reason, stderr, metrics, samples, self_reported, provenance, ..self.blank.clone() }
    }

    /// The experiment's, with this item's seed.
    pub(super) fn conditions<'c>(&self, shared: &Conditions<'c>) -> Conditions<'c> {
        Conditions { seed: self.blank.seed, ..*shared }
    }

    /// Why its plug-in cannot run here.
    pub(super) fn missing(&self) -> Option<&str> {
        self.task.algorithm.plug_in?.launch.program.as_ref().err().map(String::as_str)
    }

    /// Where it stands in its experiment.
    pub(super) fn place(&self) -> String {
        let Record { series, point, seed, .. } = &self.blank;
        let place = if point.is_empty() { series.clone() } else { format!("{series} at {point}") };
        if self.is_one_of_seeds { format!("{place}, seed {seed}") } else { place }
    }
}

impl fmt::Display for Item<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}", self.blank.experiment, self.place())
    }
}

pub(super) struct Identifier<'a> {
    registry: &'a Registry,
    provenance: Provenance,
    /// The folder that the user chose for its disk.
    disk: Option<PathBuf>,
    program_hash: Option<String>,
    /// Describing real data means reading it, so each data set is described once.
    described: HashMap<String, DataInfo>,
}

impl<'a> Identifier<'a> {
    pub(super) fn new(registry: &'a Registry, provenance: Provenance, disk: Option<PathBuf>) -> Self {
        Self { registry, provenance, disk, program_hash: None, described: HashMap::new() }
    }

    pub(super) fn items<'s>(&mut self, schedule: &'s Schedule, conditions: &Conditions) -> Result<Vec<Item<'s>>> {
        let tasks = (1..=schedule.seeds()).flat_map(|seed| schedule.tasks.iter().map(move |task| (seed, task)));
        let items = tasks.map(|(seed, task)| self.item(schedule, &Conditions { seed, ..*conditions }, task));
        items.collect::<Result<_>>().map_err(|error| error.at(schedule.id()))
    }

    /// A name for the data, and what the workload says of it.
    pub(super) fn describe(
        &mut self,
        schedule: &Schedule,
        conditions: &Conditions,
        data_params: &Params,
    ) -> Result<(String, DataInfo)> {
        let recipe = digest(&(conditions.workload, data_params, conditions.seed));
        if !self.described.contains_key(&recipe) {
            self.described.insert(recipe.clone(), schedule.source.describe(&conditions.env(data_params))?);
        }
        let info = self.described[&recipe].clone();
        // The checksum stands for a user's files, wherever they lie.
        Ok((digest(&(conditions.workload, &without_folder(data_params), conditions.seed)), info))
    }

    fn item<'s>(&mut self, schedule: &Schedule, conditions: &Conditions, task: &'s Task) -> Result<Item<'s>> {
        let Conditions { workload, scale, limits, seed, .. } = *conditions;
        let (recipe, info) = self.describe(schedule, conditions, &task.data_params)?;

        // Whoever is measured on it, the data depends only on the code of its workload.
        let is_outside_data = !self.registry.has_built_in_workload(workload);
        let data_key = digest(&(recipe, &info.source_checksum, info.stand_in, self.code(is_outside_data)?));
        let plug_in = task.algorithm.plug_in;
        let is_outside_crate = plug_in.is_none() && !self.registry.has_built_in(task.algorithm);
        let mut provenance =
            Provenance { code: self.code(is_outside_data || is_outside_crate)?, ..self.provenance.clone() };
        provenance.code.extend(plug_in.map(|plug_in| format!("+{}", plug_in.hash)));
        // A commit that changes no code changes no measurement.
        let machine = (
            Provenance { commit: String::new(), ..provenance.clone() },
            self.disk.as_ref().map(|disk| disk.as_os_str()),
        );
        provenance.plug_in.extend(plug_in.and_then(|plug_in| plug_in.path.file_name()).map(OsStr::to_string_lossy));
        let limits = (limits.query, limits.build, limits.memory_bytes);
        let blank = Record {
            key: digest(&(&data_key, machine, task.algorithm.name, &without_folder(&task.params), limits, scale)),
            params: without_folder(&task.params),
            role: match task.algorithm.kind {
                _ if plug_in.is_some() => Role::PlugIn,
                Kind::Published => Role::Paper,
                Kind::Ours => Role::Ours,
                Kind::Bound => Role::Bound,
            },
            style: task.algorithm.style as u32,
            stand_in: info.stand_in,
            provenance,
            ..Record::new(schedule.id(), scale, seed, &task.cell)
        };
        Ok(Item { task, blank, data_key, disk_bytes: info.disk_bytes, is_one_of_seeds: schedule.seeds() > 1 })
    }

    /// The hash of our sources, and of the whole program where that holds code from outside.
    fn code(&mut self, is_outside: bool) -> Result<String> {
        if !is_outside {
            return Ok(self.provenance.code.clone());
        }
        let hash = self.program_hash.take().map_or_else(machine::program_hash, Ok)?;
        Ok(format!("{}+{}", self.provenance.code, self.program_hash.insert(hash)))
    }
}
