//! Reading a scheme.

use std::path::Path;

use crate::analysis::lint::check_allowable;
use crate::base::source::{Error, Files, Reader, limits, printable};
use crate::meaning::read::{self, Part};
use crate::railway::scheme::{Allowance, GIVEN_PRINCIPLE, Scheme};

impl Scheme {
    /// Reads a scheme file with the files that it names, or imports railML, RailJSON or a SWTbahn folder.
    pub fn load(path: &Path, files: &dyn Files) -> Result<Self, Error> {
        load(path, Part::Whole, files)
    }

    /// As [`load`](Self::load), but a scheme file's tables are not read, so faults in them do not matter.
    pub fn load_layout(path: &Path, files: &dyn Files) -> Result<Self, Error> {
        load(path, Part::Layout, files)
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
        let scheme = source.and_then(|source| read::parse(path, source, Part::Whole, &mut reader));
        finish(path, scheme, reader)
    }

    /// The same railway in the newest scheme format, with the same verdicts.
    ///
    /// Its [`notes`](Self::notes) say what had to be written so as to keep the old meaning.
    pub fn migrated(&self) -> Self {
        crate::analysis::migrate::migrated(self)
    }

    /// Adds a principle, such as `no-deadlock` or `never: 3A proceed; 4A proceed`, as an entry of `principles` does.
    pub fn add_principle(&mut self, text: &str) -> Result<(), Error> {
        let principle = read::principle(GIVEN_PRINCIPLE, text, self)?;
        self.principles.push(principle);
        Ok(())
    }

    /// Accepts a rule's warnings about one item, or about all, as an `allow` entry does.
    pub fn allow(&mut self, rule: &str, item: Option<&str>, reason: &str) -> Result<(), Error> {
        check_allowable(rule, None).map_err(|refusal| self.error(refusal))?;
        let (item, reason) = (item.map(|item| printable(item).into_owned()), printable(reason).into_owned());
        self.allowances.push(Allowance { rule: rule.into(), span: None, route: None, item, reason });
        Ok(())
    }
}

fn load(path: &Path, part: Part, files: &dyn Files) -> Result<Scheme, Error> {
    let mut reader = Reader::new(files);
    let scheme = read::open(path, part, &mut reader);
    finish(path, scheme, reader)
}

/// The readers know no lint rule, so the names under `allow` are checked here.
fn finish(path: &Path, scheme: Option<Scheme>, mut reader: Reader) -> Result<Scheme, Error> {
    for allowance in scheme.iter().flat_map(|scheme| &scheme.allowances) {
        if let Err(refusal) = check_allowable(&allowance.rule, allowance.span) {
            reader.problems.add(refusal);
        }
    }
    read::finish(path, scheme, reader)
}
