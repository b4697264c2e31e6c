//! Flank protection: what each point asks for while a train runs over it.

use super::diamonds;
use super::layout::Station;
use super::objects::Object;
use super::routes::{add_lock, add_name};
use super::topology::{Passing, lie_of, side_of};
use crate::base::source::{Concern, Name, Problems};
use crate::meaning::read::draft::{RouteDraft, Wanted};
use crate::railway::scheme::{Column, Lie};

/// Of the points that one route shares with others. Each doubles its rows.
const MOST_SHARED: usize = 4;

/// A row with some of its protection, and the cases that are still to be added.
#[derive(Clone)]
struct Variant<'a> {
    row: RouteDraft,
    open: Vec<Object<'a>>,
    done: Vec<Object<'a>>,
}

/// The cases that a train route's points ask for.
pub(super) fn asked_by<'a>(
    station: &Station<'a>,
    passings: &[Passing],
    problems: &mut Problems,
) -> Vec<Object<'a>> {
    let mut cases = Vec::new();
    for &Passing { turnout, lie, .. } in passings {
        let Some(element) = station.topology.turnouts[turnout]
            .element
            .filter(|&own| station.machine(own, own.span()).is_some())
        else {
            continue;
        };
        let mut own = station.objects.referring("Fla_Schutz", "ID_Anforderer_Element", element);
        own.retain(|case| case.text("Fahrt_Ueber").and_then(lie_of) == Some(lie));
        if own.is_empty() {
            element.report(
                Concern::PlanShortfall,
                side_of(lie),
                &format!("has no `Fla_Schutz` for trains that run over its {} leg", side_of(lie)),
                problems,
            );
        }
        cases.extend(own);
    }
    cases
}

/// What protects in place of a point that another route holds the other way.
enum Substitute<'a> {
    Case(Object<'a>),
    Waived,
}

fn substitute<'a>(station: &Station<'a>, element: Object<'a>, lie: Lie) -> Option<Substitute<'a>> {
    let shared = *station.objects.referring("Fla_Zwieschutz", "ID_W_Element", element).first()?;
    let [measure, case] = if lie == Lie::Normal {
        ["Massnahme_L", "ID_Fla_Schutz_L"]
    } else {
        ["Massnahme_R", "ID_Fla_Schutz_R"]
    };
    match shared.text(measure)? {
        "Verschluss" => None,
        "Verzicht" => Some(Substitute::Waived),
        _ => Some(station.objects.get(shared, case).map_or(Substitute::Waived, Substitute::Case)),
    }
}

impl<'a> Variant<'a> {
    /// All but its point. A point that passes a request on lies in the flank's space, and proves its own section clear.
    fn add_case(&mut self, station: &Station<'a>, case: Object<'a>) {
        let objects = station.objects;
        if let Some(signal) = objects.get(case, "ID_Fla_Signal").and_then(|signal| station.post(signal)) {
            add_name(&mut self.row, Column::Stop, Name::new(&signal.text, case.span()));
        }
        for space in objects
            .referring("Fla_Freimelde_Zuordnung", "ID_Fla_Schutz", case)
            .into_iter()
            .filter(|own| own.is_true("Fla_Raum_Freimeldung"))
        {
            for track in objects.get(space, "ID_FMA_Anlage").map_or(&[][..], |own| station.detected_by(own)) {
                add_name(&mut self.row, Column::Clear, Name::new(track, space.span()));
            }
        }
        for next in ["ID_Fla_Weitergabe_L", "ID_Fla_Weitergabe_R"]
            .into_iter()
            .filter_map(|field| objects.get(case, field))
        {
            self.pass_on(station, next);
        }
    }

    fn pass_on(&mut self, station: &Station<'a>, case: Object<'a>) {
        let element = station.objects.get(case, "ID_Anforderer_Element");
        let turnouts =
            station.topology.turnouts.iter().filter(|own| own.element.is_some() && own.element == element);
        let mut pieces: Vec<_> = turnouts.map(|turnout| station.pieces.at_end(turnout.toe).piece).collect();
        for diamond in station.pieces.diamonds() {
            if element.is_some_and(|own| diamonds::elements_at(station, diamond[0]).contains(&own)) {
                pieces.push(diamond[0]);
            }
        }
        let spaces = self
            .done
            .iter()
            .chain([&case])
            .flat_map(|&own| station.objects.referring("Fla_Freimelde_Zuordnung", "ID_Fla_Schutz", own));
        let waived: Vec<_> = spaces
            .filter(|own| !own.is_true("Fla_Raum_Freimeldung"))
            .filter_map(|own| station.objects.section(station.objects.get(own, "ID_FMA_Anlage")?))
            .collect();
        let sections = pieces.into_iter().filter_map(|piece| station.pieces.all[piece].sections.first());
        for &section in sections.filter(|section| !waived.contains(section)) {
            for track in station.detected_by(section) {
                add_name(&mut self.row, Column::Clear, Name::new(track, case.span()));
            }
        }
        self.open.push(case);
    }

    fn rely_on(&mut self, station: &Station<'a>, substitute: &Substitute<'a>) {
        if let Substitute::Case(case) = *substitute {
            self.pass_on(station, case);
        }
    }
}

/// The row with its protection, and one more for each set of shared points that may lie the other way.
pub(super) fn protect<'a>(
    station: &Station<'a>,
    row: RouteDraft,
    cases: Vec<Object<'a>>,
    problems: &mut Problems,
) -> Vec<RouteDraft> {
    let (mut variants, mut rows) = (vec![Variant { row, open: cases, done: Vec::new() }], Vec::new());
    while let Some(mut variant) = variants.pop() {
        while let Some(case) = variant.open.pop() {
            if variant.done.contains(&case) || case.is_true("Fla_Verzicht") {
                continue;
            }
            variant.done.push(case);
            variant.add_case(station, case);
            let Some(element) = station.objects.get(case, "ID_Fla_W_Gsp_Element") else { continue };
            let Some(point) = station.machine(element, case.span()) else { continue };
            // A derailer has no lie to give: it protects when it is on the rail.
            let lie = case
                .text("Fla_W_Lage")
                .and_then(lie_of)
                .or(element.field("Weiche_Element").is_none().then_some(Lie::Normal));
            let Some(lie) = lie else {
                case.report(Concern::PlanError, "Fla_W_Lage", "gives no lie for its point", problems);
                continue;
            };
            let held =
                variant.row.locks.iter().find(|lock| lock.point.text == point.text).map(|lock| lock.lie);
            match (held, substitute(station, element, lie)) {
                (Some(held), _) if held == lie => {}
                (Some(_), Some(substitute)) => variant.rely_on(station, &substitute),
                (Some(_), None) => case.report(
                    Concern::PlanError,
                    "Fla_W_Lage",
                    &format!("needs {} the other way than route {} does", point.text, variant.row.name.text),
                    problems,
                ),
                (None, substitute) => {
                    if let Some(substitute) = substitute {
                        if rows.len() + variants.len() + 1 < 1 << MOST_SHARED {
                            let mut other = variant.clone();
                            other.row.name.text.push_str(&format!(".Zw{}", point.text));
                            other.row.conditions.push(vec![(point.clone(), Some(Wanted::Lies(lie.other())))]);
                            other.rely_on(station, &substitute);
                            variants.push(other);
                        } else {
                            problems.unread("Fla_Zwieschutz", case.span(), format!("route {} shares more than {MOST_SHARED} flank points, and not every substitute is read", variant.row.name.text));
                        }
                    }
                    add_lock(&mut variant.row, point, lie, true);
                }
            }
        }
        rows.push(variant.row);
    }
    rows
}
