//! `ebrex lint`.

use std::io::Write;
use std::path::PathBuf;

use ebrex::Release;
use serde_json::json;

use crate::files::{self, OutputArgs};
use crate::options::PageArgs;
use crate::report::{self, Outcome, Status};

/// Check the regex calls in SOUL source
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ebrex lint orders.soul")]
pub struct Args {
    /// The source files, in UTF-8, UTF-16, Windows-1252 or EBCDIC [default: standard input]
    #[arg(value_name = "SOURCE", default_value = "-", hide_default_value = true)]
    sources: Vec<PathBuf>,
    /// Write a JSON object for each finding
    #[arg(long)]
    json: bool,
    /// The Model 204 release that the source is for: 7.8 or 7.9
    #[arg(long, value_name = "RELEASE", default_value_t)]
    release: Release,
    #[command(flatten)]
    page: PageArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Outcome {
    let (page, mut output) = (args.page.page(), args.output.open(&args.sources)?);
    let (mut calls, mut unchecked, mut findings, mut has_failed) = (0, 0, 0, false);
    for path in &args.sources {
        let outcome = files::with_text(path, page, |source| ebrex::port::lint(source, page, args.release));
        let Ok(found) = outcome.map_err(|failure| has_failed = report::failure(&failure) == Status::Failed) else {
            continue;
        };
        let file = files::name_of(path);
        for finding in &found.findings {
            let (line, column, kind, message) =
                (finding.line, finding.column, finding.kind.to_string(), &finding.message);
            match args.json {
                true => writeln!(
                    output,
                    "{}",
                    json!({"file": file, "line": line, "column": column, "kind": kind, "message": message})
                )?,
                false => writeln!(output, "{}:{finding}", report::safe(&file))?,
            }
        }
        (calls, unchecked, findings) =
            (calls + found.calls, unchecked + found.unchecked, findings + found.findings.len());
    }
    output.flush()?;
    report::note(format_args!(
        "regex calls: {calls}; not checked, as the pattern is not a constant: {unchecked}; findings: {findings}"
    ));
    if has_failed { Ok(Status::Failed) } else { output.commit().map(|()| Status::done_if(findings == 0)) }
}
