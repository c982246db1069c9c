//! `splinewave completions` and `splinewave man`, both made from the command line's definition.

use std::io;

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Arg, Command};
use clap_complete::Shell;
use clap_mangen::Man;
use splinewave::Wavelet;
use splinewave::subdivision::Scheme;
use splinewave::transform::Frame;

use crate::output::Output;

const EXIT_STATUS: &str = ".SH \"EXIT STATUS\"\n\
    0 on success, 1 on any failure and 2 on wrong usage. \
    A batch finishes its other files before it fails.\n";

pub fn completions(command: Command, shell: Shell) -> Result<()> {
    let (name, mut script) = (command.get_name().to_string(), Vec::new());
    clap_complete::generate(shell, &mut with_names(command), name, &mut script);
    Output::Pipe.write(|sink| Ok(sink.write_all(&script)?))
}

/// Lists the names that options take. Their parsers know them, but a shell cannot ask those.
fn with_names(command: Command) -> Command {
    fn all(choices: impl IntoIterator<Item: ToString>) -> Vec<String> {
        choices.into_iter().map(|choice| choice.to_string()).collect()
    }
    let list = |argument: Arg| {
        let names = match argument.get_id().as_str() {
            _ if !argument.get_action().takes_values() => return argument,
            "wavelet" => [all(Wavelet::all()), all(["auto"])].concat(),
            "wavelets" => [all(Wavelet::all()), all(["dyadic", "triadic", "all"])].concat(),
            "frame" | "frames" => all(Frame::all()),
            "spline" => all(Scheme::all()),
            "effort" | "efforts" => all(["fast", "best"]),
            "solver" => all(["prior", "plain"]),
            _ => return argument,
        };
        argument.value_parser(PossibleValuesParser::new(names))
    };
    command.mut_args(list).mut_subcommands(with_names)
}

/// One page for all commands.
pub fn page(command: Command) -> Result<()> {
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let (mut command, mut page) = (command.disable_help_subcommand(true), Vec::new());
    command.build();
    let man = Man::new(command.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_options_section(&mut page)?;
    page.extend(b".SH COMMANDS\n");
    describe_commands(&command, &mut page)?;
    Output::Pipe.write(|sink| {
        sink.write_all(&page)?;
        write!(sink, "{EXIT_STATUS}.SH EXAMPLES\n.nf\n")?;
        for line in examples.lines().skip(1) {
            writeln!(sink, "{}", line.trim().replace('-', "\\-"))?;
        }
        Ok(writeln!(sink, ".fi")?)
    })
}

fn describe_commands(parent: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    for command in parent.get_subcommands() {
        if command.has_subcommands() {
            describe_commands(command, page)?;
            continue;
        }
        // The common options stand once, at the top.
        let own = command.clone().mut_args(|argument| {
            let is_common = argument.is_global_set() || argument.get_id() == "help";
            argument.hide(is_common)
        });
        let (man, mut sections) = (Man::new(own), Vec::new());
        man.render_description_section(&mut sections)?;
        man.render_synopsis_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        page.extend(format!(".SS \"{}\"\n", command.get_bin_name().unwrap_or_default()).bytes());
        for line in String::from_utf8_lossy(&sections).lines() {
            page.extend(if line.starts_with(".SH") { ".PP" } else { line }.bytes().chain([b'\n']));
        }
    }
    Ok(())
}
