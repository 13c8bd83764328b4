//! From a path to a form of file and its bytes: the place for containers and encodings.

mod gzip;
mod text;
mod workbook;

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use skyproof_table::{Error, Place, Resources, Result, setting, words};

pub(crate) use text::{Position, Text, unreadable};
pub(crate) use workbook::{HiddenRows, SheetNotes, UNCOMPUTED, compute_formulas};

use crate::options::ReadOptions;
use gzip::{Counted, Gunzip};
use text::Bytes;

/// Enough to tell a file's form.
const START_BYTES: u64 = 64;
const GZIP: &[u8] = b"\x1f\x8b";
/// A download may compress a file that is compressed already. A file that unpacks to itself must
/// not hang the reader.
const MOST_GZIP_LAYERS: usize = 3;
const WORKBOOKS: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];
const PARQUET: &[u8] = b"PAR1";
pub(crate) const ARROW_FILE: &[u8] = b"ARROW1";
const ARROW_STREAM: &[u8] = b"\xff\xff\xff\xff";
/// Enough to get past the blanks before JSON's first key.
const JSON_START_BYTES: usize = 4 << 10;

/// How files that are not read start, and what they are.
const OTHER_FORMS: [(&[u8], &str); 11] = [
    (b"\xff\xfe\0\0", "UTF-32 text"),
    (b"\0\0\xfe\xff", "UTF-32 text"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"BZh91AY", "compressed with bzip2"),
    (b"PARE\x15", "an encrypted Parquet file"),
    (b"FEA1\0", "in version 1 of Feather"),
    (b"Obj\x01", "an Avro file"),
    (b"SQLite format 3\0", "an SQLite database"),
    (b"%PDF-", "a PDF document"),
    (GZIP, "compressed too many times"),
];

/// A file, by its form.
pub(crate) enum Source {
    Text(Text),
    /// A workbook's sheet, written as CSV with a record for each of its rows.
    Sheet(Text, SheetNotes),
    Json(Text),
    Parquet(Text),
    Arrow(Text),
}

impl Source {
    /// `-` is standard input.
    pub(crate) fn open(path: &Path, options: &ReadOptions, resources: &Resources) -> Result<Self> {
        if path == Path::new("-") {
            return Self::new(
                "standard input",
                Box::new(io::stdin()),
                None,
                options,
                resources,
            );
        }
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| unreadable(&name, error))?;
        // A file under /proc claims to be empty, and may differ each time that it is read.
        let is_plain = file
            .metadata()
            .is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
        let seekable = file.try_clone().ok().filter(|_| is_plain);
        Self::new(&name, Box::new(file), seekable, options, resources)
    }

    /// `file` has the same bytes, and can be read at any offset.
    pub(crate) fn new(
        name: &str,
        mut bytes: Bytes,
        mut file: Option<File>,
        options: &ReadOptions,
        resources: &Resources,
    ) -> Result<Self> {
        let mut start = start_of(name, &mut bytes)?;
        let is_packed = start.starts_with(GZIP);
        let taken = Arc::new(AtomicUsize::new(start.len()));
        if is_packed {
            bytes = Box::new(Counted(bytes, taken.clone()));
        }
        for _ in 0..MOST_GZIP_LAYERS {
            if start.starts_with(GZIP) {
                bytes = Box::new(Gunzip::new(Box::new(Cursor::new(start).chain(bytes))));
                file = None;
                start = start_of(name, &mut bytes)?;
            }
        }
        if WORKBOOKS.iter().any(|magic| start.starts_with(magic)) {
            read_workbook(name, bytes, &mut start, is_packed.then_some(&taken))?;
            let (sheet, notes) = workbook::sheet_as_csv(&start, options)
                .map_err(|error| error.at(Place::table(name)))?;
            return Ok(Self::Sheet(
                Text::streamed(name, Box::new(sheet), resources),
                notes,
            ));
        }
        if let Some(form) = binary_form(&start) {
            return Ok(form(match file {
                Some(file) => Text::in_file(name, file, 0),
                None => Text::streamed(name, Box::new(Cursor::new(start).chain(bytes)), resources),
            }));
        }
        if let Some((_, form)) = OTHER_FORMS
            .iter()
            .find(|(magic, _)| start.starts_with(magic))
        {
            return Err(Error::data(format!("{name} is {form}"))
                .with_remedy("save it as CSV or as a workbook"));
        }

        let (encoding, mark_bytes) =
            Encoding::for_bom(&start).unwrap_or((options.encoding.unwrap_or(UTF_8), 0));
        let mut first_line = start.iter().take_while(|byte| !b"\r\n".contains(byte));
        if encoding == UTF_8 && first_line.any(|&byte| byte == 0) {
            let remedy = words![
                "if it is text, name its encoding, as in ",
                setting("encoding").to("utf-16le")
            ];
            return Err(Error::data(format!("{name} is not text in UTF-8")).with_remedy(remedy));
        }
        let bytes = Cursor::new(start.split_off(mark_bytes)).chain(bytes);
        let text = match file {
            _ if encoding != UTF_8 => {
                let decoded = DecodeReaderBytesBuilder::new()
                    .encoding(Some(encoding))
                    .build(bytes);
                Text::streamed(name, Box::new(decoded), resources)
            }
            Some(file) => Text::in_file(name, file, mark_bytes as u64),
            None => Text::streamed(name, Box::new(bytes), resources),
        };
        Ok(match is_json(&text)? {
            true => Self::Json(text),
            false => Self::Text(text),
        })
    }
}

