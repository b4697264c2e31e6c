//! A text file as it is on disk, so that it can be changed in one place and stay the same in all others.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::{Files, SourceId, Sources, limits, sha256};

pub(crate) struct Original {
    /// With its own line ends, and its byte order mark as a character.
    pub text: String,
    encoding: &'static Encoding,
}

impl Original {
    /// None if the file has changed since it was read, or would not come back as the same bytes.
    pub fn open(sources: &Sources, id: SourceId, files: &dyn Files) -> Option<Self> {
        let (path, mut bytes) = (sources.path(id), Vec::new());
        files.open(Path::new(path)).ok()?.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).ok()?;
        sources.inputs.iter().find(|input| input.path == path && input.sha256 == sha256(&bytes))?;
        let encoding = sources.encodings.iter().find(|own| own.0 == path)?.1;
        let original = Self { text: encoding.decode_without_bom_handling(&bytes).0.into_owned(), encoding };
        (original.encoded(&original.text)? == bytes).then_some(original)
    }

    /// None if the file's code page lacks a character.
    pub fn encoded(&self, text: &str) -> Option<Vec<u8>> {
        // encoding_rs writes no UTF-16.
        if self.encoding == UTF_16LE {
            return Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        } else if self.encoding == UTF_16BE {
            return Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        let (bytes, _, lacking) = self.encoding.encode(text);
        (!lacking).then(|| bytes.into_owned())
    }

    pub fn line_end(&self) -> &'static str {
        ["\r\n", "\n", "\r"].into_iter().find(|end| self.text.contains(end)).unwrap_or("\n")
    }

    /// Where an offset of the text as it was read lies in this one.
    pub fn offset(&self, read: usize) -> usize {
        let (bytes, mut at) =
            (self.text.as_bytes(), self.text.len() - self.text.trim_start_matches('\u{feff}').len());
        for _ in 0..read {
            at += if bytes[at.min(bytes.len())..].starts_with(b"\r\n") { 2 } else { 1 };
        }
        at
    }
}
