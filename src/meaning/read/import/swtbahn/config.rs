//! A SWTbahn `config.bahn`, by the grammar of BahnDSL. A word that has no place in it is an error.

use crate::base::source::limits::NODES;
use crate::base::source::{Diagnostic, Problems, SourceId, Span, quoted};
use crate::meaning::read::draft::Name;

/// Sections on the electronics and the rolling stock.
const PASSED_OVER: [&str; 4] = ["boards", "peripherals", "reversers", "trains"];
const READ: [&str; 7] = ["segments", "signals", "points", "blocks", "platforms", "crossings", "layout"];
/// Words that open a list within a section.
const LISTS: [&str; 5] = ["features", "signals", "trains", "calibration", "peripherals"];
const STOP_SIGNALS: [&str; 5] = ["entry", "exit", "block", "shunting", "halt"];
const OTHER_SIGNALS: [&str; 2] = ["distant", "platformlight"];

#[derive(Default)]
pub(super) struct Config {
    pub name: String,
    pub segments: Vec<Name>,
    /// Each with its segments, from its `down` end to its `up` end.
    pub blocks: Vec<(Name, Vec<Name>)>,
    /// Points and crossings, each with its segment, and whether it is a point.
    pub junctions: Vec<(Name, Name, bool)>,
    pub connections: Vec<[Name; 2]>,
    /// Blocks that `->` makes one-way.
    pub one_way: Vec<Name>,
    /// Signals that never stop a train.
    pub lights: rustc_hash::FxHashSet<compact_str::CompactString>,
}

fn words(text: &str, source: SourceId) -> Vec<Name> {
    let code = text.lines().map(|line| line.split('#').next().unwrap_or(""));
    let word = |word: &str| {
        let start = word.as_ptr() as usize - text.as_ptr() as usize;
        Name::new(word, Span::new(source, start..start + word.len()))
    };
    let parts = code.flat_map(str::split_whitespace).flat_map(|mut rest| {
        std::iter::from_fn(move || {
            let connector = rest.as_bytes().windows(2).position(|pair| pair == b"--" || pair == b"->");
            let part;
            (part, rest) = rest.split_at(connector.map_or(rest.len(), |at| if at == 0 { 2 } else { at }));
            Some(part).filter(|part| !part.is_empty())
        })
    });
    parts.map(word).take(NODES + 1).collect()
}

struct Parser<'a> {
    words: &'a [Name],
    last: Span,
    config: Config,
    problems: &'a mut Problems,
}

type Parsed<T = ()> = Result<T, Diagnostic>;

pub(super) fn parse(text: &str, source: SourceId, problems: &mut Problems) -> Option<Config> {
    let words = words(text, source);
    let last = words.last().map_or(Span::new(source, 0..0), |word| word.span);
    if words.len() > NODES {
        problems.error(last, format!("the file is over the limit of {NODES} words"));
        return None;
    }
    let mut parser = Parser { words: &words, last, config: Config::default(), problems };
    parser.module().map_err(|error| parser.problems.add(error)).ok()?;
    Some(parser.config)
}

