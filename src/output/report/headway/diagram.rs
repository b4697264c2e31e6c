//! The blocking-time diagram: two trains, as close as each system lets them follow.

use askama::Template;

use crate::analysis::braking::headway::{Claim, Claimant, Headway, System};
use crate::output::report::chart::Axes;
use crate::output::report::html::{Record, STYLE, prose};

/// Points along one curve.
const POINTS: usize = 400;

struct Train {
    /// Blocks, and bands through the area.
    claims: Vec<String>,
    front: String,
}

struct Diagram {
    title: &'static str,
    summary: String,
    axes: Axes,
    trains: [Train; 2],
    /// Each with its x. One that would touch the last has no name.
    signals: Vec<(f64, String)>,
    /// Where the two trains' claims meet.
    critical: Option<Critical>,
    /// In seconds.
    headway: String,
    /// The y of each train's front as it comes onto the line.
    entering: [f64; 2],
}

struct Critical {
    from: f64,
    to: f64,
    y: f64,
    label: String,
}

#[derive(Template)]
#[template(path = "headway.html", config = "src/output/report/html/askama.toml")]
struct HeadwayPage<'a> {
    name: &'a str,
    run: String,
    findings: Vec<(&'static str, String)>,
    diagrams: Vec<Diagram>,
    record: Record,
}

impl Headway {
    /// One self-contained page, with a blocking-time diagram for each system.
    pub fn html(&self) -> String {
        let claims = || {
            self.systems()
                .flat_map(|(_, system, _)| system.blocks.iter().chain(system.positions.iter().flatten()))
        };
        let began = claims().map(|claim| claim.during[0]).fold(self.run.pass(0.0), f64::min);
        let ended = claims().map(|claim| claim.during[1]).fold(self.run.pass(self.line.length()), f64::max);
        // Both have the same scale, so that they can be compared by eye.
        let longest = self.systems().map(|(_, system, _)| system.headway()).fold(1.0, f64::max);
        let diagram = |(title, system, is_late)| {
            let axes = Axes {
                across: ("metres", self.line.length().max(1.0)),
                up: ("seconds", ended - began + longest),
                bottom: 430.0,
            };
            self.diagram(title, self.summary(system, is_late), system, axes, began)
        };
        let page = HeadwayPage {
            name: &self.scheme.name,
            run: self.run_text(),
            findings: self.findings().into_iter().map(|found| (found.code, found.message)).collect(),
            diagrams: self.systems().map(diagram).collect(),
            record: Record::of(&self.scheme, None),
        };
        page.to_string()
    }

    fn diagram(
        &self,
        title: &'static str,
        summary: String,
        system: &System,
        axes: Axes,
        began: f64,
    ) -> Diagram {
        let train = |later: f64| {
            let shown = |time: f64| time + later - began;
            let blocks = system.blocks.iter().map(|block| axes.area(block.over, block.during.map(shown)));
            let bands = system.positions.iter().map(|claims| {
                let thinned: Vec<&Claim> =
                    claims.iter().step_by(1 + claims.len() / POINTS).chain(claims.last()).collect();
                let edge =
                    |side: usize| thinned.iter().map(move |claim| (claim.over[0], shown(claim.during[side])));
                axes.points(edge(0).chain(edge(1).rev()))
            });
            let mut front: Vec<_> = self
                .run
                .0
                .iter()
                .filter(|moment| (0.0..=self.line.length()).contains(&moment.position))
                .collect();
            front.dedup_by(|next, kept| next.time - kept.time < axes.up.1 / POINTS as f64);
            Train {
                claims: bands.chain(blocks).collect(),
                front: axes.points(front.iter().map(|moment| (moment.position, shown(moment.time)))),
            }
        };
        let mut free_from = f64::MIN;
        let signals = self.line.pieces.iter().filter_map(|piece| {
            let (x, name) = (axes.x(piece.start), self.scheme.name(piece.signal?));
            let half = name.chars().count() as f64 * 4.0;
            let fits = x - half > free_from;
            free_from = if fits { x + half } else { free_from };
            Some((x, if fits { name.to_owned() } else { String::new() }))
        });
        Diagram {
            title,
            summary,
            trains: [0.0, system.headway()].map(train),
            signals: signals.collect(),
            critical: system.critical.map(|claim| Critical {
                from: axes.x(claim.over[0]),
                to: axes.x(claim.over[1]),
                y: axes.y(claim.during[1] - began),
                label: match claim.by {
                    Claimant::Block(route) => format!("critical: the block of {}", self.scheme.name(route)),
                    Claimant::Position(track) => {
                        format!("critical: {:.0} m, front on {}", claim.over[0], self.scheme.name(track))
                    }
                },
            }),
            headway: format!("{:.1} s", system.headway()),
            entering: [0.0, system.headway()].map(|later| axes.y(self.run.pass(0.0) + later - began)),
            axes,
        }
    }
}
