//! `check` and `lint`, on one scheme or several.

use std::path::{Path, PathBuf};

use ixlcheck::{Engine, Lint, Options, PrincipleVerdict, Sarif, Scheme, Severity, Verdict};

use super::args::{self, Format};
use super::terminal::shown;
use super::{Ending, Exit, Failure, Session};

pub(super) fn exit_of(verdict: Verdict) -> Exit {
    match verdict {
        Verdict::Safe => Exit::Fine,
        Verdict::Unsafe => Exit::Found,
        _ => Exit::Undecided,
    }
}

/// The principles count only once the scheme is safe.
pub(super) fn exit_with(verdict: Verdict, principles: PrincipleVerdict) -> Exit {
    match principles {
        _ if verdict != Verdict::Safe => exit_of(verdict),
        PrincipleVerdict::Holds => Exit::Fine,
        PrincipleVerdict::Fails => Exit::Found,
        _ => Exit::Undecided,
    }
}

fn denied(lint: &Lint, flags: &args::FindingsFlags) -> bool {
    flags.deny.is_some() && lint.count(Severity::Error) + lint.count(Severity::Warning) > 0
}

impl Session {
    /// The reader's warnings are not told here, since they come back as findings.
    fn load_for_findings(&mut self, path: &Path, flags: &args::FindingsFlags) -> Result<Scheme, Failure> {
        let mut scheme = flags.principles.added_to(Scheme::load(path, &self.disk)?)?;
        for allowed in &flags.allow {
            let (rule, item) =
                allowed.split_once('=').map_or((allowed.as_str(), None), |(rule, item)| (rule, Some(item)));
            scheme.allow(rule, item, "allowed on the command line")?;
        }
        self.terminal.tell(&scheme.notes_without_findings(self.terminal.error_colour));
        Ok(scheme)
    }

    /// Runs a job on every scheme, whatever became of the others.
    fn each(
        &mut self,
        schemes: &[PathBuf],
        format: Format,
        mut job: impl FnMut(&mut Self, &Path, &mut Sarif) -> Ending,
    ) -> Ending {
        let (mut sarif, mut exits) = (Sarif::default(), Vec::new());
        let mut has_results = false;
        for path in schemes {
            let outcome = job(self, path, &mut sarif);
            if let Err(Failure::Input(error)) = &outcome {
                sarif.add_error(path, error);
                if format == Format::Text && schemes.len() > 1 {
                    self.terminal.print(format!("{}: BAD INPUT\n", shown(path)))?;
                }
            }
            has_results |= !matches!(outcome, Err(Failure::Other(_)));
            exits.push(self.settle(outcome));
        }
        if format == Format::Sarif && has_results {
            self.terminal.print(sarif.to_string())?;
        }
        Ok(exits.into_iter().max().unwrap_or(Exit::Fine))
    }

    pub(super) fn check(&mut self, args: &args::Check) -> Ending {
        if args.schemes.len() > 1
            && [&args.report, &args.certificate, &args.log].iter().any(|output| output.is_some())
        {
            return Err(Failure::Other("--report, --certificate and --log take one scheme at a time".into()));
        }
        let mut options = self.options(&args.assume, &args.limits)?;
        options.all = args.all;
        options.engine = match args.engine {
            args::Engine::Auto => Engine::Auto,
            args::Engine::Search => Engine::Search,
            args::Engine::Prove => Engine::Prove,
        };
        self.each(&args.schemes, args.findings.format, |session, path, sarif| {
            session.check_one(path, args, &options, sarif)
        })
    }

    fn check_one(&mut self, path: &Path, args: &args::Check, options: &Options, sarif: &mut Sarif) -> Ending {
        let (began, mut options) = (std::time::Instant::now(), options.clone());
        let scheme = self.load_for_findings(path, &args.findings)?;
        options.timeout = options.timeout.map(|timeout| timeout.saturating_sub(began.elapsed()));
        for (flag, _) in [("`--certificate`", &args.certificate), ("`--log`", &args.log)]
            .iter()
            .filter(|own| own.1.is_some())
        {
            scheme.require_fixed_block(flag)?;
        }
        let page = self.disk.claim_if(args.report.as_deref())?;
        let certificate = self.disk.claim_if(args.certificate.as_deref())?;
        let log = self.disk.claim_if(args.log.as_deref())?;
        let report = self.terminal.with_progress(&options, |options| ixlcheck::check(&scheme, &options))?;
        let colour = self.terminal.colour;
        match args.findings.format {
            Format::Text if args.schemes.len() > 1 => self.terminal.print(report.summary(colour))?,
            Format::Text => self.terminal.print(report.text(colour))?,
            Format::Json => self.terminal.print(report.json())?,
            Format::Sarif => sarif.add_report(&report),
        }
        if let Some(page) = page {
            page.write(report.html())?;
        }
        let verdict = report.verdict();
        match certificate.map(|target| (target, report.certificate())) {
            Some((target, Some(text))) => target.write(&text)?,
            Some(_) if report.is_unchecked() => {
                self.terminal.tell("note: there is no certificate, because the model was too big to check\n");
            }
            Some(_) if verdict == Verdict::Safe => {
                self.terminal.tell(
                    "note: there is no certificate, because only the search showed that the scheme is safe\n",
                );
            }
            Some(_) => self
                .terminal
                .tell(&format!("note: there is no certificate, because the verdict is {verdict}\n")),
            None => {}
        }
        match log.map(|target| (target, report.log())) {
            Some((target, Some(text))) => target.write(&text)?,
            Some(_) => self.terminal.tell("note: no log was written, because there is no counterexample\n"),
            None => {}
        }
        Ok(exit_with(verdict, report.principles_verdict())
            .max(Exit::found_if(denied(report.lint(), &args.findings))))
    }

    pub(super) fn lint(
        &mut self,
        schemes: &[PathBuf],
        assume: &args::AssumeFlags,
        flags: &args::FindingsFlags,
    ) -> Ending {
        let assume = self.assume(assume)?;
        self.each(schemes, flags.format, |session, path, sarif| {
            let lint = ixlcheck::lint(&session.load_for_findings(path, flags)?, &assume)?;
            match flags.format {
                Format::Text => session.terminal.print(lint.text(session.terminal.colour))?,
                Format::Json => session.terminal.print(lint.json())?,
                Format::Sarif => sarif.add_lint(&lint),
            }
            Ok(Exit::found_if(lint.count(Severity::Error) > 0 || denied(&lint, flags)))
        })
    }
}
