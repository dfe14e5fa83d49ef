//! Where a command's one large output goes: a file, gzipped if its name says so, or standard output.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::Context;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::exit::Failure;

pub(super) type Out<'a> = BufWriter<&'a mut dyn Write>;

/// Without a path, or with `-`, writes to standard output.
pub(super) fn write(path: Option<&Path>, content: impl Fn(&mut Out) -> io::Result<()>) -> Result<(), Failure> {
    let fill = |out: &mut dyn Write| {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        content(&mut out).and_then(|()| out.flush())
    };
    let Some(path) = path.filter(|&path| path != Path::new("-")) else {
        return match fill(&mut io::stdout().lock()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => Ok(written.context("cannot write to standard output")?),
        };
    };
    let context = || format!("cannot write {}", path.display());
    let mut file = File::create(path).with_context(context).map_err(Failure::usage)?;
    let written = if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
        let mut encoder = GzEncoder::new(file, Compression::default());
        fill(&mut encoder).and_then(|()| encoder.try_finish())
    } else {
        fill(&mut file)
    };
    Ok(written.with_context(context)?)
}
