//! The commands that turn one scheme into something else.

use std::io::{IsTerminal, Read};
use std::path::Path;

use clap::CommandFactory;
use ixlcheck::{DeriveOptions, Files, Peer, Scheme};

use super::args::{self, Language, PlainFormat, TableFormat};
use super::terminal::shown;
use super::{Ending, Exit, Failure, Session};

const CERTIFICATE_BYTES: u64 = 1 << 30;

impl Session {
    fn done(&mut self, result: impl AsRef<[u8]>) -> Ending {
        self.terminal.print(result).map(|()| Exit::Fine)
    }

    pub(super) fn explain(&mut self, name: Option<&str>) -> Ending {
        self.done(ixlcheck::explain(name)?)
    }

    pub(super) fn import(&mut self, path: &Path, migrates: bool) -> Ending {
        let scheme = Scheme::load(path, &self.disk)?;
        let scheme = self.with_notes(if migrates { scheme.migrated() } else { scheme });
        self.done(scheme.to_yaml())
    }

    pub(super) fn schema(&mut self) -> Ending {
        self.done(ixlcheck::schema())
    }

    pub(super) fn derive(&mut self, args: &args::Derive) -> Ending {
        // Tables that can be read are, so that their files count as inputs and are not written over.
        let layout = Scheme::load(&args.scheme, &self.disk)
            .or_else(|_| Scheme::load_layout(&args.scheme, &self.disk))?;
        let check = self.options(&args.assume, &args.limits)?;
        let derivation = self.terminal.with_progress(&check, |check| {
            let mut options = DeriveOptions::default();
            (options.overlap, options.flank_protection, options.check) =
                (args.overlap.unwrap_or(0), args.flank, check);
            (options.format, options.aspects) = (args.scheme_format, args.aspects);
            ixlcheck::derive(&layout, &options)
        })?;
        let (report, colour) = (derivation.report(), self.terminal.error_colour);
        let Some(scheme) = derivation.scheme() else {
            self.terminal
                .tell("error: the derived tables could not be verified safe, so they are not printed\n");
            self.terminal.tell(&(derivation.notes(colour) + &report.text(colour)));
            return Ok(super::check::exit_of(report.verdict()));
        };
        self.terminal.tell(&(scheme.notes(colour) + &report.summary(colour)));
        match (&args.csv, args.format) {
            (Some(folder), _) => self.write_tables(scheme, folder),
            (None, TableFormat::Csv) => self.done(scheme.control_table_csv()),
            (None, TableFormat::Yaml) => self.done(scheme.to_yaml()),
        }
    }

    fn write_tables(&mut self, scheme: &Scheme, folder: &Path) -> Ending {
        std::fs::create_dir_all(folder)
            .map_err(|error| Failure::Other(format!("cannot make {}: {error}", shown(folder))))?;
        let (control, release) = (folder.join("control_table.csv"), folder.join("release_tables.csv"));
        let targets = (self.disk.claim(&control)?, self.disk.claim(&release)?);
        targets.0.write(scheme.control_table_csv())?;
        targets.1.write(scheme.release_tables_csv())?;
        self.done(scheme.to_yaml_naming(&control.to_string_lossy(), &release.to_string_lossy()))
    }

    pub(super) fn export(&mut self, language: Language, path: &Path, assume: &args::AssumeFlags) -> Ending {
        if language == Language::Aiger && std::io::stdout().is_terminal() {
            return Err(Failure::Other("AIGER is binary: send it to a file, as with `> model.aig`".into()));
        }
        let peer = if language == Language::Aiger { Peer::Aiger } else { Peer::Promela };
        let model = ixlcheck::export(&self.load(path)?, &self.assume(assume)?, peer)?;
        self.done(model)
    }

    pub(super) fn certify(
        &mut self,
        path: &Path,
        certificate: &Path,
        principles: &args::PrincipleFlags,
        assume: &args::AssumeFlags,
    ) -> Ending {
        let scheme = self.load_with(path, principles)?;
        scheme.require_fixed_block("`certify`")?;
        let mut bytes = Vec::new();
        let read =
            self.disk.open(certificate).and_then(|file| file.take(CERTIFICATE_BYTES).read_to_end(&mut bytes));
        read.map_err(|error| Failure::Other(format!("cannot read {}: {error}", shown(certificate))))?;
        let outcome = ixlcheck::certify_under(&scheme, &bytes, &self.assume(assume)?);
        self.terminal.print(match &outcome {
            Ok(shown_safe) => {
                format!("ACCEPTED: {} certifies {}.\n{shown_safe}\n", shown(certificate), shown(path))
            }
            Err(refusal) => {
                format!("REFUSED: {} does not certify {}: {refusal}.\n", shown(certificate), shown(path))
            }
        })?;
        Ok(Exit::found_if(outcome.is_err()))
    }

    pub(super) fn draw(&mut self, path: &Path, output: Option<&Path>) -> Ending {
        let svg = ixlcheck::draw(&self.load_layout(path)?);
        match self.disk.claim_if(output)? {
            Some(target) => target.write(&svg).map(|()| Exit::Fine),
            None => self.done(svg),
        }
    }

    pub(super) fn braking(&mut self, path: &Path, format: PlainFormat, report: Option<&Path>) -> Ending {
        let scheme = self.load(path)?;
        let page = self.disk.claim_if(report)?;
        let braking = ixlcheck::braking(&scheme)?;
        self.present(format, |colour| braking.text(colour), || braking.json())?;
        page.map_or(Ok(()), |page| page.write(braking.html()))?;
        Ok(Exit::found_if(!braking.passed()))
    }

    pub(super) fn completions(&mut self, shell: clap_complete::Shell) -> Ending {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut args::Cli::command(), "ixlcheck", &mut script);
        self.done(script)
    }
}
