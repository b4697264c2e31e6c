//! A `.planpro` is a zip whose `content.xml` is what a `.ppxml` holds.

use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use super::State;
use crate::base::source::limits::PLAN_BYTES;
use crate::base::source::{Diagnostic, Reader, printable};
use crate::railway::scheme::Scheme;

const CONTENT: &str = "content.xml";
const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";

pub(in crate::meaning::read) struct PlanFile {
    path: PathBuf,
    state: State,
}

fn unpacked(bytes: &[u8]) -> Result<Vec<u8>, String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| error.to_string())?;
    // The crate keeps only the last of the members that share a name.
    let directory = bytes.get(archive.central_directory_start() as usize..).unwrap_or_default();
    if memchr::memmem::find_iter(directory, DIRECTORY_ENTRY).count() > archive.len() {
        return Err("two of its members have one name".into());
    }
    let member = archive.by_name(CONTENT).map_err(|_| format!("it has no `{CONTENT}` that can be opened"))?;
    // The size that an archive declares can lie.
    let mut content = Vec::new();
    member.take(PLAN_BYTES as u64 + 1).read_to_end(&mut content).map_err(|error| error.to_string())?;
    if content.len() > PLAN_BYTES {
        return Err(format!("it unpacks to over the limit of {} MB", PLAN_BYTES >> 20));
    }
    Ok(content)
}

impl PlanFile {
    /// `#start` after the name asks for the railway before the works.
    pub fn named(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_str()?;
        let (own, state) = match extension.split_once('#') {
            None => (extension, State::Target),
            Some((own, "target")) => (own, State::Target),
            Some((own, "start")) => (own, State::Start),
            Some(_) => return None,
        };
        let is_plan = ["planpro", "ppxml"].iter().any(|known| known.eq_ignore_ascii_case(own));
        is_plan.then(|| Self { path: path.with_extension(own), state })
    }

    pub fn read(&self, reader: &mut Reader) -> Option<Scheme> {
        let (mut bytes, mut name) =
            (reader.bytes_up_to(PLAN_BYTES, &self.path, None)?, self.path.to_string_lossy().into_owned());
        if bytes.starts_with(b"PK") {
            let refusal =
                |why| Diagnostic::error(None, format!("cannot read the plan {}: {why}", printable(&name)));
            bytes = unpacked(&bytes).map_err(|why| reader.problems.add(refusal(why))).ok()?;
            name = format!("{name}/{CONTENT}");
        }
        let text = reader.decode(&self.path, &bytes, &[], None)?;
        drop(bytes);
        let source = reader.sources.add(&name, text, None);
        super::read(reader.sources.text(source), source, self.state, &mut reader.problems)
    }
}
