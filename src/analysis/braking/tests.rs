use super::controller::{Sample, brake, broken_invariant, run};
use super::physics::{Stock, Stretch};
use super::section::KM_PER_HOUR;
use crate::base::source::{SourceId, Span};

fn express() -> Stock {
    Stock {
        name: "Express".into(),
        deceleration: 0.7,
        traction: 0.5,
        reaction: 0.0,
        davis: [0.008, 0.0001, 0.000025],
        length: None,
        span: Span::new(SourceId::new(0), 0..0),
    }
}

fn level() -> Stretch {
    Stretch { length: 5000.0, slope: 0.0, speed_limit: 160.0 * KM_PER_HOUR }
}

#[test]
fn stopping_distances_are_right_to_a_tenth_of_a_metre() {
    let cases = [
        (express(), 160.0, 0.0, 1343.1),
        (express(), 160.0, -0.01, 1550.0),
        (express(), 40.0, 0.0, 86.9),
        (Stock { davis: [0.0; 3], ..express() }, 160.0, 0.0, 1410.9),
        // Three seconds at 40 km/h come first.
        (Stock { reaction: 3.0, ..express() }, 40.0, 0.0, 86.9 + 33.33),
    ];
    for (stock, speed, slope, metres) in cases {
        let found = stock.stopping_distance(&[Stretch { slope, ..level() }], 0.0, speed * KM_PER_HOUR);
        assert!((found - metres).abs() < 0.05, "{found} for {metres}");
    }
}

#[test]
fn the_stopping_distance_matches_the_simulation_over_changing_gradients() {
    let mut random = fastrand::Rng::with_seed(8);
    let mut between = |least: f64, most: f64| least + (most - least) * random.f64();
    for _ in 0..300 {
        let davis = [between(0.0, 0.02), between(0.0, 0.0005), between(0.0, 0.0001)];
        let (deceleration, reaction) = (between(0.45, 1.2), between(-3.0, 8.0).max(0.0));
        // Traction enough to hold any of these speeds until the brake acts, as the distance assumes.
        let stock = Stock { deceleration, reaction, traction: 1.0, davis, ..express() };
        let stretch = |_| Stretch {
            length: between(20.0, 700.0),
            slope: between(-0.03, 0.03),
            speed_limit: between(8.0, 60.0),
        };
        let profile: Vec<Stretch> = (0..6).map(stretch).collect();
        let speed = between(1.0, 60.0);

        let needed = stock.stopping_distance(&profile, 0.0, speed);
        let stand = brake(&stock, &profile, Sample { speed, ..Sample::default() }).pop().unwrap();
        assert!(stand.speed < 0.001 && (stand.position - needed).abs() < 0.02, "{stand:?} for {needed}");

        let authority: f64 = profile.iter().map(|stretch| stretch.length).sum();
        let samples = run(&stock, &profile, stock.highest_speed(&profile, authority, speed), authority);
        assert_eq!(broken_invariant(&stock, &samples, authority), None, "{stock:?} {profile:?} {speed}");
    }
}

#[test]
fn each_invariant_of_the_controller_can_be_broken() {
    let broken = |sample| broken_invariant(&express(), &[sample], 100.0).unwrap();
    assert!(broken(Sample { position: 100.1, ..Sample::default() }).contains("end of authority"));
    assert!(broken(Sample { speed: -0.1, ..Sample::default() }).contains("negative"));
    assert!(broken(Sample { force: 0.6, ..Sample::default() }).contains("force"));
    let too_fast = run(&express(), &[level()], 160.0 * KM_PER_HOUR, 1000.0);
    assert!(broken_invariant(&express(), &too_fast, 1000.0).is_some());
}
