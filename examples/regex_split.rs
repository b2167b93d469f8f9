//! SOUL's `RegexSplit` on EBCDIC bytes, with and without the separators.

use ebrex::CodePage;
use ebrex::soul::{SplitMode, regex_split};

fn main() -> ebrex::Result<()> {
    let page: CodePage = "037".parse()?;
    let cities = page.encode("Köln, Porto;Oslo")?;
    for mode in [SplitMode::Unmatched, SplitMode::MatchedAndUnmatched] {
        let items = regex_split(&cities, "[,;] *", "", mode, page)?;
        let texts = items.iter().map(|item| page.decode(item)).collect::<ebrex::Result<Vec<_>>>()?;
        println!("{mode:?}: {texts:?}");
    }
    Ok(())
}
