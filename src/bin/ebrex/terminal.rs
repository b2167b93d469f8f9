//! Keeps data from steering a terminal.

use std::io::{self, Write};

/// Passes on UTF-8 text with its controls, and any other bytes, shown as `\xHH`. Tabs and line ends are kept.
pub struct Escaped<W> {
    terminal: W,
    /// The end of the last write, which may be the start of a character or of CR LF.
    held: Vec<u8>,
}

impl<W: Write> Escaped<W> {
    pub fn new(terminal: W) -> Self {
        Self { terminal, held: Vec::new() }
    }

    fn show(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut shown = Vec::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            for (at, character) in chunk.valid().char_indices() {
                let is_layout = matches!(character, '\t' | '\n') || chunk.valid()[at..].starts_with("\r\n");
                match character.is_control() && !is_layout {
                    true => write!(shown, "\\x{:02X}", u32::from(character))?,
                    false => write!(shown, "{character}")?,
                }
            }
            chunk.invalid().iter().try_for_each(|byte| write!(shown, "\\x{byte:02X}"))?;
        }
        self.terminal.write_all(&shown)
    }
}

impl<W: Write> Write for Escaped<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut all = std::mem::take(&mut self.held);
        all.extend_from_slice(bytes);
        let unfinished = all.utf8_chunks().last().map_or(0, |last| last.invalid().len());
        self.held = all.split_off(all.len() - unfinished.max(all.ends_with(b"\r").into()));
        self.show(&all).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let held = std::mem::take(&mut self.held);
        self.show(&held)
    }
}