impl<'a> Parser<'a> {
    fn next(&mut self) -> Parsed<&'a Name> {
        let stops = || Diagnostic::error(self.last, "the file stops before the `end` of its module");
        self.words.split_off_first().ok_or_else(stops)
    }

    fn is_next(&self, ahead: usize, wanted: &[&str]) -> bool {
        self.words.get(ahead).is_some_and(|word| wanted.contains(&word.text.as_str()))
    }

    fn skip(&mut self, word: &str) -> bool {
        self.is_next(0, &[word]) && self.next().is_ok()
    }

    fn expect(&mut self, wanted: &[&str]) -> Parsed<&'a Name> {
        let word = self.next()?;
        if wanted.contains(&word.text.as_str()) {
            return Ok(word);
        }
        let help = crate::base::source::did_you_mean(&word.text, wanted.iter().copied());
        Err(Diagnostic::error(word.span, format!("{} has no meaning here", quoted(&word.text))).help(help))
    }

    /// The value after a keyword.
    fn after(&mut self, keyword: &str) -> Parsed<&'a Name> {
        self.expect(&[keyword])?;
        self.next()
    }

    /// A number and its unit, which may be two words.
    fn quantity(&mut self) -> Parsed {
        if self.next()?.text.ends_with(|c: char| c.is_ascii_digit()) {
            self.expect(&["cm", "m", "km", "km/h", "m/s"])?;
        }
        Ok(())
    }

    /// Up to the `end` of the list that has been opened.
    fn pass_over(&mut self) -> Parsed {
        let mut depth = 1;
        while depth > 0 {
            let word = self.next()?.text.as_str();
            depth += i32::from(LISTS.contains(&word)) - i32::from(word == "end");
        }
        Ok(())
    }

    fn module(&mut self) -> Parsed {
        self.config.name = self.after("module")?.text.to_string();
        while !self.skip("end") {
            let section = self.expect(&[&READ[..], &PASSED_OVER].concat())?.text.as_str();
            if PASSED_OVER.contains(&section) {
                self.pass_over()?;
                continue;
            }
            if ["segments", "signals", "points"].contains(&section) {
                let _board = self.next()?;
            }
            while !self.skip("end") {
                match section {
                    "segments" => self.segment(),
                    "signals" => self.signal(),
                    "points" => self.point(),
                    "crossings" => self.crossing(),
                    "layout" => self.chain(),
                    _ => self.block(),
                }?;
            }
        }
        if let Some(more) = self.words.first() {
            self.problems.unread(
                "code after the module",
                more.span,
                "what follows the module, such as an interlocker, is not read",
            );
        }
        Ok(())
    }

    fn segment(&mut self) -> Parsed {
        let (name, _address) = (self.next()?, self.next()?);
        self.config.segments.push(name.clone());
        self.expect(&["length"])?;
        self.quantity()
    }

    fn signal(&mut self) -> Parsed {
        let (kind, name) =
            (self.expect(&[&STOP_SIGNALS[..], &OTHER_SIGNALS, &["composite"]].concat())?, self.next()?);
        let mut stops = STOP_SIGNALS.contains(&kind.text.as_str());
        if kind.text == "composite" {
            self.expect(&["signals"])?;
            while !self.skip("end") {
                let part = self.next()?;
                stops |= !self.config.lights.contains(&part.text);
            }
        } else {
            let _address = self.next()?;
        }
        self.config.lights.extend((!stops).then(|| name.text.clone()));
        Ok(())
    }

    fn point(&mut self) -> Parsed {
        let (name, _address, segment) = (self.next()?, self.next()?, self.after("segment")?);
        self.after("normal")?;
        self.after("reverse")?;
        self.expect(&["initial"])?;
        let initial = self.expect(&["normal", "reverse"])?;
        if initial.text == "reverse" {
            self.problems.unread(
                "initial reverse",
                initial.span,
                "`initial reverse` is not read: every point begins normal",
            );
        }
        self.config.junctions.push((name.clone(), segment.clone(), true));
        Ok(())
    }

    fn crossing(&mut self) -> Parsed {
        let (name, segment) = (self.next()?, self.after("segment")?);
        self.config.junctions.push((name.clone(), segment.clone(), false));
        Ok(())
    }

    fn block(&mut self) -> Parsed {
        const KEYWORDS: [&str; 6] = ["overlap", "main", "limit", "trains", "reversed", "end"];
        let (name, mut segments) = (self.next()?, Vec::new());
        if self.skip("overlap") {
            segments.push(self.next()?.clone());
        }
        segments.push(self.after("main")?.clone());
        // The word before `main`, or before `overlap` and then `main`, is the name of the next block.
        let opens_block = |parser: &Self| {
            parser.is_next(1, &["main"]) || parser.is_next(1, &["overlap"]) && parser.is_next(3, &["main"])
        };
        while !self.is_next(0, &KEYWORDS) && !opens_block(self) {
            segments.push(self.next()?.clone());
        }
        if self.skip("overlap") {
            segments.push(self.next()?.clone());
        }
        self.config.blocks.push((name.clone(), segments));
        loop {
            if self.skip("limit") {
                self.quantity()?;
            } else if self.skip("trains") {
                self.pass_over()?;
            // The polarity of the rails, which leaves the ends and the order of the segments as they are.
            } else if !self.skip("reversed") {
                return Ok(());
            }
        }
    }

    /// `a.up -- b.down -> b.up -- c.stem`: each neighbouring pair is a connection.
    fn chain(&mut self) -> Parsed {
        let mut near = self.next()?;
        loop {
            let (connector, far) = (self.expect(&["--", "->"])?, self.next()?);
            match [near, far]
                .map(|end| end.text.split_once('.').filter(|(_, port)| matches!(*port, "up" | "down")))
            {
                [Some((block, _)), Some((same, _))] if block == same => {
                    self.config
                        .one_way
                        .extend((connector.text == "->").then(|| Name::new(block, connector.span)));
                }
                _ => self.config.connections.push([near.clone(), far.clone()]),
            }
            near = far;
            if !self.is_next(0, &["--", "->"]) {
                return Ok(());
            }
        }
    }
}
