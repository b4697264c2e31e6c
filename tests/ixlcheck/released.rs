//! What commit ec1786f released keeps working. Add to this file; change nothing in it.

use std::io::Read;
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use ixlcheck::{
    Alarm, Assume, Braking, Derivation, DeriveOptions, Engine, Error, Files, Length, Lint, Monitor,
    MonitorOptions, Options, Peer, Points, Progress, Refusal, Report, Rules, RunEnd, Sarif, Scheme, Severity,
    Simulation, Trains, Verdict, braking, certify, check, derive, draw, explain, export, lint,
};

use crate::support::{ROOT, run};

pub struct Disk;

impl Files for Disk {
    fn open(&self, path: &Path) -> std::io::Result<Box<dyn Read>> {
        Ok(Box::new(std::fs::File::open(Path::new(ROOT).join(path))?))
    }

    fn is_folder(&self, _path: &Path) -> bool {
        false
    }
}

pub fn plain_value<T: Copy + std::fmt::Debug + Eq + Send + Sync>(value: T) -> T {
    value
}

fn error<T: std::error::Error + Send + Sync + 'static>(error: T) -> String {
    error.to_string()
}

pub fn load(path: &str) -> Scheme {
    Scheme::load(Path::new(path), &Disk).unwrap()
}

#[test]
fn a_program_can_check_a_scheme_as_it_could() -> Result<(), Error> {
    let scheme: Scheme = load("tests/data/released/double_junction.yaml").clone();
    let mut assume = Assume::default();
    assume.trains = Some(plain_value(Trains::AtMost(NonZeroU32::MIN)));
    assume.length = Some(plain_value(Length::Short));
    assume.points = Some(plain_value(Points::Routed));
    assume.rules = Rules::built_in("standard").or(Some(Rules::load("overrun", &Disk)?));
    assert_eq!("unlimited".parse::<Trains>(), Ok::<_, String>(Trains::Unlimited));
    assert_eq!(("long".parse(), "keyed".parse()), (Ok(Length::Long), Ok(Points::Keyed)));
    assert_eq!(format!("{} {} {}", Trains::Unlimited, Length::Long, Points::Keyed), "unlimited long keyed");

    let (mut options, seen) = (Options::default(), Arc::new(AtomicUsize::new(0)));
    (options.assume, options.all, options.threads) = (assume.clone(), true, NonZeroUsize::new(1));
    (options.max_memory, options.timeout) = (Some(1 << 30), Some(Duration::from_secs(600)));
    let count = seen.clone();
    options.watch(move |progress: Progress| {
        count.store(progress.states.min(progress.depth).min(progress.memory), Ordering::Relaxed)
    });
    for engine in [Engine::default(), Engine::Auto, Engine::Search, Engine::Prove] {
        options.engine = plain_value(engine);
        assert_eq!(plain_value(check(&scheme, &options.clone())?.verdict()), Verdict::Safe);
    }
    assert!(seen.load(Ordering::Relaxed) > 0);
    let proof: String = check(&scheme, &options)?.certificate().unwrap();
    assert!(certify(&scheme, proof.as_bytes()).is_ok_and(|text: String| text.contains("invariant")));
    let refusal: Refusal = certify(&scheme, b"").unwrap_err().clone();
    assert!(error(refusal).contains("not an ixlcheck"));
    for peer in [Peer::Promela, Peer::Aiger] {
        assert!(export(&scheme, &assume, plain_value(peer)).is_ok_and(|bytes: Vec<u8>| !bytes.is_empty()));
    }
    Ok(())
}

#[test]
fn a_program_can_read_an_accident_as_it_could() -> Result<(), Error> {
    let scheme = load("schemes/faulty/missing_clear.yaml");
    let report: Report = check(&scheme, &Options::default())?;
    assert_eq!(
        [report.verdict(), Verdict::Undecided].map(|verdict| verdict.to_string()),
        [Verdict::Unsafe.to_string(), "undecided".into()]
    );
    let own: Lint = lint(&scheme, &Assume::default())?;
    let severities = [Severity::Error, Severity::Warning, Severity::Note];
    assert_eq!(severities.map(|severity| report.lint().count(plain_value(severity))), [1, 0, 0]);
    assert!(severities.is_sorted() && serde_json::json!(Severity::Note) == Severity::Note.to_string());
    let mut sarif = Sarif::default();
    sarif.add_report(&report);
    sarif.add_lint(&own);
    let texts = [
        report.text(false),
        report.json(),
        report.html(),
        own.text(false),
        own.json(),
        sarif.to_string(),
        explain(None)?,
        explain(Some("missing-clear"))?,
    ];
    assert!(texts.iter().all(|text: &String| text.contains("missing-clear")));
    assert!(report.summary(false).contains("UNSAFE"));

    let (mut options, log) = (MonitorOptions::default().clone(), report.log().unwrap());
    (options.approach_time, options.reaction_time) = (Duration::from_secs(60), Duration::from_secs(1));
    let mut monitor = Monitor::new(&scheme, &options, "log", log.as_bytes());
    let alarm: Alarm = monitor.next().unwrap()?.clone();
    assert!(
        alarm.line() > 1_u64
            && alarm.text(false).contains(alarm.code())
            && alarm.json().contains(alarm.code())
    );
    assert!(monitor.summary().contains("1 finding"));
    Ok(())
}

#[test]
fn a_program_can_derive_write_and_run_a_scheme_as_it_could() -> Result<(), Error> {
    let layout = Scheme::load_layout(Path::new("tests/data/released/terminus.yaml"), &Disk)?;
    let mut options = DeriveOptions::default().clone();
    (options.overlap, options.flank_protection, options.check) = (1_usize, true, Options::default());
    let derivation: Derivation = derive(&layout, &options)?;
    assert_eq!(derivation.report().verdict(), Verdict::Safe);
    let scheme = Scheme::from_text("derived.yaml", &derivation.scheme().unwrap().to_yaml())?;
    assert_eq!(scheme.notes(false), "");
    assert!(scheme.to_yaml_naming("c.csv", "r.csv").contains("control_table: c.csv"));
    assert!(
        scheme.control_table_csv().starts_with("Route,") && scheme.release_tables_csv().starts_with("Point,")
    );
    assert!(draw(&scheme).contains("<svg"));

    let (mut simulation, mut log) = (Simulation::new(&scheme, &Assume::default(), 1_u64)?, String::new());
    let end: Option<RunEnd> = simulation.step(&mut log).clone();
    assert!(
        ![Some(RunEnd::Jam), Some(RunEnd::Accident(String::new()))].contains(&end)
            && log.starts_with(Simulation::HEADER)
    );

    let refusal: Error = braking(&scheme).err().unwrap();
    assert_eq!(refusal.render(false).trim(), error(refusal).trim());
    let distances: Braking = braking(&load("schemes/double_junction_braking.yaml"))?;
    assert_eq!(distances.passed(), !distances.text(false).contains("SHORT"));
    assert!(distances.json().contains("margin") && distances.html().contains("<svg"));
    Ok(())
}

#[test]
fn the_certificates_that_it_saved_are_accepted() {
    for certificate in ["terminus", "terminus.own_rules", "double_junction.overrun"] {
        let (folder, scheme) = ("tests/data/released", certificate.split('.').next().unwrap());
        run(&format!("certify {folder}/{scheme}.yaml {folder}/{certificate}.cert"))
            .exits(0)
            .prints("ACCEPTED");
    }
}
