//! The exact chance that the first train agrees a lane below some depth.
//!
//! Every step raises a pointer or uses up replies. So states are taken in that order, and each is expanded once, when
//! all the chance that can reach it has.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::base::engine::{Budget, Limit};
use crate::railway::protocol::{Journeys, ResourceId};

/// What is on its way between a train and a resource. A request with no number is as one with 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Link {
    Request(u32),
    Reply(u32),
    Over,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Bargaining {
    pointers: Box<[u32]>,
    links: Box<[Link]>,
}

impl Bargaining {
    fn progress(&self) -> (u64, Reverse<usize>) {
        let replies = self.links.iter().filter(|link| matches!(link, Link::Reply(_))).count();
        (self.pointers.iter().copied().map(u64::from).sum(), Reverse(replies))
    }
}

/// The first legs of the first train and of those that can get in its way. Others change only how long a run takes.
fn rivals(journeys: &Journeys) -> (Vec<&[ResourceId]>, Vec<ResourceId>) {
    let mut others: Vec<_> = journeys.trains.iter().map(|journey| journey.asks(0)).collect();
    let mut legs = vec![others.remove(0)];
    let mut resources = legs[0].to_vec();
    while let Some(at) = others.iter().position(|asks| asks.iter().any(|own| resources.contains(own))) {
        legs.push(others.remove(at));
        resources.extend(legs[legs.len() - 1]);
    }
    resources.sort_unstable();
    resources.dedup();
    (legs, resources)
}

pub(crate) fn probability(journeys: &Journeys, depth: u32, budget: &Budget) -> Result<f64, Limit> {
    let (legs, resources) = rivals(journeys);
    let (mut of_train, mut of_resource) = (Vec::new(), vec![Vec::new(); resources.len()]);
    for asks in &legs {
        let first = of_train.last().map_or(0, |links: &std::ops::Range<usize>| links.end);
        (first..)
            .zip(*asks)
            .for_each(|(link, own)| of_resource[resources.partition_point(|other| other < own)].push(link));
        of_train.push(first..first + asks.len());
    }
    let first = Bargaining {
        pointers: resources.iter().map(|&resource| journeys.resources[resource].pointer).collect(),
        links: vec![Link::Request(0); legs.iter().map(|asks| asks.len()).sum()].into(),
    };
    let bytes =
        2 * size_of::<(Bargaining, f64)>() + 32 + size_of_val(&*first.pointers) + size_of_val(&*first.links);
    let (mut open, mut held, mut agreed) =
        (BTreeMap::from([(first.progress(), FxHashMap::from_iter([(first, 1.0)]))]), 1, 0.0);
    while let Some((_, level)) = open.pop_first() {
        let size = level.len();
        for (state, chance) in level {
            budget.check(held * bytes)?;
            let reply = |link: &Link| if let Link::Reply(number) = *link { Some(number) } else { None };
            let asking = |links: &[usize]| {
                links.iter().filter(|&&link| matches!(state.links[link], Link::Request(_))).count()
            };
            let answered = || {
                of_train
                    .iter()
                    .filter(|links| state.links[(*links).clone()].iter().all(|link| reply(link).is_some()))
            };
            let share = chance
                / (answered().count() + of_resource.iter().filter(|links| asking(links) > 0).count()) as f64;
            let mut reach = |next: Bargaining, chance: f64| {
                *open.entry(next.progress()).or_default().entry(next).or_insert_with(|| {
                    held += 1;
                    0.0
                }) += chance;
            };
            for links in answered() {
                let replies = &state.links[links.clone()];
                let (is_lane, highest) = (
                    replies.iter().all(|own| *own == replies[0]),
                    replies.iter().filter_map(reply).max().unwrap_or(0),
                );
                let sent =
                    if !is_lane && highest + 1 < depth { Link::Request(highest + 1) } else { Link::Over };
                if links.start > 0 || sent != Link::Over {
                    let mut next = state.clone();
                    next.links[links.clone()].fill(sent);
                    reach(next, share);
                } else if is_lane && highest < depth {
                    agreed += share;
                }
            }
            for (resource, links) in of_resource.iter().enumerate() {
                for &link in links {
                    let Link::Request(least) = state.links[link] else { continue };
                    let (mut next, slot) = (state.clone(), state.pointers[resource].max(least));
                    (next.links[link], next.pointers[resource]) = (Link::Reply(slot), slot + 1);
                    reach(next, share / asking(links) as f64);
                }
            }
        }
        held -= size;
    }
    Ok(agreed)
}
