//! One file per rule. Its doc comment is the text of `ixlcheck explain` and of `docs/lint-rules.md`.

macro_rules! rule {
    ($(#[doc = $doc:literal])+ $name:literal, $severity:ident) => {
        pub(super) const RULE: crate::analysis::lint::Rule = crate::analysis::lint::Rule {
            name: $name,
            severity: crate::base::source::Severity::$severity,
            doc: concat!($($doc, "\n"),+),
            check,
        };
    };
}

mod ambiguous_path;
mod aspect_too_high;
mod condition_on_own_point;
mod crossing_not_locked;
mod direction_not_proved;
mod doubtful_input;
mod early_overlap_release;
mod early_release;
mod early_route_release;
mod flank_bars_nothing;
mod flank_on_route;
mod flank_open;
mod flank_released_early;
mod flank_space;
mod foul_not_proved;
mod half_coupled_pair;
mod hidden_input;
mod lever_not_locked;
mod lock_never_released;
mod missing_clear;
mod missing_conflict;
mod missing_flank;
mod missing_opposing_lock;
mod missing_overlap;
mod missing_point;
mod no_approach_locking;
mod one_sided_conflict;
mod overlap_point_not_set;
mod overlap_wrong_lie;
mod plan_error;
mod plan_shortfall;
mod point_not_detected;
mod point_not_track_locked;
mod release_off_route;
mod route_cut_at_shunt_signal;
mod route_into_entry;
mod route_into_trap;
mod rules_never_turn;
mod section_off_path;
mod section_out_of_order;
mod shunt_signal_at_entry;
mod signal_without_route;
mod struck_out;
mod trap_left_open;
mod uncalled_process;
mod unprotected_points;
mod unreachable_track;
mod unread_input;
mod unsignalled_entry;
mod unusable_route;
mod unused_allow;
mod unworked_point;
mod via_off_route;
mod wrong_destination;
mod wrong_point;

/// In the order in which they run. `unused-allow` has to be last.
pub(crate) const RULES: &[super::Rule] = &[
    missing_clear::RULE,
    missing_point::RULE,
    wrong_point::RULE,
    wrong_destination::RULE,
    ambiguous_path::RULE,
    via_off_route::RULE,
    early_release::RULE,
    early_route_release::RULE,
    release_off_route::RULE,
    missing_conflict::RULE,
    route_cut_at_shunt_signal::RULE,
    route_into_entry::RULE,
    unprotected_points::RULE,
    unsignalled_entry::RULE,
    one_sided_conflict::RULE,
    lock_never_released::RULE,
    flank_on_route::RULE,
    half_coupled_pair::RULE,
    signal_without_route::RULE,
    unusable_route::RULE,
    unreachable_track::RULE,
    overlap_wrong_lie::RULE,
    rules_never_turn::RULE,
    uncalled_process::RULE,
    unread_input::RULE,
    hidden_input::RULE,
    struck_out::RULE,
    plan_error::RULE,
    plan_shortfall::RULE,
    doubtful_input::RULE,
    missing_opposing_lock::RULE,
    section_off_path::RULE,
    section_out_of_order::RULE,
    foul_not_proved::RULE,
    crossing_not_locked::RULE,
    route_into_trap::RULE,
    trap_left_open::RULE,
    no_approach_locking::RULE,
    early_overlap_release::RULE,
    overlap_point_not_set::RULE,
    missing_overlap::RULE,
    missing_flank::RULE,
    point_not_track_locked::RULE,
    lever_not_locked::RULE,
    direction_not_proved::RULE,
    unworked_point::RULE,
    shunt_signal_at_entry::RULE,
    condition_on_own_point::RULE,
    flank_bars_nothing::RULE,
    flank_open::RULE,
    flank_space::RULE,
    flank_released_early::RULE,
    point_not_detected::RULE,
    aspect_too_high::RULE,
    unused_allow::RULE,
];
