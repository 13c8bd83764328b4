//! Which files make up the table, and which columns they have between them.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use arrow_schema::DataType;
use rayon::prelude::*;
use skyproof_table::{Error, Result, Words, plain_name};

use super::member::{KEPT_OPEN, Member, Opened, Opener, version_of};
use crate::folder::{Found, files_in, is_folder};
use crate::source::Source;

/// So many headers are read side by side.
const AT_ONCE: usize = 16;

#[derive(Default)]
pub(super) struct Roll {
    pub members: Vec<Member>,
    pub columns: Vec<String>,
    /// By column, if all files that have it give it the same one.
    pub types: Vec<Option<DataType>>,
    pub has_header: bool,
    pub warnings: Vec<Words>,
    /// The columns, by their names as [`plain_name`] has them.
    alike: HashMap<String, Vec<usize>>,
    /// Those of the last member.
    last_names: Vec<String>,
}

/// What a look at a file has shown.
struct Look {
    version: Option<(u64, SystemTime)>,
    /// `None` if it is empty.
    opened: Option<Result<Arc<Opened>>>,
    is_table: bool,
}

impl Look {
    fn at(found: &Found, opener: &Opener) -> Self {
        let version = version_of(&found.path);
        let is_empty = version.is_some_and(|(bytes, _)| bytes == 0);
        let source = (!is_empty).then(|| opener.source(&found.path));
        let is_typed = matches!(source, Some(Ok(Source::Parquet(_) | Source::Arrow(_))));
        Self {
            version,
            opened: source.map(|source| opener.of_source(source?)),
            is_table: found.is_table || is_typed,
        }
    }
}

impl Roll {
    pub(super) fn of(paths: &[&Path], opener: &Opener) -> Result<Self> {
        let mut roll = Self::default();
        let found = roll.find(paths)?;
        let mut skipped = [Vec::new(), Vec::new()];
        // Those that are surely tables show what the others must be like.
        let mut order = Vec::from_iter(&found);
        order.sort_by_key(|found| !found.is_table);
        let has_models = order.first().is_some_and(|first| first.is_table);
        for some in order.chunks(AT_ONCE) {
            let look = |found: &&Found| Look::at(found, opener);
            let looks: Vec<Look> = match opener.resources.threads {
                1 => some.iter().map(look).collect(),
                _ => some.par_iter().map(look).collect(),
            };
            for (found, look) in some.iter().zip(looks) {
                let wanted = &opener.options.wanted;
                let fits = |it: &Opened| roll.is_like(it.file.columns(), wanted, has_models);
                match look.opened {
                    None => skipped[0].push(&found.path),
                    Some(Err(error)) if look.is_table => return Err(error),
                    Some(Ok(opened)) if look.is_table || fits(&opened) => {
                        roll.add(found.path.clone(), look.version, opened)?;
                    }
                    Some(_) => skipped[1].push(&found.path),
                }
            }
        }
        let ranks: HashMap<_, _> = found.iter().map(|found| &found.path).zip(0..).collect();
        roll.members.sort_by_key(|member| ranks[&member.path]);
        roll.warn_of(&skipped[0], "empty files");
        roll.warn_of(&skipped[1], "files that are not such tables");
        Ok(roll)
    }

    fn find(&mut self, paths: &[&Path]) -> Result<Vec<Found>> {
        let mut found = Vec::new();
        for &path in paths {
            match is_folder(path) {
                true => found.extend(files_in(path)?),
                false => found.push(Found {
                    path: path.into(),
                    is_table: true,
                }),
            }
        }
        let mut places = HashSet::new();
        let is_new = |found: &Found| places.insert(place_of(&found.path));
        let (found, repeated): (Vec<_>, Vec<_>) = found.into_iter().partition(is_new);
        let repeated = Vec::from_iter(repeated.iter().map(|found| &found.path));
        self.warn_of(&repeated, "files that are given again");
        Ok(found)
    }

    fn warn_of(&mut self, paths: &[&PathBuf], what: &str) {
        if let [first, rest @ ..] = paths {
            let more = match rest.len() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            let warning = format!("{what} skipped: {}{more}", first.display());
            self.warnings.push(warning.into());
        }
    }

    /// Whether a file of which the name says nothing is a part of the table.
    fn is_like(&self, names: &[String], wanted: &[String], has_models: bool) -> bool {
        let names: HashSet<_> = names.iter().map(|name| plain_name(name)).collect();
        let is_named = |name: &String| names.contains(&plain_name(name));
        let known = names.iter().filter(|name| self.alike.contains_key(*name));
        match wanted {
            _ if 2 * known.count() > names.len() => true,
            [] => !has_models && names.len() > 1,
            _ if has_models => wanted.iter().all(is_named),
            _ => wanted.iter().any(is_named),
        }
    }

    fn add(
        &mut self,
        path: PathBuf,
        version: Option<(u64, SystemTime)>,
        opened: Arc<Opened>,
    ) -> Result<()> {
        let names = opened.file.columns();
        let known = self.columns.len();
        let places = match self.members.last() {
            Some(last) if names == self.last_names => last.places.clone(),
            _ => Arc::new(self.place(names)),
        };
        let arrays = (opened.file).fetch_native(&[], &Vec::from_iter(0..names.len()))?;
        self.types.resize(self.columns.len(), None);
        for (&column, &place) in places.iter() {
            let own = arrays[place].as_ref().map(|it| match it.data_type() {
                // Each writer has its own type for text.
                DataType::Utf8 | DataType::Utf8View => &DataType::LargeUtf8,
                other => other,
            });
            let is_common = column >= known || own == self.types[column].as_ref();
            self.types[column] = own.filter(|_| is_common).cloned();
        }
        self.has_header |= opened.file.has_header();
        let is_kept = self.members.len() < KEPT_OPEN || version.is_none();
        self.members.push(Member {
            path,
            version,
            places,
            kept: is_kept.then_some(opened),
        });
        Ok(())
    }

    /// Finds or adds a column for each name. One in another letter case will do.
    fn place(&mut self, names: &[String]) -> HashMap<usize, usize> {
        self.last_names = names.into();
        let exact: HashSet<_> = names.iter().collect();
        let mut places = HashMap::new();
        for (place, name) in names.iter().enumerate() {
            let alike = self.alike.entry(plain_name(name)).or_default();
            let free = || alike.iter().filter(|it| !places.contains_key(*it));
            let same = free().find(|&&it| self.columns[it] == *name);
            let other = || free().find(|&&it| !exact.contains(&self.columns[it]));
            let column = same.or_else(other).copied().unwrap_or_else(|| {
                alike.push(self.columns.len());
                self.columns.push(name.clone());
                self.columns.len() - 1
            });
            places.insert(column, place);
        }
        places
    }

    pub(super) fn check_some(&self, name: &str) -> Result<()> {
        if !self.members.is_empty() {
            return Ok(());
        }
        let error = Error::data(format!("no table is found in {name}"));
        Err(self
            .warnings
            .iter()
            .cloned()
            .fold(error, Error::with_remedy))
    }
}

/// The same for all ways to a file, but not for a link to it.
fn place_of(path: &Path) -> PathBuf {
    let folder = Path::new(".").join(path.parent().unwrap_or(path));
    match folder.canonicalize().ok().zip(path.file_name()) {
        Some((folder, name)) => folder.join(name),
        None => path.into(),
    }
}
