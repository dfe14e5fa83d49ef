//! `pmedian generate`.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::exit::{Exit, Failure};
use crate::instance::generate::{Generator, Kind};

const EXAMPLES: &str = "\
Points are written as TSPLIB, and costs as a `client,site,cost` table. The same kind, size and \
seed give the same file on every machine.

Examples:
  pmedian generate uniform -n 10000 -o uniform.tsp
  pmedian generate odm -n 1300 --seed 7 -o odm.csv.gz
  pmedian generate rw -n 100 | pmedian solve - -p 30";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The family of instances
    kind: Kind,
    /// The number of clients, each of which is also a site
    #[arg(short)]
    n: usize,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The file to write, gzipped if it ends in .gz [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<Exit, Failure> {
    let generator = Generator::new(args.kind, args.n, args.seed);
    generator.check().map_err(Failure::usage)?;
    match args.output.filter(|path| path != Path::new("-")) {
        None => match write(&generator, io::stdout().lock()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
            written => written.map(drop).context("cannot write to standard output")?,
        },
        Some(path) => {
            let context = || format!("cannot write {}", path.display());
            let file = File::create(&path).with_context(context).map_err(Failure::usage)?;
            let written = if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
                write(&generator, GzEncoder::new(file, Compression::default())).and_then(GzEncoder::finish)
            } else {
                write(&generator, file)
            };
            written.with_context(context)?;
        }
    }
    Ok(Exit::Success)
}

fn write<W: Write>(generator: &Generator, out: W) -> io::Result<W> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    generator.write(&mut out)?;
    Ok(out.into_inner()?)
}
