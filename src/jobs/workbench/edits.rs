//! Changes to the files. Each is read back before it is offered, and is refused unless it means what it should.

use std::path::{Component, Path};

use super::{Workbench, blank_text, meaning};
use crate::base::source::{Error, Files, printable};
use crate::jobs::check::Options;
use crate::jobs::derive::{DeriveOptions, derive};
use crate::jobs::fix::Overlay;
use crate::output::report::workbench::Stage;
use crate::output::write::rewrite::layout::{RenamedSheet, Renaming, Stroke, Undrawn, first_line};
use crate::output::write::rewrite::{Patches, Rewritten};
use crate::railway::scheme::Scheme;

const SHEETS: [&str; 5] = ["csv", "tsv", "xlsx", "xls", "ods"];

impl From<Undrawn> for Error {
    fn from(undrawn: Undrawn) -> Self {
        Self::plain(undrawn.0)
    }
}

fn applied(patches: &Patches, scheme: &Scheme, files: &dyn Files) -> Result<Vec<Rewritten>, Error> {
    let why = "the file has changed since it was read, or its encoding cannot hold the new text";
    patches.applied(scheme, files).ok_or_else(|| Error::plain(why))
}

/// A sheet in the scheme's own folder or below it, with or without `#SHEET`.
fn require_a_sheet_nearby(name: &str) -> Result<(), Error> {
    let path = Path::new(name.split_once('#').map_or(name, |(file, _)| file));
    let is_a_sheet =
        path.extension().is_some_and(|end| SHEETS.iter().any(|own| end.eq_ignore_ascii_case(own)));
    let is_below =
        |path: &Path| path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    if is_a_sheet && is_below(Path::new(name)) {
        return Ok(());
    }
    Err(Error::plain(format!("`{}` is no CSV file or workbook within the scheme's folder", printable(name))))
}

fn names_a_route_outside_its_tables(scheme: &Scheme) -> bool {
    let mut needs = scheme.locking_conditions.iter().flat_map(|condition| condition.needs.iter());
    let mut posts = scheme.area.iter().flat_map(|area| area.posts.values());
    scheme.principles.iter().any(|principle| principle.demand.names_a_route())
        || scheme.allowances.iter().any(|allowance| allowance.route.is_some())
        || needs.any(|need| need.route().is_some())
        || posts.any(|post| post.routes.as_ref().is_some_and(|routes| !routes.is_empty()))
}

impl Workbench {
    /// Tables that could be read before still have to be.
    fn read_back(&self, versions: &[Rewritten], files: &dyn Files) -> Result<Scheme, Error> {
        let files = Overlay { under: files, over: versions };
        if self.stage == Stage::Broken {
            Scheme::load_layout(&self.path, &files)
        } else {
            Scheme::load(&self.path, &files)
        }
    }

    pub(super) fn draw(&self, stroke: &Stroke, files: &dyn Files) -> Result<Vec<Rewritten>, Error> {
        if self.stage == Stage::New && matches!(stroke, Stroke::Line {}) {
            let comments = blank_text(&self.path, files)
                .ok_or_else(|| Error::plain("the file has changed since it was read"))?;
            let gap = if comments.is_empty() || comments.ends_with('\n') { "" } else { "\n" };
            let (path, after) =
                (self.path.to_string_lossy().into_owned(), format!("{comments}{gap}{}", first_line()));
            return Ok(vec![Rewritten { path, bytes: after.clone().into_bytes(), before: comments, after }]);
        }
        let shown = self.current()?;
        let versions =
            applied(&Patches::of_stroke(&shown.scheme, &shown.plan, stroke)?, &shown.scheme, files)?;
        self.read_back(&versions, files)?;
        Ok(versions)
    }

    pub(super) fn rename(
        &self,
        kind: &str,
        name: &str,
        to: &str,
        files: &dyn Files,
    ) -> Result<Vec<Rewritten>, Error> {
        let scheme = &self.current()?.scheme;
        if self.stage == Stage::Broken {
            return Err(Error::plain(
                "the tables cannot be read, so the name could not be changed in them: mend them first",
            ));
        }
        let renaming = Renaming::new(scheme, kind, name, to)?;
        let patches = Patches { text: renaming.in_the_scheme_file(scheme)?, sheets: Vec::new() };
        let (expected, remarks) = (meaning(&renaming.expected(scheme)), scheme.remarks().count());
        let read_back = |sheets: &[RenamedSheet]| {
            let mut versions = patches.applied(scheme, files)?;
            versions.extend(sheets.iter().filter_map(RenamedSheet::rewritten));
            let read = self.read_back(&versions, files).ok()?;
            (meaning(&read) == expected && read.remarks().count() <= remarks).then_some(versions)
        };
        let csv_files = scheme.sources.csv_files().into_iter();
        let mut sheets: Vec<_> =
            csv_files.filter_map(|source| renaming.in_a_csv_file(scheme, source, files)).collect();
        let mut versions = read_back(&sheets).ok_or_else(|| {
            Error::plain(
                "that name is in a workbook or an imported file too, or stands for something else as well, or is in text of several lines; change it in the files",
            )
        })?;
        // A field that makes no difference to the scheme is a title or a remark, and stays as it is.
        for sheet in 0..sheets.len() {
            for index in (0..sheets[sheet].fields.len()).rev() {
                if sheets[sheet].fields[index].may_be_a_remark {
                    let field = sheets[sheet].fields.remove(index);
                    match read_back(&sheets) {
                        Some(fewer) => versions = fewer,
                        None => sheets[sheet].fields.insert(index, field),
                    }
                }
            }
        }
        Ok(versions)
    }

    pub(super) fn derive(&self, files: &dyn Files, options: &Options) -> Result<Vec<Rewritten>, Error> {
        let layout = &self.current()?.scheme;
        if names_a_route_outside_its_tables(layout) {
            return Err(Error::plain(
                "a principle, an allowance, a `locked_by` or a radio signal names a route, which could be another in derived tables; take it out first",
            ));
        }
        let derivation =
            derive(layout, &DeriveOptions { check: options.clone(), ..DeriveOptions::default() })?;
        let Some(derived) = derivation.scheme() else {
            let report = derivation.report();
            let advice = report.faults.iter().flat_map(|fault| fault.advice()).collect::<Vec<_>>().join(" ");
            return Err(Error::plain(format!("no safe tables were derived. {} {advice}", report.headline())));
        };
        let versions = applied(&Patches::of_derived_tables(layout, derived)?, layout, files)?;
        let read = Scheme::load(&self.path, &Overlay { under: files, over: &versions })?;
        if read.control_rows() != derived.control_rows() || read.release_rows() != derived.release_rows() {
            return Err(Error::plain(
                "the derived tables would not be read back as they are; use `ixlcheck derive`",
            ));
        }
        Ok(versions)
    }

    pub(super) fn name_tables(
        &self,
        control: &str,
        release: Option<&str>,
        files: &dyn Files,
    ) -> Result<Vec<Rewritten>, Error> {
        std::iter::once(control).chain(release).try_for_each(require_a_sheet_nearby)?;
        let layout = &self.current()?.scheme;
        let versions = applied(&Patches::of_named_tables(layout, control, release)?, layout, files)?;
        // Faults within the sheets are shown as those of any other save are, unless good tables would go for them.
        let has_tables = layout.require_routes().is_ok();
        let read = Scheme::load(&self.path, &Overlay { under: files, over: &versions });
        match read {
            Err(error)
                if has_tables || error.problems().iter().any(|problem| problem.code == "unreadable-file") =>
            {
                Err(error)
            }
            _ => Ok(versions),
        }
    }
}