fn binary_form(start: &[u8]) -> Option<fn(Text) -> Source> {
    // A header may start with the same letters, but holds no such bytes.
    let is_binary = start.iter().any(|&byte| byte < b'\t' || byte == 0x15);
    if is_binary && start.starts_with(PARQUET) {
        Some(Source::Parquet)
    } else if is_binary && (start.starts_with(ARROW_FILE) || start.starts_with(ARROW_STREAM)) {
        Some(Source::Arrow)
    } else {
        None
    }
}

/// Whether it starts with what people put around JSON, to the end of a line: a `#` or `//` comment,
/// or a code fence.
pub(crate) fn is_remark(text: &[u8]) -> bool {
    matches!(text, [b'#' | b'/' | b'`', ..])
}

/// A header may start with a bracket too, as in `[kg]` or `{id}`.
fn is_json(text: &Text) -> Result<bool> {
    let mut start = [0; JSON_START_BYTES];
    let read = text.read_at(0, &mut start)?;
    let lines = start[..read].split(|&byte| byte == b'\n');
    let lines = lines.filter(|line| !is_remark(line.trim_ascii_start()));
    let mut signs = lines.flatten().filter(|it| !it.is_ascii_whitespace());
    Ok(matches!(
        [signs.next(), signs.next(), signs.next()],
        [Some(b'{'), Some(b'"'), _]
            | [Some(b'{'), Some(b'}'), None | Some(b'{')]
            | [Some(b'['), Some(b'{'), Some(b'"' | b'}')]
            | [Some(b'['), Some(b']'), None]
    ))
}

/// Appends the rest of a workbook. `packed` counts the bytes of the gzip around it, if any.
fn read_workbook(
    name: &str,
    mut bytes: Bytes,
    workbook: &mut Vec<u8>,
    packed: Option<&AtomicUsize>,
) -> Result<()> {
    const PIECE_BYTES: u64 = 16 << 10;
    // The limit on a sheet follows from the workbook's size, which gzip must not inflate at will.
    const LEAST_BYTES: usize = 64 << 10;
    const GROWTH: usize = 20;
    loop {
        let read = bytes.by_ref().take(PIECE_BYTES).read_to_end(workbook);
        if read.map_err(|error| unreadable(name, error))? == 0 {
            return Ok(());
        }
        let most = packed.map(|packed| LEAST_BYTES.max(packed.load(Ordering::Relaxed) * GROWTH));
        if most.is_some_and(|most| workbook.len() > most) {
            let problem = format!("{name} unpacks to a workbook of over {GROWTH} times its size");
            return Err(Error::data(problem).with_remedy("unpack it first"));
        }
    }
}

fn start_of(name: &str, bytes: &mut Bytes) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    bytes
        .take(START_BYTES)
        .read_to_end(&mut start)
        .map_err(|error| unreadable(name, error))?;
    Ok(start)
}
