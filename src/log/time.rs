//! A record's time.

/// Nanoseconds, from the log's own zero or from 1970.
pub(super) type Nanos = i128;

/// Times on different clocks cannot be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Clock {
    Seconds,
    Zoned,
    Local,
}

pub(super) fn parse(text: &str) -> Option<(Nanos, Clock)> {
    if let Some(nanos) = seconds(text) {
        return Some((nanos, Clock::Seconds));
    }
    if let Ok(stamp) = text.parse::<jiff::Timestamp>() {
        return Some((stamp.as_nanosecond(), Clock::Zoned));
    }
    let stamp: jiff::civil::DateTime = text.parse().ok()?;
    Some((stamp.duration_since(jiff::civil::date(1970, 1, 1).at(0, 0, 0, 0)).as_nanos(), Clock::Local))
}

/// Digit by digit where it can be, since a float would merge close stamps into one cycle.
fn seconds(text: &str) -> Option<Nanos> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    if let (Ok(whole), true) = (whole.parse::<u64>(), fraction.bytes().all(|byte| byte.is_ascii_digit())) {
        let digits = fraction.bytes().chain(std::iter::repeat(b'0')).take(9);
        return Some(
            Nanos::from(whole) * 1_000_000_000
                + Nanos::from(digits.fold(0, |so_far, digit| so_far * 10 + u32::from(digit - b'0'))),
        );
    }
    text.parse::<f64>()
        .ok()
        .filter(|seconds| seconds.abs() < 1e19)
        .map(|seconds| (seconds * 1e9).round() as Nanos)
}
