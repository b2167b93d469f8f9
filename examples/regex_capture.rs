//! SOUL's `RegexCapture` on EBCDIC bytes, and how releases 7.8 and 7.9 differ on a repeated group.

use ebrex::{CodePage, Release, soul};

fn main() -> ebrex::Result<()> {
    let page: CodePage = "037".parse()?;
    let order = page.encode("ABC-1005")?;
    for (name, release) in [("7.8", Release::V7_8), ("7.9", Release::V7_9)] {
        let context = soul::Context::new(page).release(release);
        let items = soul::regex_capture(&order, r"([A-Z])+-(\d+)", "", context)?;
        let texts = items.iter().map(|item| page.decode(item)).collect::<ebrex::Result<Vec<_>>>()?;
        println!("{name}: {texts:?}");
    }
    Ok(())
}
