//! Converts the refunds in `sales.bin` to JSON Lines, by their copybook.

use ebrex::batch::{Convert, FileType};
use ebrex::copybook::Layout;
use ebrex::record::{Extract, Format};
use ebrex::{CodePage, Regex};

fn main() -> ebrex::Result<()> {
    let page: CodePage = "037".parse()?;
    let format = Format::new(page).layout(Layout::new(include_str!("sales.cpy").parse()?));
    let extract = Extract::open(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/sales.bin"), &format)?;

    let summary = Convert::new(FileType::Jsonl)
        .matching(&Regex::new("REFUND", page)?)
        .select(["ORDER-ID", "CITY", "AMOUNT"])
        .run(extract, std::io::stdout())?;
    eprintln!("{} of {} records written", summary.written(), summary.read());
    Ok(())
}
