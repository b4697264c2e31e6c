//! `fix`: edits to the user's own files that make a scheme safe.

use std::io::{self, Cursor, Read};
use std::path::Path;

use super::check::{Options, assumptions};
use crate::analysis::blame::mend::{Mending, Remedy, Unmended, is_mended, mend, remedied};
use crate::analysis::verify::Question;
use crate::base::source::{Error, Files};
use crate::output::report::{Repair, Verdict};
use crate::output::write::rewrite::{Rewriter, Rewritten};
use crate::railway::scheme::Scheme;

/// The files as they would be.
pub(super) struct Overlay<'a> {
    pub under: &'a dyn Files,
    pub over: &'a [Rewritten],
}

impl Files for Overlay<'_> {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        match self.over.iter().rfind(|file| Path::new(&file.path) == path) {
            Some(file) => Ok(Box::new(Cursor::new(file.bytes.clone()))),
            None => self.under.open(path),
        }
    }
}

/// The scheme as it is read once one more remedy is written. None if that cannot be done.
fn written(
    scheme: &Scheme,
    remedy: Remedy,
    under: &dyn Files,
    versions: &mut Vec<Rewritten>,
) -> Option<Scheme> {
    let rewriter = Rewriter::new(scheme)?;
    let patches = match remedy {
        Remedy::Row(edit) => rewriter.row(edit.route, &edit.applied(scheme))?,
        Remedy::Plan(change) => rewriter.plan(change)?,
    };
    let (earlier, new) = (versions.len(), patches.applied(scheme, &Overlay { under, over: versions })?);
    versions.extend(new);
    let read = Scheme::load(Path::new(&scheme.path), &Overlay { under, over: versions });
    let read = read.ok().filter(|read| read.routes.len() == scheme.routes.len());
    versions.truncate(if read.is_some() { versions.len() } else { earlier });
    // No edit changes a principle, and those that were added for this run are in no file.
    read.map(|read| Scheme { principles: scheme.principles.clone(), ..read })
}

/// Each file once, from its first text to its last.
fn merged(versions: Vec<Rewritten>) -> Vec<Rewritten> {
    let mut files: Vec<Rewritten> = Vec::new();
    for version in versions {
        match files.iter_mut().find(|file| file.path == version.path) {
            Some(file) => (file.after, file.bytes) = (version.after, version.bytes),
            None => files.push(version),
        }
    }
    files
}

/// Finds edits that make a scheme safe and keep its principles, and verifies the files as they would be with them. It writes nothing.
///
/// `files` are those that the scheme was loaded from.
pub fn fix(scheme: &Scheme, files: &dyn Files, options: &Options) -> Result<Repair, Error> {
    let (assumptions, budget) = (assumptions(scheme, &options.assume)?, options.budget());
    let question = Question::new(scheme, &assumptions, &budget);
    let mut repair = Repair {
        scheme: scheme.clone(),
        verdict: Verdict::Safe,
        remedies: Vec::new(),
        principles: Vec::new(),
        files: Vec::new(),
    };
    let Mending { remedies, principles } = match options.on_threads(|| mend(&question)) {
        Ok(mending) => mending,
        Err(Unmended::NoFix) => return Ok(Repair { verdict: Verdict::Unsafe, ..repair }),
        Err(Unmended::Undecided) => return Ok(Repair { verdict: Verdict::Undecided, ..repair }),
    };
    let kept = principles.iter().filter(|own| own.holds()).count();
    repair.principles = principles;
    let (mut current, mut versions) = (scheme.clone(), Vec::new());
    for remedy in remedies {
        let read = written(&current, remedy, files, &mut versions);
        repair.remedies.push((remedy, read.is_some()));
        current = read.unwrap_or(current);
    }
    // What counts is what the new text says, and not what it was meant to.
    let by_hand: Vec<_> = repair.remedies.iter().filter(|remedy| !remedy.1).map(|remedy| remedy.0).collect();
    if versions.is_empty() || options.on_threads(|| is_mended(&question, &remedied(&current, &by_hand), kept))
    {
        repair.files = merged(versions);
    } else {
        repair.remedies.iter_mut().for_each(|remedy| remedy.1 = false);
    }
    Ok(repair)
}
