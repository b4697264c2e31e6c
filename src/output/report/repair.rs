//! The edits that make a scheme safe, as a unified diff and in words.

use serde_json::{Value, json};

use super::Verdict;
use super::json::line;
use crate::analysis::blame::mend::{Remedy, remedied};
use crate::analysis::principles::{Judgement, PrincipleVerdict, overall};
use crate::base::source::{Location, count, is_unprintable, printable};
use crate::output::write::rewrite::{Rewriter, Rewritten, SheetPatch};
use crate::railway::scheme::Scheme;

/// The edits that make a scheme safe.
pub struct Repair {
    pub(crate) scheme: Scheme,
    pub(crate) verdict: Verdict,
    /// Each with whether it is in the rewritten files.
    pub(crate) remedies: Vec<(Remedy, bool)>,
    /// As they are judged with every edit made.
    pub(crate) principles: Vec<Judgement>,
    pub(crate) files: Vec<Rewritten>,
}

/// What a remedy comes to in sheets.
pub(super) fn sheet_patches(scheme: &Scheme, remedy: Remedy) -> Vec<SheetPatch> {
    let Remedy::Row(edit) = remedy else { return Vec::new() };
    let patches = Rewriter::new(scheme).and_then(|own| own.row(edit.route, &edit.applied(scheme)));
    patches.unwrap_or_default().sheets
}

impl Repair {
    /// That of the scheme with every edit made. It is unsafe if no fix was found.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// That of the worst principle, with every edit made.
    pub fn principles_verdict(&self) -> PrincipleVerdict {
        overall(&self.principles)
    }

    /// Each file to change, with its new bytes. None if some edit has to be made by hand, as in a workbook.
    pub fn files(&self) -> Option<Vec<(&str, &[u8])>> {
        let files = self.files.iter().map(|file| (file.path.as_str(), &file.bytes[..]));
        self.remedies.iter().all(|remedy| remedy.1).then(|| files.collect())
    }

    /// Each edit's place and words, with whether it is in the diff.
    pub(super) fn edits(&self) -> Vec<(Location, String, Remedy, bool)> {
        let all: Vec<Remedy> = self.remedies.iter().map(|remedy| remedy.0).collect();
        let edit = |(index, &(remedy, written)): (usize, &(Remedy, bool))| {
            let scheme = remedied(&self.scheme, &all[..index]);
            let (mut span, mut text) = match remedy {
                Remedy::Row(edit) => (edit.span(&scheme), edit.text(&scheme)),
                Remedy::Plan(change) => (change.span(&scheme), change.text(&scheme)),
            };
            // A release entry that is new has no cell yet, and would mean something else in its route's row.
            let patches = if written { Vec::new() } else { sheet_patches(&scheme, remedy) };
            for patch in &patches {
                if let Some(row) = patch.new_row() {
                    text += &format!(", with a new row `{row}` in the release table");
                    if patches.len() == 1 {
                        span = patch.span;
                    }
                }
            }
            (scheme.sources.locate(span), text, remedy, written)
        };
        self.remedies.iter().enumerate().map(edit).collect()
    }

    pub(super) fn diff(&self) -> String {
        let diff = |file: &Rewritten| {
            let path = printable(&file.path);
            similar::TextDiff::from_lines(&file.before, &file.after)
                .unified_diff()
                .header(&path, &path)
                .to_string()
        };
        self.files.iter().map(diff).collect()
    }

    /// A unified diff, and after it each edit that has to be made by hand, at its place.
    pub fn text(&self) -> String {
        let shown = |c: char| if is_unprintable(c) && !"\n\r\t".contains(c) { '\u{fffd}' } else { c };
        let by_hand = self
            .edits()
            .into_iter()
            .filter(|edit| !edit.3)
            .map(|(place, text, ..)| format!("{place}: {text}\n"));
        self.diff().chars().map(shown).collect::<String>() + &by_hand.collect::<String>()
    }

    /// What the diff does and what came of verifying it, in words.
    pub fn summary(&self) -> String {
        let edits = self
            .edits()
            .into_iter()
            .filter(|edit| edit.3)
            .map(|(place, text, ..)| format!("{place}: {text}\n"));
        edits.collect::<String>() + &self.outcome()
    }

    pub(super) fn outcome(&self) -> String {
        let outcome = match (self.verdict, self.remedies.len()) {
            (Verdict::Safe, 0) if self.principles_verdict() != PrincipleVerdict::Holds => "it is safe".into(),
            (Verdict::Safe, 0) => "it is safe, and needs no edit".into(),
            (Verdict::Safe, edits) => format!("verified safe with {}", count(edits, "edit")),
            (Verdict::Unsafe, _) => {
                "it is unsafe, and no fix was found; `ixlcheck --all` shows each accident".into()
            }
            (Verdict::Undecided, _) => {
                "a limit was reached, so no fix is offered; this does not show that it is safe".into()
            }
        };
        let left = self.principles.iter().filter(|own| !own.holds()).map(|own| {
            let principle = own.principle.demand.text(&self.scheme);
            if own.fails() {
                format!("No fix was found that makes `{principle}` hold.\n")
            } else {
                format!("`{principle}` is undecided, so no fix is offered for it.\n")
            }
        });
        format!("{}: {outcome}.\n{}", printable(&self.scheme.path), left.collect::<String>())
    }

    /// One JSON object, on one line. `written` says whether the caller has saved the files.
    pub fn json(&self, written: bool) -> String {
        let scheme = &self.scheme;
        let edits = self.edits().into_iter().map(|(location, fix, remedy, in_diff)| {
            let edit = if let Remedy::Row(edit) = remedy { Some(edit) } else { None };
            json!({
                "route": edit.map(|edit| scheme.name(edit.route)),
                "column": edit.map(|edit| edit.column(scheme).name()),
                "item": edit.map(|edit| edit.item(scheme)),
                "fix": fix,
                "location": location,
                "by_hand": !in_diff,
            })
        });
        let principles = self.principles.iter().map(
            |own| json!({"principle": own.principle.demand.text(scheme), "verdict": own.verdict.to_string()}),
        );
        line(&json!({
        "scheme": scheme.path, "verdict": self.verdict.to_string(), "principles": principles.collect::<Value>(),
        "edits": edits.collect::<Value>(), "diff": self.diff(), "written": written,
        }))
    }
}
