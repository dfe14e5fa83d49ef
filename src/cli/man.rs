//! `pmedian man`: manual pages, from the same text as `--help`.

use std::path::PathBuf;

use clap_mangen::Man;

use super::console;
use super::exit::{Exit, Failure};
use crate::experiment::{create_folder, write_atomically};

const EXAMPLES: &str = "\
Examples:
  pmedian man | man -l -
  pmedian man --output ~/.local/share/man/man1        then `man pmedian-solve`";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// Write pmedian.1 and a page for each command into this folder [default: print pmedian.1]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: Args, whole: clap::Command) -> Result<Exit, Failure> {
    let mut whole = whole.disable_help_subcommand(true);
    whole.build();
    let Some(folder) = args.output else {
        console::print(String::from_utf8_lossy(&page(&whole)?.1))?;
        return Ok(Exit::Success);
    };
    create_folder(&folder)?;
    for command in [&whole].into_iter().chain(whole.get_subcommands().filter(|command| !command.is_hide_set())) {
        let (name, text) = page(command)?;
        write_atomically(&folder.join(name), &text)?;
    }
    Ok(Exit::Success)
}

/// A page's file name and text.
fn page(command: &clap::Command) -> std::io::Result<(String, Vec<u8>)> {
    let man = Man::new(command.clone()).source(concat!("pmedian ", env!("CARGO_PKG_VERSION")));
    let mut text = Vec::new();
    man.render(&mut text)?;
    // The examples are laid out already, and must not be run together.
    let text = String::from_utf8_lossy(&text).replace(".SH EXTRA\n", ".SH NOTES\n.nf\n");
    Ok((man.get_filename(), text.into_bytes()))
}
