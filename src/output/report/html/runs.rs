//! What the page tells and plays: accidents, or else the principles and their runs.

use super::scene::Run;
use super::tables::ShownFix;
use crate::analysis::principles::PrincipleVerdict;
use crate::output::report::Report;
use crate::output::report::story::Story;

pub(super) struct RunView {
    /// Its name in the list of runs.
    pub label: String,
    pub headline: String,
    pub scope: String,
    /// Each line's number or numbers, and its text.
    pub steps: Vec<(String, String)>,
    pub advice: Vec<String>,
    pub fixes: Vec<String>,
}

pub(super) struct ToldRun<'a> {
    pub view: RunView,
    pub played: Run<'a>,
}

pub(super) struct PrincipleRow {
    pub name: String,
    pub reason: Option<String>,
    pub verdict: PrincipleVerdict,
    pub text: String,
    /// The fix, or why there is none.
    pub fix: Option<String>,
}

fn steps(story: &Story) -> Vec<(String, String)> {
    story.lines.iter().map(|(events, text)| (Story::number(events), text.clone())).collect()
}

impl Report {
    /// Those that show something wrong come first.
    pub(super) fn runs(&self) -> Vec<ToldRun<'_>> {
        let (made, mut runs) = (&self.lint.assumptions, Vec::new());
        for (index, fault) in self.faults.iter().enumerate() {
            let story = Story::of(&fault.scheme, made, &fault.accident);
            let label = format!("Fault {}", index + 1);
            let best = fault.blame.suspects.iter().take(3);
            let view = RunView {
                headline: if self.faults.len() > 1 {
                    format!("{label}: {}", fault.headline())
                } else {
                    fault.headline()
                },
                label,
                scope: fault.scope(),
                steps: steps(&story),
                advice: fault.advice(),
                fixes: best.map(|suspect| suspect.proposal(&fault.scheme)).collect(),
            };
            let accident = Some(fault.accident.hazard.track);
            runs.push(ToldRun {
                view,
                played: Run { scheme: &fault.scheme, assumptions: made.clone(), story, accident },
            });
        }
        let mut judged: Vec<_> = self.judged().collect();
        judged.sort_by_key(|own| own.judgement.holds());
        for own in judged {
            let Some(story) = own.story() else { continue };
            let view = RunView {
                label: own.name(),
                headline: format!("Principle {}: {}", own.judgement.verdict, own.name()),
                scope: own.text(),
                steps: steps(&story),
                advice: Vec::new(),
                fixes: own.blame.fix.iter().map(|fix| fix.proposal(self.scheme())).collect(),
            };
            let assumptions = own.judgement.assumptions(made);
            runs.push(ToldRun {
                view,
                played: Run { scheme: self.scheme(), assumptions, story, accident: None },
            });
        }
        runs
    }

    pub(super) fn principle_rows(&self) -> Vec<PrincipleRow> {
        let rows = self.judged().map(|own| PrincipleRow {
            name: own.name(),
            reason: own.judgement.principle.reason.clone(),
            verdict: own.judgement.verdict,
            text: own.text(),
            fix: match &own.blame.fix {
                Some(fix) => Some(format!("Fix: {}", fix.proposal(self.scheme()))),
                None => own.judgement.fails().then(|| own.why_no_fix().to_owned()),
            },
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
