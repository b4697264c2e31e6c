//! `derive`: tables from a layout, verified.

use super::check::{Options, check};
use crate::analysis::derive::{Wishes, tables};
use crate::base::source::Error;
use crate::output::report::{Report, Verdict};
use crate::railway::scheme::Scheme;

/// What to put in derived tables, and how to verify them.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct DeriveOptions {
    /// How many tracks beyond its end signal a route holds as an overlap. Any gives format 2.
    pub overlap: usize,
    /// The least scheme format to write. Format 2 has sections in place of release tables.
    pub format: u8,
    /// Keep the principle `flank-protection`. The scheme then has `track_locking`, and format 3 if a signal has to be held.
    pub flank_protection: bool,
    /// Fill in the highest aspects that the principle `aspects` allows. It gives format 3.
    pub aspects: bool,
    /// How to verify the result. Its assumptions are written into the scheme.
    pub check: Options,
}

/// Derived tables, with their verification.
pub struct Derivation {
    report: Report,
}

impl Derivation {
    /// The scheme with its new tables, if they are verified safe. Its notes list the routes left out.
    pub fn scheme(&self) -> Option<&Scheme> {
        (self.report.verdict() == Verdict::Safe).then_some(&self.report.lint.scheme)
    }

    /// What was left out, and which signals have no overlap and why, ready to print.
    pub fn notes(&self, colour: bool) -> String {
        self.report.lint.scheme.notes(colour)
    }

    /// The verification, which shows the accident if the layout allows one.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

/// Replaces a scheme's tables, if it has any, with one route for each path from each signal.
pub fn derive(layout: &Scheme, options: &DeriveOptions) -> Result<Derivation, Error> {
    layout.require_fixed_block("`derive`")?;
    let wishes = Wishes {
        overlap: options.overlap,
        flank_protection: options.flank_protection,
        aspects: options.aspects,
        format: options.format,
        assume: &options.check.assume,
    };
    Ok(Derivation { report: check(&tables(layout, &wishes)?, &options.check)? })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{corridor, random_layout, shipped};
    use crate::{Assume, Length, Points};

    fn strictest(overlap: usize, flank_protection: bool) -> DeriveOptions {
        let mut options = DeriveOptions { overlap, flank_protection, ..DeriveOptions::default() };
        options.check.assume =
            Assume { length: Some(Length::Long), points: Some(Points::Keyed), ..Assume::default() };
        options
    }

    #[test]
    fn derived_tables_are_proved_safe_with_every_route_usable_and_no_finding() {
        for layout in shipped().into_iter().chain([corridor(2, 4)]) {
            for options in [strictest(0, false), strictest(1, false), strictest(0, true), strictest(2, true)]
            {
                let report = derive(&layout, &options).unwrap().report;
                assert!(report.certificate().is_some(), "{}", report.text(false));
                assert!(report.lint.findings.open.is_empty(), "{}", report.text(false));
            }
        }
    }

    #[test]
    fn overlaps_make_a_random_layout_safe_with_overruns_unless_a_note_says_where_they_cannot() {
        let (mut random, mut safe, mut options) = (fastrand::Rng::with_seed(5), 0, strictest(1, false));
        options.check.assume.rules = crate::Rules::built_in("overrun");
        for derived in (0..1500)
            .map(|_| random_layout(&mut random, 2))
            .filter(is_signalled)
            .filter_map(|layout| derive(&layout, &options).ok())
        {
            let (report, scheme) = (&derived.report, &derived.report.lint.scheme);
            let is_excused = derived.notes(false).contains("is not protected")
                || report.summary(false).contains("its own rear")
                || scheme.layout.points.iter().any(|point| point.locked_by.is_some());
            assert!(derived.scheme().is_some() || is_excused, "{}{}", scheme.to_yaml(), report.text(false));
            safe += usize::from(!is_excused);
        }
        assert!(safe > 30, "{safe}");
    }

    /// Whether no train can set off without passing a signal.
    fn is_signalled(scheme: &Scheme) -> bool {
        let layout = &scheme.layout;
        let mut origins =
            layout.tracks.iter_enumerated().filter(|(_, about)| about.is_entry() || about.is_turnback());
        origins.all(|(track, _)| {
            layout.neighbours(track).all(|next| layout.signal_at(track, Some(next)).is_some())
        })
    }

    #[test]
    fn a_corridor_has_the_routes_that_its_paths_give() {
        assert_eq!(
            [corridor(1, 2), corridor(1, 6), corridor(4, 6)].map(|scheme| scheme.routes.len()),
            [24, 64, 244]
        );
    }

    #[test]
    fn a_random_layout_gets_safe_tables_unless_it_lacks_a_signal() {
        let (mut random, mut safe) = (fastrand::Rng::with_seed(4), 0);
        for derived in
            (0..400).filter_map(|_| derive(&random_layout(&mut random, 1), &strictest(0, false)).ok())
        {
            if is_signalled(&derived.report.lint.scheme) {
                let report = &derived.report;
                assert!(derived.scheme().is_some(), "{}{}", report.lint.scheme.to_yaml(), report.text(false));
                safe += 1;
            }
        }
        assert!(safe > 200, "{safe}");
    }
}
