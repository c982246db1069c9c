//! The `splinewave` program.

mod batch;
mod bench;
mod channel;
mod coding;
mod compare;
mod compress;
mod console;
mod decompress;
mod figure;
mod filters;
mod info;
mod input;
mod interrupt;
mod manual;
mod output;
mod pack;
mod packets;
mod plot;
mod settings;
mod simulate;
mod solving;
mod table;
mod units;
mod unpack;
mod usage;
mod zoom;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::console::{Console, Verbosity};
use crate::settings::Settings;

const EXAMPLES: &str = "\
Examples:
  splinewave compress photo.png --size 20kB     writes photo.spw, exactly 20,000 bytes long
  splinewave decompress photo.spw -o back.png
  splinewave compare photo.png back.png
  head -c 3000 photo.spw | splinewave decompress - -o preview.png
  splinewave pack photo.png --packets 200 --loss 0.3
  splinewave channel photo.spk -o heard.spk --loss 0.3
  splinewave unpack heard.spk
  splinewave simulate photo.png --erase 0.6 --figure recovery.png
  splinewave bench compression photos/ --peers --html report.html";

/// Image compression with spline wavelets: exact sizes, and files that decode when cut anywhere.
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
struct Common {
    /// Use N threads [default: one per core]. The output is the same for any number
    #[arg(short = 'j', long, value_name = "N", global = true)]
    threads: Option<NonZeroUsize>,

    /// Overwrite output files that exist
    #[arg(short, long, global = true)]
    force: bool,

    /// Print one JSON object per input on standard output
    #[arg(long, global = true)]
    json: bool,

    /// Print no progress, summaries or warnings
    #[arg(long, global = true)]
    quiet: bool,

    /// Refuse pictures of more pixels than this
    #[arg(long, value_name = "N", global = true, default_value_t = splinewave::Limits::DEFAULT_PIXELS)]
    max_pixels: u64,
}

#[derive(Subcommand)]
enum Command {
    /// Compress pictures into .spw files
    Compress(compress::Arguments),
    /// Turn .spw files, whole or cut, back into pictures
    Decompress(decompress::Arguments),
    /// Describe .spw and .spk files, and test their checksums
    Info(info::Arguments),
    /// Measure one picture against another: PSNR, SSIM and SSIMULACRA 2
    Compare(compare::Arguments),
    /// Turn pictures into packets for a link that loses some
    Pack(pack::Arguments),
    /// Lose, damage, repeat and shuffle packets, as a link would
    Channel(channel::Arguments),
    /// Turn whichever packets arrived back into pictures
    Unpack(unpack::Arguments),
    /// Erase framelet coefficients of a picture, and recover it from the rest
    Simulate(simulate::Arguments),
    /// Enlarge pictures 3, 9 or 27 times, by spline subdivision
    Zoom(zoom::Arguments),
    /// List, describe and plot the wavelets, frames and subdivision schemes
    Filters(filters::Arguments),
    /// Measure compression, recovery or packets on your pictures, as tables, CSV and HTML
    #[command(subcommand)]
    Bench(bench::Command),
    /// Print the script that completes this program's arguments in a shell
    Completions {
        #[arg(help = "The shell to print it for")]
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

fn main() -> ExitCode {
    let Arguments { command, common } = Arguments::parse();
    let settings = Settings {
        console: Console::new(Verbosity { json: common.json, quiet: common.quiet }),
        limits: splinewave::Limits::max_pixels(common.max_pixels),
        overwrite: common.force,
    };
    let outcome = start_threads(common.threads).and_then(|()| match command {
        Command::Compress(arguments) => compress::run(&arguments, &settings),
        Command::Decompress(arguments) => decompress::run(&arguments, &settings),
        Command::Info(arguments) => info::run(&arguments, &settings.console),
        Command::Compare(arguments) => compare::run(&arguments, &settings),
        Command::Pack(arguments) => pack::run(&arguments, &settings),
        Command::Channel(arguments) => channel::run(&arguments, &settings),
        Command::Unpack(arguments) => unpack::run(&arguments, &settings),
        Command::Simulate(arguments) => simulate::run(&arguments, &settings),
        Command::Zoom(arguments) => zoom::run(&arguments, &settings),
        Command::Filters(arguments) => filters::run(&arguments, &settings),
        Command::Bench(command) => bench::run(&command, &settings),
        Command::Completions { shell } => manual::completions(Arguments::command(), shell),
        Command::Man => manual::page(Arguments::command()),
    });
    settings.console.finish(outcome)
}

fn start_threads(threads: Option<NonZeroUsize>) -> anyhow::Result<()> {
    const MOST: usize = 256;
    let threads = threads.map_or(0, |threads| threads.get().min(MOST));
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?)
}
