//! A model in other tools' languages.

pub(crate) mod aiger;
pub(crate) mod promela;
