//! Opens the user's files, and keeps their text for messages.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::{Diagnostic, Error, Problems, SourceId, Sources, Span, decode, limits, printable};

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
    pub files: &'a dyn Files,
    pub sources: Sources,
    pub problems: Problems,
}

impl<'a> Reader<'a> {
    pub fn new(files: &'a dyn Files) -> Self {
        Self { files, sources: Sources::default(), problems: Problems::default() }
    }

    pub fn without_files() -> Self {
        Self::new(&NoFiles)
    }

    pub fn bytes(&mut self, path: &Path, named_at: Option<Span>) -> Option<Vec<u8>> {
        self.bytes_up_to(limits::FILE_BYTES, path, named_at)
    }

    pub fn bytes_up_to(&mut self, most: usize, path: &Path, named_at: Option<Span>) -> Option<Vec<u8>> {
        let name = path.to_string_lossy();
        let mut bytes = Vec::new();
        let problem =
            match self.files.open(path).and_then(|file| file.take(most as u64 + 1).read_to_end(&mut bytes)) {
                Ok(size) if size <= most => {
                    self.sources.record(&name, &bytes);
                    return Some(bytes);
                }
                Ok(_) => format!("{} is over the limit of {} MB for one file", printable(&name), most >> 20),
                Err(error) => format!("cannot read {}: {error}", printable(&name)),
            };
        self.problems.add(Diagnostic::error(named_at, problem).code("unreadable-file"));
        None
    }

    pub fn decode(
        &mut self,
        path: &Path,
        bytes: &[u8],
        expected: &[&str],
        named_at: Option<Span>,
    ) -> Option<String> {
        let decoded = decode(&path.to_string_lossy(), bytes, expected, &mut self.problems);
        let (text, encoding) =
            decoded.map_err(|message| self.problems.add(Diagnostic::error(named_at, message))).ok()?;
        self.sources.encodings.push((path.to_string_lossy().into_owned(), encoding));
        Some(text)
    }

    pub fn text(&mut self, path: &Path, named_at: Option<Span>) -> Option<SourceId> {
        let bytes = self.bytes(path, named_at)?;
        let text = self.decode(path, &bytes, &[], named_at)?;
        Some(self.sources.add(&path.to_string_lossy(), text, None))
    }

    pub fn into_error(self) -> Error {
        self.problems.into_error(Arc::new(self.sources))
    }
}
