//! A record's time.

/// Nanoseconds, from the log's own zero or from 1970.
pub(crate) type Nanos = i128;

const SECOND: Nanos = 1_000_000_000;

/// Times on different clocks cannot be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Clock {
    Seconds,
    Zoned,
    Local,
}

pub(crate) fn parse(text: &str) -> Option<(Nanos, Clock)> {
    if let Some(nanos) = seconds(text) {
        return Some((nanos, Clock::Seconds));
    }
    let Some(hour) = text.find(':').and_then(|colon| colon.checked_sub(2)) else { return stamp(text) };
    let with =
        |at: usize, digits: &str| stamp(&format!("{}{digits}{}", text.get(..at)?, text.get(at + 2..)?));
    match text.as_bytes()[hour..] {
        [b'2', b'4', ..] => {
            let rest = text[hour + 2..].split(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).next()?;
            let (midnight, clock) =
                with(hour, "00").filter(|_| !rest.contains(|c: char| ('1'..='9').contains(&c)))?;
            Some((midnight + 86_400 * SECOND, clock))
        }
        // The clock has no leap second. Squeezed into the last microsecond, its records keep their order.
        [_, _, b':', _, _, b':', b'6', b'0', ..] => {
            let (nanos, clock) = with(hour + 6, "59")?;
            let fraction = nanos.rem_euclid(SECOND);
            Some((nanos - fraction + SECOND - 1000 + fraction / 1_000_000, clock))
        }
        _ => stamp(text),
    }
}

fn stamp(text: &str) -> Option<(Nanos, Clock)> {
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
            Nanos::from(whole) * SECOND
                + Nanos::from(digits.fold(0, |so_far, digit| so_far * 10 + u32::from(digit - b'0'))),
        );
    }
    text.parse::<f64>()
        .ok()
        .filter(|seconds| seconds.abs() < 1e19)
        .map(|seconds| (seconds * 1e9).round() as Nanos)
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn a_leap_second_and_the_end_of_a_day_keep_their_order() {
        let stamps = ["23:59:59.9Z", "23:59:60Z", "23:59:60.5Z", "24:00Z"]
            .map(|time| parse(&format!("2016-12-31T{time}")).unwrap().0);
        assert!(stamps.is_sorted_by(|a, b| a < b), "{stamps:?}");
        assert_eq!(parse("2016-12-31 24:00:00"), parse("2017-01-01 00:00:00"));
        assert_eq!(parse("2016-12-31T24:00:00+01:00"), parse("2016-12-31T23:00:00Z"));
        assert_eq!(parse("2016-12-31T24:30:00"), None);
    }
}
