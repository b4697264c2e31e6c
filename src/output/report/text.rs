//! The report for a terminal.

use super::story::Story;
use super::{Report, Verdict, styled};
use crate::analysis::blame::faults::Fault;
use crate::base::source::{Diagnostic, printable};

const WIDTH: usize = 100;

/// Text after a label, wrapped so that it hangs beside the label.
pub(super) fn hanging(label: &str, text: &str) -> String {
    let indent = label.chars().count();
    let (mut out, mut column) = (label.to_owned(), indent);
    // A flag stays on one line with its value, so that it can be copied.
    let mut in_code = false;
    let words = text.split_inclusive(|c| {
        in_code ^= c == '`';
        c == ' ' && !in_code
    });
    for word in words {
        let length = word.chars().count();
        if column + length > WIDTH && column > indent {
            out = format!("{}\n{:indent$}", out.trim_end(), "");
            column = indent;
        }
        out += word;
        column += length;
    }
    out + "\n"
}

/// Paragraphs beside their labels.
pub(super) fn labelled(facts: &[(&str, String)]) -> String {
    let width = facts.iter().map(|(label, _)| label.len() + 2).max().unwrap_or(0);
    facts.iter().map(|(label, text)| hanging(&format!("  {label:width$}"), text)).collect()
}

impl Verdict {
    pub(super) fn shouted(self, colour: bool) -> String {
        let style = match self {
            Self::Safe => "1;32",
            Self::Unsafe => "1;31",
            Self::Undecided => "1;33",
        };
        styled(&self.to_string().to_uppercase(), style, colour)
    }
}

impl Report {
    /// One line: the file, the verdict, its sentence and the count of findings.
    pub fn summary(&self, colour: bool) -> String {
        format!("{}: {}", printable(&self.scheme().path), self.verdict_line(colour))
    }

    pub(super) fn verdict_line(&self, colour: bool) -> String {
        let verdict = self.verdict().shouted(colour);
        format!("{verdict}: {} (Tables: {}.)\n", self.headline(), self.lint.tally())
    }

    /// The whole report, for a signalling engineer to read.
    pub fn text(&self, colour: bool) -> String {
        let mut out = self.verdict_line(colour) + "\n";
        let scheme = ("Scheme", format!("{} ({})", self.scheme().name, printable(&self.scheme().path)));
        let mut facts: Vec<_> = [scheme].into_iter().chain(self.facts()).collect();
        if self.verdict() == Verdict::Safe {
            facts.push(("Left out", super::wording::not_covered(self.scheme())));
        }
        out += &labelled(&facts);
        for (index, fault) in self.faults.iter().enumerate() {
            if self.faults.len() > 1 {
                let mended = if index > 0 { ", with the earlier ones mended" } else { "" };
                let heading =
                    format!("Fault {} of {}{mended}: {}", index + 1, self.faults.len(), fault.headline());
                out += &format!("\n{}\n", styled(&heading, "1", colour));
            }
            out += &self.fault_text(fault, colour);
        }
        out.extend(self.tally().map(|tally| format!("\n{tally}\n")));
        out + &self.principles_text(colour) + &self.overruns_text() + &self.lint.brief(colour)
    }

    fn fault_text(&self, fault: &Fault, colour: bool) -> String {
        let scheme = &fault.scheme;
        let mut out = format!("\n{}", Story::of(scheme, &self.lint.assumptions, &fault.accident).text("  "));
        out += &format!("\n{}", hanging("", &fault.scope()));
        out.extend(fault.advice().iter().map(|advice| format!("\n{}", hanging("", advice))));
        if let Some(plan) = &fault.blame.plan {
            let diagnostic = Diagnostic::error(plan.change.span(scheme), plan.change.complaint(scheme));
            return format!(
                "{out}\n{}",
                scheme.sources.render_as("Suspect", &diagnostic.help(plan.change.text(scheme)), colour)
            );
        }
        let Some((best, others)) = fault.blame.suspects.split_first() else {
            return out
                + "\nNo change to one table entry was found that removes this accident and keeps the routes usable.\n";
        };
        let edit = best.edits[0];
        let message = best
            .reason
            .clone()
            .unwrap_or_else(|| format!("this entry of route {} lets it happen", scheme.name(edit.route)));
        let diagnostic = Diagnostic::error(edit.span(scheme), message).help(best.fix(scheme));
        out += &format!("\n{}", scheme.sources.render_as("Suspect", &diagnostic, colour));
        out += &hanging("Fix: ", &best.proposal(scheme));
        for other in others.iter().take(2) {
            out += &hanging("Or:  ", &other.proposal(scheme));
        }
        out
    }
}
