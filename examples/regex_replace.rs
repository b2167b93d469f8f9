//! SOUL's `RegexReplace` on EBCDIC bytes: masks all but the last four digits of each card number.

use ebrex::{CodePage, soul};

fn main() -> ebrex::Result<()> {
    let page: CodePage = "037".parse()?;
    let note = page.encode("paid with 9999054335349840, refunded to 9999068494888361")?;
    let masked = soul::regex_replace(&note, r"\d{12}(\d{4})", "************$1", "G", page)?;
    println!("{}", page.decode(&masked)?);
    Ok(())
}
