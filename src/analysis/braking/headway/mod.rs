//! How closely like trains can follow one another unchecked, under fixed and under moving block.

mod line;
mod run;

use super::physics::Stock;
use super::section::Section;
use crate::base::source::{Diagnostic, Error, did_you_mean, list, quoted};
use crate::railway::scheme::{Area, Radio, Role, RouteId, Scheme, SignalId, TrackId};
use line::{Line, Piece};
use run::Trajectory;

/// What to ask of a line.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HeadwayOptions {
    /// The kind of train. It is needed if the scheme has several.
    pub train: Option<String>,
    /// Seconds between trains, to be judged against each headway.
    pub interval: Option<f64>,
    /// A signal at which one train stands, while a second closes up behind it.
    pub hold: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Claimant {
    Block(RouteId),
    /// A position in the area, by the track under the front when it is first needed.
    Position(TrackId),
}

/// A part of the line, and the time for which one train keeps the next out of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    pub by: Claimant,
    pub over: [f64; 2],
    pub during: [f64; 2],
}

impl Claim {
    pub fn time(&self) -> f64 {
        self.during[1] - self.during[0]
    }
}

pub(crate) struct System {
    pub blocks: Vec<Claim>,
    /// For each run of the line through the area, its positions in order.
    pub positions: Vec<Vec<Claim>>,
    /// None only if no route of the line has a block.
    pub critical: Option<Claim>,
    pub least_gap: Option<f64>,
}

/// A signal that a train needs to have been granted sooner than it can be.
pub(crate) struct Late {
    pub signal: SignalId,
    /// Seconds from when it may ask until it needs the answer, and those that the answer takes.
    pub notice: f64,
    pub lag: f64,
}

/// The headways of a line.
pub struct Headway {
    pub(crate) scheme: Scheme,
    pub(crate) train: String,
    pub(crate) line: Line,
    pub(crate) run: Trajectory,
    pub(crate) interval: Option<f64>,
    pub(crate) hold: Option<SignalId>,
    pub(crate) fixed: System,
    pub(crate) moving: Option<System>,
    pub(crate) late: Vec<Late>,
}

fn stock<'a>(scheme: &Scheme, section: &'a Section, name: Option<&str>) -> Result<(&'a Stock, f64), Error> {
    let names = || section.trains.iter().map(|stock| stock.name.as_str());
    let stock = match (name, &section.trains[..]) {
        (None, [only]) => only,
        (None, _) => {
            return Err(Error::plain(format!(
                "the scheme has trains {}: choose one with `--train`",
                list(names())
            )));
        }
        (Some(name), all) => all.iter().find(|stock| stock.name == name).ok_or_else(|| {
            scheme.error(
                Diagnostic::error(None, format!("unknown train {}", quoted(name)))
                    .help(did_you_mean(name, names())),
            )
        })?,
    };
    let unmeasured = || {
        scheme.error(Diagnostic::error(
            stock.span,
            format!("{} needs a `length` in metres", quoted(&stock.name)),
        ))
    };
    Ok((stock, stock.length.ok_or_else(unmeasured)?))
}

/// The track just beyond the signal at which a train is held.
fn held_before<'a>(scheme: &Scheme, line: &'a Line, name: &str, length: f64) -> Result<&'a Piece, Error> {
    let is_named = |id: SignalId| {
        scheme.name(id) == name || scheme.layout.signals[id].also.iter().any(|own| own == name)
    };
    match line.pieces.iter().find(|piece| piece.signal.is_some_and(is_named)) {
        Some(piece) if piece.start + 1e-6 >= length => Ok(piece),
        Some(_) => Err(Error::plain(format!(
            "a train held at {} would not have cleared the line's first signal",
            quoted(name)
        ))),
        None => Err(Error::plain(format!("{} is no signal of this line", quoted(name)))),
    }
}

pub(crate) fn headway(
    scheme: &Scheme,
    routes: &[RouteId],
    options: &HeadwayOptions,
) -> Result<Headway, Error> {
    let section = Section::of(scheme)?;
    let (line, (stock, length)) =
        (Line::of(scheme, &section, routes)?, stock(scheme, &section, options.train.as_deref())?);
    let area = scheme.area.as_deref().filter(|_| !line.areas(scheme).is_empty());
    let run = Trajectory::of(&line, &section, (stock, length), area.map_or(0.0, |area| area.radio.margin))
        .map_err(|track| {
            let message =
                format!("{} stalls on {}: it needs more `traction`", quoted(&stock.name), scheme.name(track));
            scheme.error(Diagnostic::error(stock.span, message))
        })?;
    let held = options.hold.as_deref().map(|name| held_before(scheme, &line, name, length)).transpose()?;
    let follower = Follower {
        scheme,
        line: &line,
        run: &run,
        length,
        setup: section.setup,
        held: held.map(|piece| piece.start),
    };
    Ok(Headway {
        scheme: scheme.clone(),
        train: stock.name.clone(),
        interval: options.interval,
        hold: held.and_then(|piece| piece.signal),
        fixed: follower.system(None),
        moving: area.map(|area| follower.system(Some(area))),
        late: area.map_or(Vec::new(), |area| follower.late(area)),
        line,
        run,
    })
}

