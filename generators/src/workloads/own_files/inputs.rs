//! The files that an experiment names, and how they are read.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use skyproof_core::{Env, Error, Param, Result, Stage};
use skyproof_engine::{Engine, Query};
use skyproof_files::ReadOptions;
use xxhash_rust::xxh3::Xxh3;

const FOLDER: Param = Param::text(
    "folder",
    Stage::Data,
    "",
    "Where the files lie, if not beside the experiment's file.",
);
const NULLS: Param = Param::choice(
    "nulls",
    Stage::Data,
    &["worst", "best", "drop", "error"],
    "What becomes of a missing value.",
);
pub(super) const WHERE: Param = Param::text(
    "where",
    Stage::Data,
    "",
    "Use only the rows for which this holds.",
);

/// The reader's options, for the first file and for the second.
static READING: LazyLock<[Vec<Param>; 2]> = LazyLock::new(|| {
    [("", "."), ("second_", ", in the second file.")].map(|(prefix, end)| {
        Vec::from_iter(ReadOptions::ALL.map(|option| {
            let name = format!("{prefix}{}", option.name).leak();
            let help = format!("{}{end}", option.help).leak();
            match option.value {
                Some(_) => Param::text(name, Stage::Data, "", help),
                None => Param::flag(name, Stage::Data, false, help),
            }
        }))
    })
});

pub(super) fn params(files: usize) -> Vec<Param> {
    [vec![FOLDER, NULLS], READING[..files].concat()].concat()
}

pub struct Inputs<'a> {
    env: &'a Env,
    files: &'a [Param],
    pub(super) engine: Engine,
}

impl<'a> Inputs<'a> {
    pub(super) fn new(env: &'a Env, files: &'a [Param]) -> Self {
        // Loading is not measured, so it need not keep to the point's threads or memory.
        let engine = Engine::new()
            .with_threads(rayon::current_num_threads())
            .with_scratch(env.disk.dir());
        Self { env, files, engine }
    }

    pub(super) fn is_set(&self, param: &Param) -> bool {
        !self.env.params.text(param).trim().is_empty()
    }

    /// A parameter that must be set.
    pub(super) fn text(&self, param: &Param) -> Result<String> {
        if !self.is_set(param) {
            return Err(Error::Input(format!(
                "the parameter `{}` is missing. {}",
                param.name(),
                param.help()
            )));
        }
        Ok(self.env.params.text(param))
    }

    /// Adds the condition and the choice for missing values.
    pub(super) fn complete(&self, mut query: Query) -> Result<Query> {
        if self.is_set(&WHERE) {
            query = query.filter(&self.text(&WHERE)?)?;
        }
        query.nulls = self.env.params.choice(&NULLS).parse()?;
        Ok(query)
    }

    fn path(&self, file: &Param) -> Result<PathBuf> {
        // With a folder in front, `-` is a file like any other.
        Ok(Path::new(".")
            .join(self.env.params.text(&FOLDER))
            .join(self.text(file)?))
    }

    /// `file` counts from 0, and `wanted` are the names that the query looks for in it.
    pub(super) fn open(
        &self,
        file: usize,
        wanted: Vec<String>,
    ) -> Result<Box<dyn skyproof_files::File>> {
        let mut options = ReadOptions::default();
        options.wanted = wanted;
        for (option, param) in ReadOptions::ALL.iter().zip(&READING[file]) {
            let set = options.set(option.name, &self.env.params.text(param));
            set.map_err(|error| error.in_setting(param.name()))?;
        }
        Ok(skyproof_files::open(
            &self.path(&self.files[file])?,
            &options,
            self.engine.resources(),
        )?)
    }

    /// Of every byte of the files.
    pub(super) fn checksum(&self) -> Result<String> {
        let of_input = |file: &Param| {
            let path = self.path(file)?;
            match path.is_dir() {
                true => of_folder(&path),
                false => of_file(&path),
            }
        };
        let sums = self
            .files
            .iter()
            .filter(|file| self.is_set(file))
            .map(of_input);
        Ok(sums.collect::<Result<Vec<_>>>()?.join("+"))
    }
}

/// The files' names count too, since they give the rows their order and may give them columns.
fn of_folder(folder: &Path) -> Result<String> {
    let mut hash = Xxh3::new();
    for path in skyproof_files::files_in(folder)? {
        let name = path.strip_prefix(folder).unwrap_or(&path);
        hash.update(name.as_os_str().as_encoded_bytes());
        hash.update(of_file(&path)?.as_bytes());
    }
    Ok(format!("{:032x}", hash.digest128()))
}

fn of_file(path: &Path) -> Result<String> {
    checksum(path).map_err(|cause| Error::Input(format!("cannot read {}: {cause}", path.display())))
}

fn checksum(path: &Path) -> io::Result<String> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other(
            "an experiment reads its data many times, so it needs a plain file",
        ));
    }
    let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
    let mut hash = Xxh3::new();
    while let bytes @ [_, ..] = file.fill_buf()? {
        hash.update(bytes);
        let length = bytes.len();
        file.consume(length);
    }
    Ok(format!("{:032x}", hash.digest128()))
}
