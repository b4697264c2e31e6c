//! Reads a certificate. Nothing in it is believed until the checker has confirmed it.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::checker::Claim;
use super::{HEADING, PAIRS, ROUTE_WISE};
use crate::base::engine::model::Model;
use crate::base::source::{Input, Problems, decode, sha256};
use crate::meaning::compose::Variables;
use crate::railway::rules::Rules;
use crate::railway::scheme::{Assumptions, RouteId, Scheme, TrackId};

const HEAD_LINES: usize = 3;
const MOST_PAIRS: usize = 400_000_000;

pub(super) struct Saved {
    pub format: u32,
    pub scheme: String,
    pub assumptions: Assumptions,
    body: String,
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
    if ![PAIRS, ROUTE_WISE].contains(&format) {
        return Err(format!(
            "it is in format {format}, and this ixlcheck reads formats {PAIRS} and {ROUTE_WISE}"
        ));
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
    Ok(Saved { format, scheme, assumptions, body: lines.next().unwrap_or("").to_owned() })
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

impl Saved {
    /// The path that the certificate gives each route. One that it leaves out is empty, and fails the checker.
    pub fn paths(&self, scheme: &Scheme) -> Result<IndexVec<RouteId, Vec<TrackId>>, String> {
        let tracks: FxHashMap<_, _> =
            scheme.layout.tracks.iter_enumerated().map(|(id, track)| (track.name.as_str(), id)).collect();
        let mut paths = FxHashMap::default();
        for (index, line) in self.body.lines().enumerate() {
            let read = serde_json::from_str::<(String, Vec<String>)>(line).ok().and_then(|(route, path)| {
                Some((
                    route,
                    path.iter()
                        .map(|track| tracks.get(track.as_str()).copied())
                        .collect::<Option<Vec<_>>>()?,
                ))
            });
            paths.extend([read.ok_or_else(|| format!("line {} cannot be read", index + HEAD_LINES + 1))?]);
        }
        Ok(scheme.routes.iter().map(|route| paths.remove(&route.name).unwrap_or_default()).collect())
    }

    /// What the certificate says of the model's facts. It says nothing of a fact that it does not name.
    pub fn claim(&self, model: &Model, variables: &Variables, scheme: &Scheme) -> Result<Claim, String> {
        let facts =
            model.sizes.iter_enumerated().flat_map(|(var, &size)| (0..size).map(move |value| var.is(value)));
        let numbers: FxHashMap<String, usize> =
            facts.map(|fact| variables.describe(fact, scheme)).zip(0..).collect();
        let count = model.numbering().count();
        let mut claim = Claim { never: vec![false; count], excludes: vec![Vec::new(); count] };
        let bad = |index: usize| format!("line {} cannot be read", index + HEAD_LINES + 1);
        let mut rows = Vec::new();
        for (index, line) in self.body.lines().enumerate() {
            let (name, said) = line.split_once('\t').ok_or_else(|| bad(index))?;
            let fact = numbers.get(name).copied();
            fact.filter(|_| said == "never").inspect(|&fact| claim.never[fact] = true);
            rows.push((fact.filter(|_| said != "never"), said));
        }
        let mut pairs = 0;
        for (index, &(fact, said)) in rows.iter().enumerate() {
            let Some(fact) = fact else { continue };
            for range in said.split_whitespace() {
                let (first, last) = range.split_once('-').unwrap_or((range, range));
                let at = |distance: &str| index.checked_add(distance.parse().ok()?);
                let others = at(first)
                    .zip(at(last))
                    .and_then(|(first, last)| rows.get(first..=last))
                    .ok_or_else(|| bad(index))?;
                pairs += others.len();
                if pairs > MOST_PAIRS {
                    return Err(format!("it is over the limit of {MOST_PAIRS} pairs"));
                }
                for other in others.iter().filter_map(|row| row.0) {
                    claim.excludes[fact].push(other as u32);
                    claim.excludes[other].push(fact as u32);
                }
            }
        }
        claim.excludes.iter_mut().for_each(|others| others.sort_unstable());
        Ok(claim)
    }
}
