//! SOUL's `RegexMatch` on EBCDIC bytes: the position after the first match, or 0.

use ebrex::{CodePage, soul};

fn main() -> ebrex::Result<()> {
    let page: CodePage = "037".parse()?;
    for text in ["order ABC-1005 refunded", "no order here"] {
        let position = soul::regex_match(&page.encode(text)?, r"[A-Z]{3}-\d+", "", page)?;
        println!("{position:2}  {text}");
    }
    Ok(())
}
