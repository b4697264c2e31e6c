//! Reads a certificate's head, and sees that the file is whole.

use super::{FORMAT, HEADING, PRINCIPLE};
use crate::base::source::{Input, Problems, decode, sha256};
use crate::railway::rules::Rules;
use crate::railway::scheme::Assumptions;

pub(super) const HEAD_LINES: usize = 3;

pub(super) struct Saved {
    pub format: u32,
    pub scheme: String,
    pub assumptions: Assumptions,
    /// The invariant that excludes every hazard.
    pub body: String,
    pub principles: Vec<SavedPrinciple>,
}

pub(super) struct SavedPrinciple {
    pub text: String,
    /// Its own invariant. Empty if the first one excludes its condition.
    pub body: String,
}

#[derive(serde::Deserialize)]
struct SavedAssumptions {
    trains: String,
    length: String,
    points: String,
    rules: String,
    rules_text: Option<String>,
}

pub(super) fn read(bytes: &[u8]) -> Result<Saved, String> {
    // Version control or an editor may have changed the line ends or the encoding.
    let text = decode("", bytes, &[], &mut Problems::default()).map(|(text, _)| text).unwrap_or_default();
    let format = text.lines().next().and_then(|line| line.strip_prefix(HEADING)?.trim().parse::<u32>().ok());
    let format = format.ok_or("this is not an ixlcheck certificate")?;
    if !(1..=FORMAT).contains(&format) {
        return Err(format!("it is in format {format}, and this ixlcheck reads formats 1 to {FORMAT}"));
    }
    let end = text
        .trim_end()
        .rsplit_once('\n')
        .and_then(|(body, last)| Some((body.len() + 1, last.strip_prefix("end ")?)));
    let (length, sum) =
        end.filter(|(_, sum)| sum.len() >= 64).ok_or("it is cut short: its last line is missing")?;
    if sha256(&text.as_bytes()[..length]) != sum {
        return Err("it has been altered: its checksum does not match".into());
    }
    let mut lines = text[..length].splitn(HEAD_LINES + 1, '\n').skip(1);
    let mut field = |key: &str| {
        lines.next().and_then(|line| line.strip_prefix(key)).ok_or(format!("it has no `{key}` line"))
    };
    let (scheme, assume) = (field("scheme ")?.to_owned(), field("assume ")?);
    let assumptions = assumptions(assume).ok_or("line 3: its assumptions cannot be read")?;
    let separator = format!("\n{PRINCIPLE}");
    let mut parts = lines.next().unwrap_or("").split(&separator);
    let body = parts.next().unwrap_or("").to_owned();
    let principle = |part: &str| {
        let (text, body) = part.split_once('\n').unwrap_or((part, ""));
        SavedPrinciple { text: text.to_owned(), body: body.to_owned() }
    };
    Ok(Saved { format, scheme, assumptions, body, principles: parts.map(principle).collect() })
}

fn assumptions(json: &str) -> Option<Assumptions> {
    let assume: SavedAssumptions = serde_json::from_str(json).ok()?;
    let rules = match &assume.rules_text {
        None => Rules::built_in(&assume.rules)?,
        Some(text) => {
            let input = Input { path: assume.rules.clone(), sha256: sha256(text.as_bytes()) };
            Rules::from_text(&assume.rules, text, Some(input)).ok()?
        }
    };
    let (trains, length, points) =
        (assume.trains.parse().ok()?, assume.length.parse().ok()?, assume.points.parse().ok()?);
    Some(Assumptions { trains, length, points, rules })
}
