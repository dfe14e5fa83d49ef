//! `pmedian completions`: a shell's script for completing commands and flags.

use clap_complete::Shell;

use super::console;
use super::exit::{Exit, Failure};

const EXAMPLES: &str = "\
Examples:
  pmedian completions bash > ~/.local/share/bash-completion/completions/pmedian
  pmedian completions zsh > ~/.zfunc/_pmedian         a folder in $fpath
  pmedian completions fish > ~/.config/fish/completions/pmedian.fish";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The shell
    shell: Shell,
}

pub(super) fn run(args: Args, whole: &clap::Command) -> Result<Exit, Failure> {
    // The generators would offer what is hidden from the help.
    let mut shown = clap::Command::new("pmedian")
        .version(env!("CARGO_PKG_VERSION"))
        .args(whole.get_arguments().filter(|argument| !argument.is_positional()))
        .subcommands(whole.get_subcommands().filter(|command| !command.is_hide_set()));
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut shown, "pmedian", &mut script);
    console::print(String::from_utf8_lossy(&script))?;
    Ok(Exit::Success)
}
