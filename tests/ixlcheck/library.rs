//! The library as an editor or a server uses it.

use ixlcheck::{
    Assume, ChangeKind, Column, Engine, EntryRole, Error, Length, Options, RefusalKind, Scheme, Severity,
    Sway, Verdict, Within, braking, certification, check, diff, lint, why,
};

use crate::released::load;
use crate::support::*;

const FAULTY: &str = "schemes/faulty/missing_clear.yaml";

#[test]
fn errors_and_findings_have_a_code_and_a_range() -> Result<(), Error> {
    let plan = edited(&junction(), &[("AB AC AD AE", "AB ACC AD AE")]);
    let problem = Scheme::from_text("s.yaml", &plan).unwrap_err().problems().remove(0);
    let range = problem.range.unwrap();
    let line = plan.lines().nth(range.start.line - 1).unwrap();
    assert_eq!(&line[range.start.column - 1..range.end.column - 1], "ACC");
    assert_eq!(
        (problem.severity, problem.code, range.start.file.as_str()),
        (Severity::Error, "unknown-name", "s.yaml")
    );
    assert_eq!(Scheme::from_text("s.yaml", "[").unwrap_err().problems()[0].code, "invalid-yaml");
    assert_eq!(lint(&load(FAULTY), &Assume::default())?.problems()[0].code, "missing-clear");
    assert!(
        load("tests/data/files/sheets/tracks-locked.yaml")
            .problems()
            .iter()
            .any(|found| found.code == "unread-input")
    );
    Ok(())
}

#[test]
fn a_check_can_be_cancelled_from_another_thread() -> Result<(), Error> {
    let (scheme, mut options) = (load("benches/peers/halt.yaml"), Options::default());
    let (cancellation, (begun, has_begun)) = (options.cancellation.clone(), std::sync::mpsc::channel());
    options.engine = Engine::Search;
    options.watch(move |_| _ = begun.send(()));
    let canceller = std::thread::spawn(move || has_begun.recv().map(|()| cancellation.cancel()));
    let report = check(&scheme, &options)?;
    canceller.join().unwrap().unwrap();
    assert_eq!(report.verdict(), Verdict::Undecided);
    assert!(report.json().contains(r#""limit":"cancelled""#), "{}", report.json());
    Ok(())
}

#[test]
fn certify_diff_why_and_braking_give_values() -> Result<(), Error> {
    let (safe, faulty, options) = (load("schemes/double_junction.yaml"), load(FAULTY), Options::default());
    let proof = check(&safe, &options)?.certificate().unwrap();
    let accepted = certification(&safe, proof.as_bytes(), &Assume::default()).unwrap();
    assert_eq!(
        (accepted.assume.length, accepted.proved_afresh, accepted.usable_routes),
        (Some(Length::Short), false, 10)
    );
    let refusal = certification(&faulty, proof.as_bytes(), &Assume::default()).unwrap_err();
    assert_eq!(refusal.kind(), RefusalKind::OtherScheme);

    let revision = diff(&safe, &faulty, &options)?;
    let cause = revision.changes().into_iter().find(|change| change.is_cause).unwrap();
    assert_eq!((cause.key, cause.kind, cause.effect), ("clear", ChangeKind::Removed, Sway::Relaxes));
    assert!(
        revision.retest().contains(&cause.route.unwrap().as_str())
            && revision.old_report().verdict() == Verdict::Safe
    );

    let entries = why(&safe, &["3A"], &options)?.entries();
    let entry = entries.iter().find(|entry| entry.column == Column::Clear && entry.item == "AC").unwrap();
    assert!(matches!(entry.role, EntryRole::Vital(_)));

    let judged = braking(&load("tests/data/files/trust/speeds_changed.yaml"))?;
    let short = judged.distances().into_iter().find(|distance| distance.needed > distance.available).unwrap();
    assert!(short.within == Within::Route && judged.problems()[0].message.contains(&short.route));
    Ok(())
}

#[test]
fn the_json_lists_the_stages_that_ran() {
    let report = run(&format!("{FAULTY} --format json")).exits(1).json();
    assert_eq!(each(&report["stages"], "stage"), ["route-wise", "pairs", "brief-search"]);
    assert_eq!(each(&report["stages"], "outcome"), ["inconclusive", "inconclusive", "unsafe"]);
}
