//! `ebrex eval`.

use std::path::PathBuf;

use crate::files::{self, OutputArgs};
use crate::options::PageArgs;
use crate::report::{Outcome, Status};

/// Run a table of regex calls, one JSON object on each line, and check them against "expect"
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The table [default: standard input]
    #[arg(default_value = "-", hide_default_value = true)]
    file: PathBuf,
    #[command(flatten)]
    page: PageArgs,
    #[command(flatten)]
    output: OutputArgs,
}

const AFTER_HELP: &str = r#"Each "op" is one of: compile, is_match, find, match, full_match, find_all, split, replace;
RegexMatch, RegexReplace, RegexCapture, RegexSplit, UnicodeRegexMatch, UnicodeRegexReplace, RegexLocate, RegexLocateUp,
RegexSubset, RegexReplaceCorresponding, $RegexMatch, $RegexReplace; Match, Replace, UnicodeReplace, Split; REGEXPR, REGREPL.

Example:
  echo '{"op": "RegexMatch", "pattern": "b+", "input": "abbc", "expect": 4}' | ebrex eval"#;

pub fn run(args: Args) -> Outcome {
    let (page, mut output) = (args.page.page(), args.output.open([&args.file])?);
    let wrong = files::with_text(&args.file, page, |table| ebrex::port::eval(table, page, &mut output))?;
    output.commit().map(|()| Status::done_if(wrong == 0))
}
