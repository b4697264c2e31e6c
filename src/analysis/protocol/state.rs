//! A state of the protocol as a sorted list of tokens, and its renumbering.

use crate::railway::protocol::{Faults, MessageKind, Phase, ResourceId, TrainId};

/// A gap of this much stands for this much or more.
pub(super) const WIDE: u32 = 4;
/// Below the floor only order matters, and whether a number is the very next.
const BELOW_FLOOR: u32 = 2;

/// What a token says of its train and resource. Those up to `Release` have a number. No token is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sort {
    Pointer = 1,
    Queued,
    Slot,
    RequestFrom,
    Reply,
    Write,
    Release,
    Request,
    Lock,
    Unlock,
    Offer,
    Ready,
    Deny,
    Locked,
}

pub(super) const SORT_BITS: u32 = 4;

impl Sort {
    #[rustfmt::skip]
    const ALL: [Self; 16] = [
        Self::Locked, Self::Pointer, Self::Queued, Self::Slot, Self::RequestFrom, Self::Reply, Self::Write, Self::Release,
        Self::Request, Self::Lock, Self::Unlock, Self::Offer, Self::Ready, Self::Deny, Self::Locked, Self::Locked,
    ];

    /// None for what is not in the network.
    pub fn message(self) -> Option<MessageKind> {
        Some(match self {
            Self::Request | Self::RequestFrom => MessageKind::Request,
            Self::Reply => MessageKind::Reply,
            Self::Write => MessageKind::Write,
            Self::Release => MessageKind::Release,
            Self::Lock => MessageKind::Lock,
            Self::Unlock => MessageKind::Unlock,
            Self::Offer => MessageKind::Offer,
            Self::Ready => MessageKind::Ready,
            Self::Deny => MessageKind::Deny,
            Self::Pointer | Self::Queued | Self::Slot | Self::Locked => return None,
        })
    }
}

/// A resource, a train, a sort and a number, in that order of weight. A pointer goes by the first train.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Token(pub u64);

pub(super) const NUMBER_BITS: u32 = 26;
pub(super) const TRAIN_SHIFT: u32 = NUMBER_BITS + SORT_BITS;
/// Names are limited to fewer than this many bits can count.
pub(super) const RESOURCE_SHIFT: u32 = TRAIN_SHIFT + 17;

impl Token {
    pub fn new(resource: ResourceId, train: TrainId, sort: Sort, number: u32) -> Self {
        let link = (resource.raw() as u64) << RESOURCE_SHIFT | (train.raw() as u64) << TRAIN_SHIFT;
        Self(link | (sort as u64) << NUMBER_BITS | u64::from(number))
    }

    pub fn resource(self) -> ResourceId {
        ResourceId::from_raw((self.0 >> RESOURCE_SHIFT) as u32)
    }

    pub fn train(self) -> TrainId {
        TrainId::from_raw(((self.0 & ((1 << RESOURCE_SHIFT) - 1)) >> TRAIN_SHIFT) as u32)
    }

    pub fn sort(self) -> Sort {
        Sort::ALL[(self.0 >> NUMBER_BITS) as usize & 15]
    }

    pub fn number(self) -> u32 {
        self.0 as u32 & ((1 << NUMBER_BITS) - 1)
    }

    pub fn has_number(self) -> bool {
        (self.0 >> NUMBER_BITS) & 15 <= Sort::Release as u64
    }

    /// Whether it is a message that its resource can receive.
    pub fn is_for_resource(self) -> bool {
        use Sort::{Lock, Release, Request, RequestFrom, Unlock, Write};
        // One bit test, where a match on the sort is a jump that is often mispredicted.
        let sorts = [Request, RequestFrom, Write, Lock, Unlock, Release];
        sorts.into_iter().fold(0_u16, |bits, sort| bits | 1 << sort as u16) >> (self.0 >> NUMBER_BITS & 15)
            & 1
            == 1
    }

    fn numbered(self, number: u32) -> Self {
        Self(self.0 >> NUMBER_BITS << NUMBER_BITS | u64::from(number))
    }
}

#[derive(Debug, Default)]
pub(super) struct Tokens {
    /// Each train's leg and phase.
    pub trains: Vec<(usize, Phase)>,
    pub faults: Faults,
    /// In order.
    pub all: Vec<Token>,
}

