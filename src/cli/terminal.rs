//! Standard output and standard error.

use std::io::{ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanCount, ProgressBar};

use super::Failure;

pub struct Terminal {
    pub colour: bool,
    pub error_colour: bool,
    /// Whoever was reading has gone. That is no error, and the exit code still gives the verdict.
    pub closed: bool,
}

/// A path with its control characters escaped.
pub fn shown(path: &Path) -> String {
    let escaped = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    path.to_string_lossy().chars().map(escaped).collect()
}

impl Terminal {
    pub fn new() -> Self {
        let wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        let (output, errors) = (std::io::stdout().is_terminal(), std::io::stderr().is_terminal());
        Self { colour: wanted && output, error_colour: wanted && errors, closed: false }
    }

    /// Prints a result.
    pub fn print(&mut self, bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
        let mut out = std::io::stdout().lock();
        match out.write_all(bytes.as_ref()).and_then(|()| out.flush()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.closed = true,
            Err(error) => return Err(Failure::Other(format!("cannot write to standard output: {error}"))),
            Ok(()) => {}
        }
        Ok(())
    }

    /// Prints a note or an error. If that fails there is nowhere left to say so.
    pub fn tell(&self, text: &str) {
        _ = std::io::stderr().write_all(text.as_bytes());
    }

    /// Runs a job with a line of progress, which appears on a terminal after a second.
    pub fn with_progress<T>(
        &self,
        options: &ixlcheck::Options,
        job: impl FnOnce(ixlcheck::Options) -> T,
    ) -> T {
        let mut options = options.clone();
        if !std::io::stderr().is_terminal() {
            return job(options);
        }
        let (bar, began) = (ProgressBar::new_spinner(), Instant::now());
        let line = bar.clone();
        options.watch(move |progress| {
            if began.elapsed() >= Duration::from_secs(1) {
                let (states, memory) =
                    (HumanCount(progress.states as u64), HumanBytes(progress.memory as u64));
                line.set_message(match progress.parts {
                    Some((done, all)) => {
                        format!("{} of {} done", HumanCount(done as u64), HumanCount(all as u64))
                    }
                    None => format!("Searching: {states} states, {} events deep, {memory}", progress.depth),
                });
            }
        });
        let result = job(options);
        bar.finish_and_clear();
        result
    }
}
