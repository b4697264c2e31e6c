//! From a revision to test sheets: `diff`, `fix`, `why` and `tests`.

use std::path::Path;

use ixlcheck::Verdict;

use super::args::{PlainFormat, PrincipleFlags, SheetFormat, Under};
use super::check::exit_with;
use super::terminal::shown;
use super::{Ending, Exit, Failure, Session};

fn names(routes: &[String]) -> Vec<&str> {
    routes.iter().map(String::as_str).collect()
}

pub(super) fn require_a_workbook(out: Option<&Path>) -> Result<(), Failure> {
    if out.is_some_and(|out| out.extension().is_none_or(|end| !end.eq_ignore_ascii_case("xlsx"))) {
        return Err(Failure::Other(
            "--out writes a workbook, so its name has to end in .xlsx; for CSV, use `--format csv`".into(),
        ));
    }
    Ok(())
}

impl Session {
    pub(super) fn diff(
        &mut self,
        paths: [&Path; 2],
        format: PlainFormat,
        report: Option<&Path>,
        principles: &PrincipleFlags,
        under: &Under,
    ) -> Ending {
        let (mut old, new) = (self.load(paths[0])?, self.load_with(paths[1], principles)?);
        for text in &principles.texts {
            if old.add_principle(text).is_err() {
                self.terminal.tell(
                    "note: a principle names what the old scheme lacks, so it is asked only of the new one\n",
                );
            }
        }
        let options = self.options(&under.assume, &under.limits)?;
        let page = self.disk.claim_if(report)?;
        let revision =
            self.terminal.with_progress(&options, |options| ixlcheck::diff(&old, &new, &options))?;
        self.present(format, |colour| revision.text(colour), || revision.json())?;
        page.map_or(Ok(()), |page| page.write(revision.html()))?;
        Ok(exit_with(revision.report().verdict(), revision.report().principles_verdict()))
    }

    pub(super) fn fix(
        &mut self,
        path: &Path,
        write: bool,
        format: PlainFormat,
        principles: &PrincipleFlags,
        under: &Under,
    ) -> Ending {
        let (scheme, options) =
            (self.load_with(path, principles)?, self.options(&under.assume, &under.limits)?);
        let repair =
            self.terminal.with_progress(&options, |options| ixlcheck::fix(&scheme, &self.disk, &options))?;
        let files = repair.files().filter(|_| write);
        files.as_deref().map_or(Ok(()), super::disk::rewrite)?;
        let written = files.as_ref().is_some_and(|files| !files.is_empty());
        self.present(format, |_| repair.text(), || repair.json(written))?;
        self.terminal.tell(&repair.summary());
        files
            .iter()
            .flatten()
            .for_each(|file| self.terminal.tell(&format!("Wrote {}.\n", shown(Path::new(file.0)))));
        if write && files.is_none() {
            self.terminal.tell(
                "Nothing was written, so the scheme is as it was: some edits have to be made by hand.\n",
            );
            return Ok(Exit::Found);
        }
        Ok(exit_with(repair.verdict(), repair.principles_verdict()))
    }

    pub(super) fn why(
        &mut self,
        path: &Path,
        routes: &[String],
        trace: bool,
        format: PlainFormat,
        principles: &PrincipleFlags,
        under: &Under,
    ) -> Ending {
        let (scheme, options) =
            (self.load_with(path, principles)?, self.options(&under.assume, &under.limits)?);
        let reasons = self
            .terminal
            .with_progress(&options, |options| ixlcheck::why(&scheme, &names(routes), &options))?;
        self.present(format, |colour| reasons.text(trace, colour), || reasons.json(trace))?;
        Ok(match reasons.report().verdict() {
            Verdict::Safe if !reasons.is_complete() => Exit::Undecided,
            verdict => exit_with(verdict, reasons.report().principles_verdict()),
        })
    }

    pub(super) fn tests(
        &mut self,
        path: &Path,
        routes: &[String],
        format: Option<SheetFormat>,
        out: Option<&Path>,
        under: &Under,
    ) -> Ending {
        require_a_workbook(out)?;
        let (scheme, options) = (self.load(path)?, self.options(&under.assume, &under.limits)?);
        let target = self.disk.claim_if(out)?;
        let Some(sheets) = self
            .terminal
            .with_progress(&options, |options| ixlcheck::tests(&scheme, &names(routes), &options))?
        else {
            self.terminal.tell("The time limit was reached, so no tests were written.\n");
            return Ok(Exit::Undecided);
        };
        if sheets.is_unsafe() {
            self.terminal.tell("warning: these tables are unsafe, and so is an interlocking that passes their tests; check the scheme first\n");
        }
        if let Some(target) = &target {
            target.write(sheets.workbook()?)?;
        }
        self.terminal.print(match format {
            None if target.is_some() => sheets.summary(),
            None | Some(SheetFormat::Text) => sheets.text(),
            Some(SheetFormat::Csv) => sheets.csv(),
            Some(SheetFormat::Json) => sheets.json(),
        })?;
        Ok(Exit::Fine)
    }
}
