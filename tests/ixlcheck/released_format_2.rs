//! What commit ec3f5be added to `released.rs` keeps working. Add to this file; change nothing in it.

use std::num::{NonZeroU32, NonZeroU64};
use std::path::Path;
use std::time::Duration;

use ixlcheck::{
    Answer, Assume, Capacity, Cause, Column, Counterexample, Coverage, DeriveOptions, Error, Filter,
    FilterOptions, Harm, Headway, HeadwayOptions, Journeys, Location, MonitorOptions, Notice, Options,
    Progress, ProtocolOptions, ProtocolReport, Reasons, Repair, Revision, RouteRow, Severity, Simulation,
    SuspectEntry, TableFinding, TestSheets, TraceEvent, UnreadInput, Variant, Verdict, capacity,
    certify_under, check, derive, diff, fix, headway, tests, why,
};

use crate::released::{Disk, load, plain_value};
use crate::support::{run, text};

const FAULTY: &str = "schemes/faulty/missing_clear.yaml";

#[test]
fn a_program_can_read_results_as_values_as_it_could() -> Result<(), Error> {
    let mut scheme = load(FAULTY);
    scheme.allow("missing-flank", None, "a reason")?;
    scheme.require_fixed_block("this")?;
    assert_eq!(scheme.notes_without_findings(false), "");
    let report = check(&scheme, &Options::default())?;
    let Counterexample { cause, track, events, shortest, routes, suspects, advice, .. } =
        report.counterexamples().remove(0);
    let TraceEvent { channel, arguments, text, .. } = &events[events.len() - 1];
    assert!(
        channel == "move" && arguments[1] == track && text.contains(&track) && shortest && advice.is_empty()
    );
    let SuspectEntry { route, column, item, fix, makes_safe, location, .. } = suspects[0].clone();
    assert!(routes.contains(&route) && column == Column::Clear && fix.contains(&item) && makes_safe);
    let Location { file, line, column, sheet, cell, .. } = location.clone();
    assert_eq!((location.to_string(), sheet.or(cell)), (format!("{file}:{line}:{column}"), None));
    let TableFinding {
        code,
        severity,
        route: row,
        item: about,
        message,
        fix: mend,
        location: place,
        allowed,
        ..
    } = report.lint().findings().remove(0);
    assert!(
        code == "missing-clear"
            && severity == Severity::Error
            && message.contains(&item)
            && place == location
    );
    assert_eq!([row, about, mend, allowed], [Some(route), Some(item), Some(fix), None]);

    use Cause::*;
    let causes = [
        RearEnd,
        HeadOn,
        Flank,
        RunThrough,
        MovedUnderTrain,
        Foul,
        Road,
        Trap,
        IntoTrain,
        AgainstPoint,
        PastSignal,
        Withdrawn,
        PointMoved,
        EnteredWithout,
    ];
    assert!(causes.is_sorted() && causes.contains(&plain_value(cause)));
    assert_eq!([HeadOn.word(), HeadOn.kind()], ["head-on", "collision"]);
    Ok(())
}

#[test]
fn a_program_can_read_the_tables_as_it_could() {
    use Column::*;
    let columns = [
        Signal,
        Via,
        To,
        Normal,
        Reverse,
        Clear,
        Conflicts,
        Release,
        Class,
        Requires,
        Sections,
        Overlap,
        OverlapRelease,
        Approach,
        Replacement,
        Crossings,
        Calls,
    ];
    assert!(
        columns.iter().all(|column| Column::all().any(|known| known.name() == plain_value(*column).name()))
    );
    let scheme = load("tests/data/files/sheets/tracks-locked.yaml");
    let row: RouteRow = scheme.routes().next().unwrap();
    assert!(
        !row.name().is_empty()
            && row.entries(Signal).len() == 1
            && !row.path().is_empty()
            && row.location().line > 0
    );
    let Coverage { read, derived, unread, .. } = scheme.coverage();
    let UnreadInput { what, acknowledged, location, .. } = &unread[0];
    assert!(
        !read.is_empty()
            && derived.is_empty()
            && !what.is_empty()
            && !acknowledged
            && location.cell.is_some()
    );
}

