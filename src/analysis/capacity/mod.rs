//! The most routes that can be set at once, and the most trains that the plan can hold.

mod routes;
mod trains;

pub(crate) use routes::most_routes;
pub(crate) use trains::most_trains;

/// A figure, or what is known of it when a limit was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub least: usize,
    pub most: usize,
}

impl Bounds {
    pub fn exact(self) -> Option<usize> {
        (self.least == self.most).then_some(self.least)
    }
}
