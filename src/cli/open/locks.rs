//! The files by which spreadsheet programs say that they have a file open.

use std::path::Path;

/// Such a program would write over our change with its next save.
pub fn require_none(path: &Path) -> Result<(), String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    for (lock, program) in [(format!(".~lock.{name}#"), "LibreOffice"), (format!("~${name}"), "Excel")] {
        if path.with_file_name(&lock).exists() {
            return Err(format!(
                "{name} is open in {program}, so nothing was written; close it there, or else delete {lock}"
            ));
        }
    }
    Ok(())
}