#[test]
fn a_program_can_follow_the_workflow_as_it_could() -> Result<(), Error> {
    let (old, new, mut options) = (load("schemes/double_junction.yaml"), load(FAULTY), Options::default());
    options.watch(|progress: Progress| {
        assert!(progress.parts.is_none_or(|(done, all): (usize, usize)| done <= all))
    });
    let revision: Revision = diff(&old, &new, &options)?;
    assert_eq!(revision.report().verdict(), Verdict::Unsafe);
    let repair: Repair = fix(&new, &Disk, &options)?;
    assert_eq!(repair.verdict(), Verdict::Safe);
    assert!(
        repair.files().is_some_and(|files: Vec<(&str, &[u8])>| files.len() == 1)
            && !repair.summary().is_empty()
    );
    let reasons: Reasons = why(&old, &["3A"], &options)?;
    assert!(reasons.is_complete() && reasons.report().verdict() == Verdict::Safe);
    let sheets: TestSheets = tests(&old, &["3A"], &options)?.unwrap();
    assert!(
        !sheets.is_unsafe() && sheets.summary().contains("tests") && sheets.workbook()?.starts_with(b"PK")
    );
    let texts = [
        revision.text(false),
        revision.json(),
        revision.html(),
        repair.text(),
        repair.json(false),
        reasons.text(true, false),
        reasons.json(true),
        sheets.text(),
        sheets.csv(),
        sheets.json(),
    ];
    assert!(texts.iter().all(|text: &String| text.contains("3A")));

    let mut wishes = DeriveOptions::default();
    wishes.format = 2_u8;
    assert!(derive(&old, &wishes)?.notes(false).lines().all(|line| !line.starts_with("error")));
    let proof = text("tests/data/released/terminus.cert");
    assert!(
        certify_under(&load("tests/data/released/terminus.yaml"), proof.as_bytes(), &Assume::default())
            .is_ok()
    );
    Ok(())
}

#[test]
fn a_program_can_plan_and_filter_as_it_could() -> Result<(), Error> {
    let scheme = load("schemes/passing_loop.yaml");
    let room: Capacity = capacity(&scheme, false, &Options::default())?;
    assert!(
        room.most_routes() > Some(1) && room.most_trains() > Some(1) && room.verdict() == Some(Verdict::Safe)
    );
    assert!(room.text(false).contains("routes") && room.json().contains("routes"));
    let mut wishes = HeadwayOptions::default().clone();
    (wishes.train, wishes.interval, wishes.hold) = (None::<String>, Some(3600.0), None::<String>);
    let spacing: Headway = headway(&load("schemes/format2/moving_block.yaml"), &["1A", "3A", "5A"], &wishes)?;
    assert!(
        spacing.passed()
            && [spacing.text(false), spacing.json(), spacing.html()].iter().all(|text| text.contains("3A"))
    );

    let (mut simulation, mut log) =
        (Simulation::new(&scheme, &Assume::default(), 1)?.with_commands(), String::new());
    (0..50).for_each(|_| _ = simulation.step(&mut log));
    let mut options = FilterOptions::default().clone();
    (options.monitor, options.overlap, options.overlap_time) =
        (MonitorOptions::default(), 0_usize, Duration::ZERO);
    let mut filter = Filter::new(&scheme, &options, "log", log.as_bytes());
    let _: bool = filter.would_wait();
    let notice: Notice = filter.next().unwrap()?;
    let answer: &Answer = match &notice {
        Notice::Answer(answer) => answer,
        Notice::Alarm(alarm) => panic!("{}", alarm.text(false)),
        _ => unreachable!(),
    };
    assert!(answer.is_permit() && answer.line() > 1 && answer.code().or(answer.message()).is_none());
    assert_eq!([notice.text(false), notice.json()], [answer.text(false), answer.json()]);
    assert!(!filter.summary().is_empty());
    Ok(())
}

#[test]
fn a_program_can_verify_the_protocol_as_it_could() -> Result<(), Error> {
    let journeys = Journeys::load(Path::new("schemes/protocol/two_trains.yaml"), &Disk)?;
    let mut options = ProtocolOptions::default().clone();
    (options.variant, options.only, options.lose, options.duplicate) =
        (Variant::default(), None::<Harm>, 0_u8, 0_u8);
    (options.curve, options.seed, options.delay, options.horizon) = (true, 1_u64, (1.0, 2.0), 1000.0);
    options.limits = Options::default();
    let report: ProtocolReport = journeys.search(&options)?;
    assert!(report.verdict() == Verdict::Safe && report.warnings() < 2 && journeys.notes(false).is_empty());
    assert!(
        [report.text(false), report.json(), report.html()]
            .iter()
            .all(|text| text.to_lowercase().contains("safe"))
    );
    assert_eq!([Harm::Saf1.word(), Variant::NoJump.word()], ["saf1", "no-jump"]);
    journeys.lane_probability(NonZeroU32::MIN, &options)?;
    journeys.simulate(NonZeroU64::MIN, &options)?;
    assert!(
        [
            Variant::Repaired,
            Variant::Printed,
            Variant::DropWrite,
            Variant::DropSlot,
            Variant::UnlockDeniers,
            Variant::ClearOffers,
            Variant::StaleOffers,
            Variant::NoLanes,
            Variant::NoJump,
            Variant::OneStage
        ]
        .into_iter()
        .all(|variant| Variant::all().any(|known| known == plain_value(variant)))
    );
    assert!(
        [Harm::Saf1, Harm::Saf2, Harm::Saf3, Harm::Deadlock, Harm::Gridlock, Harm::Starvation]
            .windows(2)
            .all(|pair| plain_value(pair[0]) != pair[1])
    );
    Ok(())
}

#[test]
fn the_certificates_that_it_saved_are_accepted() {
    for name in ["sub_routes", "call_on"] {
        run(&format!("certify tests/data/released/{name}.yaml tests/data/released/{name}.cert"))
            .exits(0)
            .prints("ACCEPTED");
    }
}
