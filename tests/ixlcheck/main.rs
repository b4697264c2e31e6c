//! The program as its users run it. One binary, because linking is the slow part.

mod bad_input;
mod blame;
mod braking;
mod certificates;
mod command_line;
mod derive;
mod docs;
mod imports;
mod limits;
mod lint;
mod monitor;
mod pages;
mod peers;
mod rules;
mod spreadsheets;
mod support;
mod verdicts;
