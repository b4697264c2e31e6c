//! The program as its users run it. One binary, because linking is the slow part.

mod bad_input;
mod blame;
mod braking;
mod certificates;
mod command_line;
mod coverage;
mod decorated;
mod derive;
mod docs;
mod files;
mod format_2;
mod imports;
mod layers;
mod limits;
mod lint;
mod misreads;
mod monitor;
mod pages;
mod peers;
mod released;
mod rules;
mod sarif;
mod spreadsheets;
mod support;
mod verdicts;
