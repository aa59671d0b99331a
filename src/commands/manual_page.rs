//! A command's manual page, from its arguments and its help.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

pub fn write(mut command: Command, out: &mut dyn Write) -> io::Result<()> {
    let page = Man::new(command.clone().disable_help_subcommand(true));
    page.render_title(out)?;
    page.render_name_section(out)?;
    command.build();
    let usage = command.render_usage().to_string();
    let forms: Vec<_> = usage.trim_start_matches("Usage:").lines().map(str::trim).collect();
    verbatim("SYNOPSIS", &forms.join("\n"), out)?;
    page.render_options_section(out)?;
    for tool in command.get_subcommands_mut().filter(|tool| tool.get_name() != "help") {
        let help = tool.clone().next_line_help(true).render_help();
        verbatim(&tool.get_name().to_uppercase(), &help.to_string(), out)?;
    }
    // Each paragraph after the options starts with its heading and a colon.
    let rest = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    for (heading, text) in rest.split("\n\n").filter_map(|paragraph| paragraph.split_once(':')) {
        verbatim(&heading.to_uppercase(), text.trim_start_matches(' ').trim_matches('\n'), out)?;
    }
    page.render_version_section(out)
}

fn verbatim(heading: &str, text: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut section = Roff::new();
    section.control("SH", [heading]).control("nf", []).text([roman(text)]).control("fi", []);
    section.to_writer(out)
}
