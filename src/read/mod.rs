//! Files in, `Scheme` out. Each format fills a `Draft`, and one validator checks them all.

mod cells;
mod draft;
pub(crate) mod import;
pub(crate) mod limits;
mod scissors;
pub(crate) mod sheet;
mod validate;
mod xml;
pub(crate) mod yaml;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::scheme::Scheme;
use crate::source::{Diagnostic, Error, Problems, SourceId, Sources, Span, decode, printable};
use import::Format;

/// Where files come from. The library opens none by itself.
pub trait Files {
    /// Opens a file for reading.
    fn open(&self, path: &Path) -> std::io::Result<Box<dyn Read>>;

    /// Whether the path is a folder, as a SWTbahn railway is.
    fn is_folder(&self, _path: &Path) -> bool {
        false
    }
}

struct NoFiles;

impl Files for NoFiles {
    fn open(&self, _path: &Path) -> std::io::Result<Box<dyn Read>> {
        Err(std::io::Error::other("a scheme given as text cannot name other files"))
    }
}

/// What has been read so far, and what was wrong with it.
pub(crate) struct Reader<'a> {
    files: &'a dyn Files,
    /// Whether a scheme's tables are wanted, or only its layout.
    tables: bool,
    pub sources: Sources,
    pub problems: Problems,
}

impl<'a> Reader<'a> {
    pub fn new(files: &'a dyn Files) -> Self {
        Self { files, tables: true, sources: Sources::default(), problems: Problems::default() }
    }

    pub fn without_files() -> Self {
        Self::new(&NoFiles)
    }

    fn bytes(&mut self, path: &Path, named_at: Option<Span>) -> Option<Vec<u8>> {
        let name = path.to_string_lossy();
        let mut bytes = Vec::new();
        let most = limits::FILE_BYTES;
        let problem =
            match self.files.open(path).and_then(|file| file.take(most as u64 + 1).read_to_end(&mut bytes)) {
                Ok(size) if size <= most => {
                    self.sources.record(&name, &bytes);
                    return Some(bytes);
                }
                Ok(_) => format!("{} is over the limit of {} MB for one file", printable(&name), most >> 20),
                Err(error) => format!("cannot read {}: {error}", printable(&name)),
            };
        self.problems.add(Diagnostic::error(named_at, problem));
        None
    }

    fn decode(
        &mut self,
        path: &Path,
        bytes: &[u8],
        expected: &[&str],
        named_at: Option<Span>,
    ) -> Option<String> {
        let decoded = decode(&path.to_string_lossy(), bytes, expected, &mut self.problems);
        decoded.map_err(|message| self.problems.add(Diagnostic::error(named_at, message))).ok()
    }

    pub fn text(&mut self, path: &Path, named_at: Option<Span>) -> Option<SourceId> {
        let bytes = self.bytes(path, named_at)?;
        let text = self.decode(path, &bytes, &[], named_at)?;
        Some(self.sources.add(&path.to_string_lossy(), text, None))
    }

    pub fn into_error(self) -> Error {
        self.problems.into_error(Arc::new(self.sources))
    }

    fn scheme(&mut self, path: &Path) -> Option<Scheme> {
        if self.files.is_folder(path) {
            return import::swtbahn::read(path, self);
        }
        if let Some(message) = import::not_a_scheme(path) {
            self.problems.add(Diagnostic::error(None, message));
            return None;
        }
        if let Some(folder) = import::swtbahn::folder_of(path) {
            return import::swtbahn::read(folder, self);
        }
        let source = self.text(path, None)?;
        self.parse(path, source)
    }

    fn parse(&mut self, path: &Path, source: SourceId) -> Option<Scheme> {
        match Format::of(self.sources.text(source)) {
            Format::RailMl => import::railml::read(self.sources.text(source), source, &mut self.problems),
            Format::RailJson => import::railjson::read(self.sources.text(source), source, &mut self.problems),
            Format::Scheme => {
                let mut draft = yaml::read(source, path.parent().unwrap_or(Path::new("")), self)?;
                scissors::separate(&mut draft, &mut self.problems);
                Some(Scheme { file: Some(source), ..validate::validate(draft, &mut self.problems) })
            }
        }
    }

    fn finish(self, path: &Path, scheme: Option<Scheme>) -> Result<Scheme, Error> {
        let Some(mut scheme) = scheme.filter(|_| self.problems.errors() == 0) else {
            return Err(self.into_error());
        };
        scheme.path = path.to_string_lossy().into_owned();
        if scheme.name.is_empty() {
            scheme.name = path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        }
        scheme.name = printable(&scheme.name.split_whitespace().collect::<Vec<_>>().join(" ")).into_owned();
        scheme.sources = Arc::new(self.sources);
        scheme.notes = self.problems.list;
        scheme.cautions = self.problems.cautions;
        scheme.derived = self.problems.derived;
        Ok(scheme)
    }
}

impl Scheme {
    /// Reads a scheme file with the files that it names, or imports railML, RailJSON or a SWTbahn folder.
    pub fn load(path: &Path, files: &dyn Files) -> Result<Self, Error> {
        let mut reader = Reader::new(files);
        let scheme = reader.scheme(path);
        reader.finish(path, scheme)
    }

    /// As [`load`](Self::load), but a scheme file's tables are not read, so faults in them do not matter.
    pub fn load_layout(path: &Path, files: &dyn Files) -> Result<Self, Error> {
        let mut reader = Reader { tables: false, ..Reader::new(files) };
        let scheme = reader.scheme(path);
        reader.finish(path, scheme)
    }

    /// Reads a scheme, railML or RailJSON from text that names no other file. `name` labels it in messages.
    pub fn from_text(name: &str, text: &str) -> Result<Self, Error> {
        let (mut reader, path) = (Reader::without_files(), Path::new(name));
        if text.len() > limits::FILE_BYTES {
            return Err(Error::plain(format!("{name} is over the limit of {} MB", limits::FILE_BYTES >> 20)));
        }
        reader.sources.record(name, text.as_bytes());
        let source =
            reader.decode(path, text.as_bytes(), &[], None).map(|text| reader.sources.add(name, text, None));
        let scheme = source.and_then(|source| reader.parse(path, source));
        reader.finish(path, scheme)
    }
}
