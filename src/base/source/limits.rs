//! Limits on input, well above real use. `docs/limits.md` lists them.

const MB: usize = 1 << 20;

pub(crate) const FILE_BYTES: usize = 32 * MB;
pub(crate) const UNPACKED_BYTES: usize = 48 * MB;
/// A PlanPro plan, packed or not.
pub(crate) const PLAN_BYTES: usize = 128 * MB;
/// The fewest that a plan beyond `NODES` has for each tag and attribute. Real ones have about twenty.
pub(crate) const PLAN_BYTES_FOR_A_NODE: usize = 14;
pub(crate) const NESTING: usize = 64;
/// YAML values, XML nodes or spreadsheet cells in one file.
pub(crate) const NODES: usize = 1_500_000;
/// Separators in a CSV file, or commas in a JSON file, where most values are empty or not read.
pub(crate) const SEPARATOR_MARKS: usize = 3_000_000;
/// XML namespace declarations, times the square of the number of prefixes.
pub(crate) const NAMESPACE_WORK: usize = 20_000_000;
/// YAML values that aliases may copy. Long text counts as one per 32 bytes.
pub(crate) const ALIASED_NODES: usize = 200_000;
/// Names in all the list cells of a scheme.
pub(crate) const NAMES: usize = 2_000_000;
pub(crate) const CELL_BYTES: usize = 256 * 1024;
/// A cell of conditions or triggers, which a grammar reads.
pub(crate) const CONDITION_BYTES: usize = 4 * 1024;
pub(crate) const NAME_BYTES: usize = 256;
pub(crate) const LOG_LINE_BYTES: usize = 64 * 1024;
