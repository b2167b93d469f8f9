//! `ebrex completions` and `ebrex man`.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::files::OutputArgs;
use crate::report::{Outcome, Status};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ebrex completions bash --output ~/.local/share/bash-completion/completions/ebrex")]
pub struct CompletionsArgs {
    /// The shell
    shell: Shell,
    #[command(flatten)]
    output: OutputArgs,
}

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ebrex man | man -l -")]
pub struct ManArgs {
    #[command(flatten)]
    output: OutputArgs,
}

pub fn completions(args: CompletionsArgs, mut command: Command) -> Outcome {
    // The generator panics if its output fails.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "ebrex", &mut script);
    print(&script, &args.output)
}

pub fn man(args: ManArgs, command: Command) -> Outcome {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let (mut page, top) = (Vec::new(), Man::new(command.clone()));
    for section in
        [Man::render_title, Man::render_name_section, Man::render_synopsis_section, Man::render_options_section]
    {
        section(&top, &mut page)?;
    }
    append_help(&command, &mut page)?;
    for subcommand in command.get_subcommands() {
        writeln!(page, ".SH \"EBREX {}\"", subcommand.get_name().to_uppercase())?;
        append_verbatim(&subcommand.clone().render_usage().to_string(), &mut page)?;
        let (mut own, man) = (Vec::new(), Man::new(subcommand.clone()));
        for section in [Man::render_description_section, Man::render_options_section] {
            section(&man, &mut own)?;
        }
        page.extend(String::from_utf8_lossy(&own).replace("\n.SH ", "\n.SS ").bytes());
        append_help(subcommand, &mut page)?;
    }
    print(&page, &args.output)
}

/// Appends the example that ends a command's help.
fn append_help(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    append_verbatim(&command.get_after_help().map(ToString::to_string).unwrap_or_default(), page)
}

fn append_verbatim(text: &str, page: &mut Vec<u8>) -> io::Result<()> {
    writeln!(page, ".PP\n.nf\n{}\n.fi", text.replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq"))
}

fn print(bytes: &[u8], output: &OutputArgs) -> Outcome {
    let mut output = output.open([])?;
    output.write_all(bytes)?;
    output.commit().map(|()| Status::Done)
}
