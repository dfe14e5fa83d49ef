//! The certificate's file: its header, and the proof that is chosen from all that the search has recorded.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::Compression;
use flate2::write::GzEncoder;
use pmedian_instance::{ClientId, Instance, Objective, SiteId};

use super::duals::Known;
use super::encoding::Bytes;
use super::node::Proof;
use super::spool::Spool;

const SIGNATURE: &[u8] = b"pmedian certificate 1\n";
/// The checker's unit is 2 to the power of minus some number of bits. The header adds this to that number, which is at
/// most this in size.
const MOST_BITS: f64 = 890.0;
/// The checker lowers any number to 2¹⁰⁰ units, so the unit is this many bits under the largest multiplier,
const BITS_UNDER_MULTIPLIERS: f64 = 99.0;
/// as far as that leaves it between these many bits under the bound to be proved.
const BITS_UNDER_BOUND: [f64; 2] = [36.0, 74.0];
/// Whole costs need no unit finer than this, so a small bound leaves more room above it.
const MOST_BITS_IF_WHOLE: f64 = 46.0;
/// The recorded bound may be this share under the search's, which has been converted between units on the way.
const CONVERSION_ERROR: f64 = 4.0 * f64::EPSILON;
const BUFFER_BYTES: usize = 1 << 16;

/// The evidence of one solve, and where it is to be written.
pub(crate) struct Certificate {
    path: PathBuf,
    pub root: Proof,
    /// Each client that stands for several equal ones, with the others.
    pub merged_clients: Vec<(ClientId, Vec<ClientId>)>,
    /// Each site that presolve has removed, with the equal site that it has kept.
    pub copies: Vec<(SiteId, SiteId)>,
}

/// What a certificate is to prove.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// The dual bound before any rounding up, or the cutoff if that is less.
    pub bound: f64,
    /// A cost of the size that the proof deals in.
    pub magnitude: f64,
    pub is_whole: bool,
}

impl Certificate {
    /// For a problem that so many sites have left by being open already.
    pub fn new(path: &Path, already_open: usize) -> Self {
        let (spool, known) =
            (Spool::new(with_suffix(path, ".steps")), Known { opened: already_open, ..Known::default() });
        let root = Proof { record: Arc::default(), spool: Arc::new(spool), known };
        Self { path: path.to_owned(), root, merged_clients: Vec::new(), copies: Vec::new() }
    }

    /// Writes the file, if the recorded steps reach `goal`. After a failure there is no file, and the error says why.
    pub fn write(self, instance: &Instance, goal: Goal) -> Result<(), String> {
        let partial = with_suffix(&self.path, ".partial");
        let cannot_write = |error: io::Error| format!("cannot write {}: {error}", self.path.display());
        let result = match self.root.spool.take_error() {
            Some(error) => Err(cannot_write(error)),
            None if self.root.record.bound() < goal.bound * (1.0 - CONVERSION_ERROR) => {
                Err("the solve ended before its proof was complete".to_owned())
            }
            None => {
                let written = self.write_to(&partial, instance, goal);
                written.and_then(|()| fs::rename(&partial, &self.path)).map_err(cannot_write)
            }
        };
        result.inspect_err(|_| _ = fs::remove_file(&partial))
    }

    fn write_to(&self, path: &Path, instance: &Instance, goal: Goal) -> io::Result<()> {
        let compressed = GzEncoder::new(File::create(path)?, Compression::fast());
        let mut content = BufWriter::with_capacity(BUFFER_BYTES, compressed);
        // Under `center`, the proof shows that no solution has all its clients nearer than the radius in the header.
        let radius = (instance.question().objective == Objective::Center).then(|| self.root.record.bound());
        content.write_all(&self.header(instance, goal, radius.unwrap_or(0.0)).0)?;
        self.root.record.write(radius.unwrap_or(goal.bound), &self.root.spool, &mut content)?;
        content.into_inner()?.finish().map(drop)
    }

    fn header(&self, instance: &Instance, goal: Goal, radius: f64) -> Bytes {
        let most_bits = if goal.is_whole { MOST_BITS_IF_WHOLE } else { MOST_BITS };
        let [of_bound, of_multipliers] =
            [goal.magnitude, self.root.spool.largest_multiplier()].map(|it| it.log2().ceil());
        let bits = (BITS_UNDER_MULTIPLIERS - of_multipliers)
            .clamp(BITS_UNDER_BOUND[0] - of_bound, BITS_UNDER_BOUND[1] - of_bound);
        let bits = bits.clamp(-MOST_BITS, most_bits);
        let mut bytes = Bytes::default();
        bytes.raw(SIGNATURE).number(instance.client_count()).number(instance.site_count());
        bytes.number((bits + MOST_BITS) as usize).real(radius).number(self.merged_clients.len());
        for (client, others) in &self.merged_clients {
            bytes.number(client.index()).clients(others.iter().copied());
        }
        bytes.replacements(&self.copies);
        bytes
    }
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