fn lag(radio: Radio) -> f64 {
    radio.report + radio.update + 2.0 * radio.delay
}

struct Follower<'a> {
    scheme: &'a Scheme,
    line: &'a Line,
    run: &'a Trajectory,
    length: f64,
    setup: f64,
    /// Where the front of the train ahead stands.
    held: Option<f64>,
}

impl Follower<'_> {
    fn system(&self, area: Option<&Area>) -> System {
        let routes = self.line.pieces.chunk_by(|a, b| a.route == b.route);
        let blocks: Vec<_> = routes.filter_map(|path| self.block(&path[0], area)).collect();
        let runs = area
            .into_iter()
            .flat_map(|area| self.line.areas(self.scheme).into_iter().map(move |run| (area, run)));
        let positions: Vec<_> =
            runs.map(|(area, (start, after))| self.positions(area.radio, start, after.start)).collect();
        // In a tie, the first along the line.
        let claims = blocks.iter().chain(positions.iter().flatten()).copied();
        let critical = claims.reduce(|most, own| if own.time() > most.time() + 1e-4 { own } else { most });
        System {
            least_gap: self.held.map(|front| self.gap(front, &blocks, area)),
            blocks,
            positions,
            critical,
        }
    }

    fn block(&self, first: &Piece, area: Option<&Area>) -> Option<Claim> {
        let (route, pieces) = (&self.scheme.routes[first.route], &self.line.pieces);
        let is_its_own = |piece: &&Piece| {
            route.proves(piece.track)
                || piece.route == first.route && area.is_none_or(|area| !area.tracks.contains(piece.track))
        };
        let end =
            pieces[..pieces.len() - 1].iter().rfind(is_its_own).filter(|last| last.end > first.start)?.end;
        let by_radio =
            area.filter(|area| area.post(route.signal).is_some_and(|post| post.role != Role::WayIn));
        let early = self.setup + by_radio.map_or(0.0, |area| area.radio.update + area.radio.delay);
        let during = [self.run.need(first.start).0 - early, self.run.pass(end + self.length)];
        Some(Claim { by: Claimant::Block(first.route), over: [first.start, end], during })
    }

    /// A claim jumps up where the rear leaves a stop, and down just after the reach has stood still: so those are tried.
    fn positions(&self, radio: Radio, start: f64, end: f64) -> Vec<Claim> {
        let tried = self
            .run
            .0
            .iter()
            .flat_map(|moment| [moment.position - self.length, moment.reach + radio.margin - 1e-3]);
        let mut positions: Vec<f64> =
            tried.filter(|at| (start..end).contains(at)).chain([start, end]).collect();
        positions.sort_by(f64::total_cmp);
        let claim = |at: f64| {
            let (needed, front) = self.run.need(at - radio.margin);
            let during = [needed - lag(radio), self.run.pass(at + self.length)];
            Claim { by: Claimant::Position(self.line.track_at(front)), over: [at, at], during }
        };
        positions.into_iter().map(claim).collect()
    }

    fn gap(&self, front: f64, blocks: &[Claim], area: Option<&Area>) -> f64 {
        let rear = front - self.length;
        let touches = |start: f64, end: f64, back: f64| start < front && end > back + 1e-6;
        let mut stands: Vec<f64> = blocks
            .iter()
            .filter(|own| touches(own.over[0], own.over[1], rear))
            .map(|own| own.over[0])
            .collect();
        for (area, (start, after)) in area
            .into_iter()
            .flat_map(|area| self.line.areas(self.scheme).into_iter().map(move |run| (area, run)))
        {
            let is_forgotten = area.follows_front.is_some()
                || after.signal.and_then(|signal| area.post(signal)).is_some_and(|post| post.takeover);
            if touches(start, after.start, rear) && !(is_forgotten && front > after.start) {
                let known = if area.follows_front.is_some() { front } else { rear };
                stands.push(start.max(known - area.radio.margin));
            }
        }
        rear - stands.into_iter().fold(front, f64::min)
    }

    fn late(&self, area: &Area) -> Vec<Late> {
        let pieces = &self.line.pieces;
        let late = pieces.windows(2).filter_map(|pair| {
            let (signal, lag) = (pair[1].signal?, lag(area.radio));
            let post = area.post(signal).filter(|post| post.role != Role::WayIn && !post.is_untied())?;
            let asks = pieces
                .iter()
                .find(|piece| piece.track == pair[0].track || post.announce.contains(&piece.track))?;
            let notice = self.run.need(pair[1].start).0 - self.run.pass(asks.start);
            (notice < lag - 1e-4).then_some(Late { signal, notice, lag })
        });
        late.collect()
    }
}