impl Tokens {
    pub fn copy(&mut self, other: &Self) {
        // Most steps leave the trains alone.
        if self.trains != other.trains {
            self.trains.clone_from(&other.trains);
        }
        // `clone_from` copies in two parts, which costs more at these sizes.
        self.all.clear();
        self.all.extend_from_slice(&other.all);
        self.faults = other.faults;
    }

    pub fn add(&mut self, token: Token) {
        // Lists are short, so this beats a search and a call to move the rest.
        let mut at = self.all.len();
        self.all.push(token);
        let all = &mut self.all[..];
        while at > 0 && all[at - 1] > token {
            all[at] = all[at - 1];
            at -= 1;
        }
        all[at] = token;
    }

    pub fn take(&mut self, token: Token) {
        self.all.binary_search(&token).into_iter().for_each(|at| _ = self.all.remove(at));
    }

    pub fn has(&self, token: Token) -> bool {
        self.all.binary_search(&token).is_ok()
    }

    /// A resource's tokens, which lie together.
    pub fn at(&self, resource: ResourceId) -> impl Iterator<Item = Token> + Clone + '_ {
        let first = self.all.partition_point(|own| own.resource() < resource);
        self.all[first..].iter().copied().take_while(move |own| own.resource() == resource)
    }

    pub fn find(&self, resource: ResourceId, train: TrainId, sort: Sort) -> Option<Token> {
        let least = Token::new(resource, train, sort, 0);
        self.all
            .get(self.all.partition_point(|own| *own < least))
            .copied()
            .filter(|own| own.numbered(0) == least)
    }

    fn numbers(&self) -> impl Iterator<Item = u32> + '_ {
        self.all.iter().filter(|token| token.has_number()).map(|token| token.number())
    }

    pub fn is_below_wide_gap(&self, number: u32) -> bool {
        // Anything further than the gap shares a bit, and so does whatever has no number or a lower one.
        let bit = |token: &Token| 1 << token.number().wrapping_sub(number + 1).min(WIDE);
        self.all.iter().map(bit).fold(0_u32, |any, bit| any | bit).trailing_zeros() == WIDE - 1
    }

    /// Reads the gap above a number as one more.
    pub fn widen_above(&mut self, number: u32) {
        self.all
            .iter_mut()
            .filter(|token| token.has_number() && token.number() > number)
            .for_each(|token| token.0 += 1);
    }

    /// The lowest number, if no gap is over 2. That is the usual case, and needs no sorting.
    fn lowest_if_close(&self) -> Option<u32> {
        let (used, any) = self.all.iter().fold((0_u64, 0), |(used, any), token| {
            (used | u64::from(token.has_number()) << (token.number() % 64), any | token.number())
        });
        let lowest = used.trailing_zeros() % 64;
        let bridged = (used | used >> 1) >> lowest;
        (any < 64 && bridged & bridged.wrapping_add(1) == 0).then_some(lowest)
    }

    /// Closes the gaps, and returns whether any is left at `widest`. `numbers` is room to work in.
    pub fn renumber(&mut self, widest: u32, numbers: &mut Vec<(u32, u32)>) -> bool {
        match self.lowest_if_close().map(u64::from) {
            Some(0) => return false,
            Some(lowest) => {
                self.all.iter_mut().for_each(|token| token.0 -= lowest * u64::from(token.has_number()));
                return false;
            }
            None => {}
        }
        let floor =
            self.all.iter().filter(|token| token.sort() == Sort::Pointer).map(|token| token.number()).min();
        numbers.clear();
        for number in self.numbers() {
            if let Err(at) = numbers.binary_search_by_key(&number, |own| own.0) {
                numbers.insert(at, (number, 0));
            }
        }
        let mut is_wide = false;
        for index in 1..numbers.len() {
            let ((below, new), above) = (numbers[index - 1], numbers[index].0);
            let gap = (above - below).min(if floor.is_none_or(|floor| above <= floor) {
                BELOW_FLOOR
            } else {
                widest
            });
            (numbers[index].1, is_wide) = (new + gap, is_wide || gap == widest);
        }
        if numbers.last().is_some_and(|highest| highest.0 != highest.1) {
            for token in self.all.iter_mut().filter(|token| token.has_number()) {
                *token = token.numbered(numbers[numbers.partition_point(|own| own.0 < token.number())].1);
            }
        }
        is_wide
    }
}
