//! Each stage in the process, on the double junction and on generated corridors.

#[path = "corridor/layout.rs"]
mod layout;

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput};
use ixlcheck::{
    Assume, DeriveOptions, Engine, Length, Monitor, MonitorOptions, Options, Points, Rules, Scheme,
    Simulation, Trains, Verdict, check, derive, lint,
};

fn read(text: &str) -> Scheme {
    Scheme::from_text("bench", text).expect("a valid scheme")
}

fn corridor(stations: usize, platforms: usize) -> Scheme {
    let derived = derive(&read(&layout::corridor(stations, platforms)), &DeriveOptions::default());
    derived.expect("routes").scheme().expect("safe tables").clone()
}

fn with_engine(engine: Engine) -> Options {
    let mut options = Options::default();
    options.engine = engine;
    options
}

fn verdict(scheme: &Scheme, options: &Options) -> Verdict {
    check(scheme, options).expect("routes").verdict()
}

/// The throughput is transitions, so the three cases can be compared.
fn search(criterion: &mut Criterion) {
    let junction = include_str!("../schemes/double_junction.yaml");
    let (plain, mut wide, mut overrun) = [Engine::Search; 3].map(with_engine).into();
    (wide.assume.trains, wide.assume.length) = ("2".parse::<Trains>().ok(), Some(Length::Short));
    wide.assume.points = Some(Points::Routed);
    overrun.assume.rules = Rules::built_in("overrun");
    let cases = [
        ("double junction", junction, plain),
        ("halt", include_str!("peers/halt.yaml"), wide),
        ("overrun", junction, overrun),
    ];
    let mut group = criterion.benchmark_group("search");
    for (name, text, options) in cases {
        let scheme = read(text);
        let report: serde_json::Value =
            serde_json::from_str(&check(&scheme, &options).expect("routes").json()).expect("JSON");
        group
            .sampling_mode(SamplingMode::Flat)
            .throughput(Throughput::Elements(report["transitions"].as_u64().expect("safe")));
        group.bench_function(name, |bench| bench.iter(|| verdict(&scheme, &options)));
    }
}

fn corridors(criterion: &mut Criterion) {
    for (name, stations, platforms) in
        [("station", 1, 6), ("wide station", 1, 22), ("line of 4", 4, 6), ("line of 40", 40, 6)]
    {
        let (scheme, options) = (corridor(stations, platforms), with_engine(Engine::Prove));
        let (text, report) = (scheme.to_yaml(), check(&scheme, &options).expect("routes"));
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat);
        group.bench_function("read", |bench| bench.iter(|| read(black_box(&text))));
        group.bench_function("lint", |bench| bench.iter(|| lint(&scheme, &Assume::default()).is_ok()));
        group.bench_function("prove", |bench| bench.iter(|| verdict(&scheme, &options)));
        group.bench_function("report", |bench| bench.iter(|| report.html()));
    }
}

/// The throughput is records.
fn monitor(criterion: &mut Criterion) {
    let (scheme, mut log) = (corridor(4, 6), String::new());
    let mut simulation = Simulation::new(&scheme, &Assume::default(), 1).expect("routes");
    assert!((0..100_000).all(|_| simulation.step(&mut log).is_none()));
    let mut group = criterion.benchmark_group("monitor");
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(log.lines().count() as u64 - 1));
    group.bench_function("line of 4", |bench| {
        bench.iter(|| Monitor::new(&scheme, &MonitorOptions::default(), "log", log.as_bytes()).count());
    });
}

fn main() {
    let quick = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(500));
    let mut criterion = quick.measurement_time(Duration::from_secs(2)).configure_from_args();
    search(&mut criterion);
    corridors(&mut criterion);
    monitor(&mut criterion);
    criterion.final_summary();
}
