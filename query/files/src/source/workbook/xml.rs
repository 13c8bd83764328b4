//! The XML parts of a zip archive, read as a stream.

use std::borrow::Cow;
use std::io::{BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use skyproof_table::Result;
use zip::ZipArchive;

use super::book::damaged;

pub(super) struct Archive<'a>(ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Archive<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Option<Self> {
        // An old workbook may hold an archive, such as its theme.
        let bytes = bytes.starts_with(b"PK").then_some(bytes)?;
        ZipArchive::new(Cursor::new(bytes)).ok().map(Self)
    }

    pub(super) fn has(&self, path: &str) -> bool {
        self.find(path).is_some()
    }

    /// Programs differ in the letter case and the slashes of a path.
    fn find(&self, path: &str) -> Option<usize> {
        let is_alike = |name: &[u8]| {
            let name = String::from_utf8_lossy(name).replace('\\', "/");
            name.trim_start_matches('/').eq_ignore_ascii_case(path)
        };
        let exact = self.0.index_for_name(path);
        exact.or_else(|| self.0.file_names_raw().position(is_alike))
    }

    pub(super) fn bytes(&mut self, path: &str) -> Result<BufReader<Box<dyn Read + '_>>> {
        let at = self
            .find(path)
            .ok_or_else(|| damaged("a part is missing"))?;
        let bytes: Box<dyn Read + '_> = Box::new(self.0.by_index(at).map_err(damaged)?);
        Ok(BufReader::new(bytes))
    }

    pub(super) fn part(&mut self, path: &str) -> Result<Part<'_>> {
        let mut reader = Reader::from_reader(self.bytes(path)?);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().check_end_names = false;
        Ok(Part {
            reader,
            buffer: Vec::new(),
        })
    }
}

pub(super) struct Part<'a> {
    reader: Reader<BufReader<Box<dyn Read + 'a>>>,
    buffer: Vec<u8>,
}

impl Part<'_> {
    /// An empty element comes as a start and an end.
    pub(super) fn next(&mut self) -> Result<Option<Event<'_>>> {
        self.buffer.clear();
        let event = self.reader.read_event_into(&mut self.buffer);
        Ok(Some(event.map_err(damaged)?).filter(|event| !matches!(event, Event::Eof)))
    }

    /// The next event within an element, which must have an end.
    pub(super) fn inner(&mut self) -> Result<Event<'_>> {
        self.next()?.ok_or_else(|| damaged("a part is cut short"))
    }

    /// Moves past the end of the element that has just started.
    pub(super) fn skip(&mut self) -> Result<()> {
        let mut depth = 1usize;
        while depth > 0 {
            match self.inner()? {
                Event::Start(_) => depth += 1,
                Event::End(_) => depth -= 1,
                _ => {}
            }
        }
        Ok(())
    }
}

/// The values of all attributes that have this name, whatever their prefix.
pub(super) fn attributes<'a>(
    element: &'a BytesStart<'_>,
    name: &'a str,
) -> impl Iterator<Item = Cow<'a, str>> {
    let mut all = element.attributes();
    all.with_checks(false);
    all.map_while(|attribute| attribute.ok())
        .filter(move |attribute| attribute.key.local_name().as_ref() == name)
        .filter_map(|attribute| attribute.normalized_value(XmlVersion::Implicit1_0).ok())
}

pub(super) fn attribute<'a>(element: &'a BytesStart<'_>, name: &'a str) -> Option<Cow<'a, str>> {
    attributes(element, name).next()
}

pub(super) fn switch(element: &BytesStart<'_>, name: &str) -> Option<bool> {
    attribute(element, name).map(|value| value == "1" || value.eq_ignore_ascii_case("true"))
}
