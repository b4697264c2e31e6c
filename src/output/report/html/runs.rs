//! What the page tells and plays: accidents, or else the principles and their runs. Text that has names in it is HTML.

use serde::Serialize;

use super::frames::PlayedRun;
use super::links::Links;
use super::tables::ShownFix;
use crate::analysis::blame::Suspect;
use crate::analysis::blame::faults::Fault;
use crate::analysis::principles::PrincipleVerdict;
use crate::output::draw::Plan;
use crate::output::report::Report;
use crate::output::report::story::Story;
use crate::railway::scheme::{Edit, Scheme};

pub(super) struct RunView {
    /// Its name in the list of runs.
    pub label: String,
    pub headline: String,
    pub scope: String,
    pub steps: Vec<Step>,
    pub advice: Vec<String>,
    pub fixes: Vec<LinkedFix>,
}

#[derive(Serialize)]
pub(in crate::output::report) struct Step {
    /// "7." or "2-310."
    pub number: String,
    pub text: String,
}

#[derive(Serialize)]
pub(in crate::output::report) struct LinkedFix {
    pub proposal: String,
    /// That of the cell, on the page and in the file.
    pub address: String,
    pub place: String,
}

pub(super) struct ToldRun {
    pub view: RunView,
    pub played: PlayedRun,
}

pub(super) struct PrincipleRow {
    pub name: String,
    pub reason: Option<String>,
    pub verdict: PrincipleVerdict,
    pub text: String,
    pub fix: Option<LinkedFix>,
    pub why_no_fix: Option<String>,
}

pub(in crate::output::report) fn steps(story: &Story, links: &Links) -> Vec<Step> {
    story
        .lines
        .iter()
        .map(|(events, text)| Step { number: Story::number(events), text: links.prose(text) })
        .collect()
}

impl LinkedFix {
    fn of(scheme: &Scheme, links: &Links, edit: Edit, proposal: String) -> Self {
        Self {
            proposal: links.prose(proposal),
            address: links.entry_address(edit.route, edit.column(scheme), &edit.item(scheme)),
            place: scheme.sources.locate(edit.span(scheme)).to_string(),
        }
    }

    pub fn best_of(fault: &Fault, links: &Links) -> Vec<Self> {
        let linked =
            |own: &Suspect| Self::of(&fault.scheme, links, own.edits[0], own.proposal(&fault.scheme));
        fault.blame.suspects.iter().take(3).map(linked).collect()
    }
}

impl Report {
    /// Those that show something wrong come first.
    pub(super) fn runs(&self, plan: &Plan, links: &Links) -> Vec<ToldRun> {
        let (scheme, made, mut runs) = (self.scheme(), &self.lint.assumptions, Vec::new());
        for (index, fault) in self.faults.iter().enumerate() {
            let story = Story::of(&fault.scheme, made, &fault.accident);
            let label = format!("Fault {}", index + 1);
            let headline = if self.faults.len() > 1 {
                format!("{label}: {}", fault.headline())
            } else {
                fault.headline()
            };
            let view = RunView {
                headline: links.prose(headline),
                label,
                scope: fault.scope(),
                steps: steps(&story, links),
                advice: fault.advice().into_iter().map(|advice| links.prose(advice)).collect(),
                fixes: LinkedFix::best_of(fault, links),
            };
            let played = PlayedRun::of(&fault.scheme, made, plan, &story, Some(fault.accident.hazard.track));
            runs.push(ToldRun { view, played });
        }
        let mut judged: Vec<_> = self.judged().collect();
        judged.sort_by_key(|own| own.judgement.holds());
        for own in judged {
            let Some(story) = own.story() else { continue };
            let fixes = own
                .blame
                .fix
                .iter()
                .map(|fix| LinkedFix::of(scheme, links, fix.edits[0], fix.proposal(scheme)));
            let view = RunView {
                label: own.name(),
                headline: links.prose(format!("Principle {}: {}", own.judgement.verdict, own.name())),
                scope: own.text(),
                steps: steps(&story, links),
                advice: Vec::new(),
                fixes: fixes.collect(),
            };
            let played = PlayedRun::of(scheme, &own.judgement.assumptions(made), plan, &story, None);
            runs.push(ToldRun { view, played });
        }
        runs
    }

    pub(super) fn principle_rows(&self, links: &Links) -> Vec<PrincipleRow> {
        let scheme = self.scheme();
        let rows = self.judged().map(|own| PrincipleRow {
            name: links.prose(own.name()),
            reason: own.judgement.principle.reason.clone(),
            verdict: own.judgement.verdict,
            text: links.prose(own.text()),
            fix: own
                .blame
                .fix
                .as_ref()
                .map(|fix| LinkedFix::of(scheme, links, fix.edits[0], fix.proposal(scheme))),
            why_no_fix: (own.blame.fix.is_none() && own.judgement.fails())
                .then(|| own.why_no_fix().to_owned()),
        });
        rows.collect()
    }

    pub(super) fn shown_fixes(&self) -> Vec<ShownFix<'_>> {
        let (scheme, mut fixes) = (self.scheme(), Vec::new());
        for fault in &self.faults {
            if let Some(best) = fault.blame.suspects.first() {
                fixes.push(ShownFix {
                    scheme: &fault.scheme,
                    edits: &best.edits,
                    proposal: best.proposal(&fault.scheme),
                });
            }
        }
        for fix in self.principle_blames.iter().filter_map(|blame| blame.fix.as_ref()) {
            fixes.push(ShownFix { scheme, edits: &fix.edits, proposal: fix.proposal(scheme) });
        }
        fixes
    }
}
