//! Whether input files are mapped into memory.

use ebrex::record::Extract;

/// Allows the file to be mapped, unless `EBREX_MMAP` is `no`.
pub fn mapped(extract: Extract<'_>) -> Extract<'_> {
    if std::env::var("EBREX_MMAP").is_ok_and(|setting| setting.eq_ignore_ascii_case("no")) {
        return extract;
    }
    // SAFETY: no command writes into a file that it reads. Against another process doing so, a command can no more guard
    // than `grep` or `cp` can, and the manual says to turn mapping off for such a file.
    unsafe { extract.memory_mapped() }
}
