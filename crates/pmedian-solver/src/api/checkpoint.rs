//! A checkpoint, and its file: a line that names the release, a SHA-256 checksum, the checkpoint in postcard's
//! format with the lengths of its parts, and the parts.
//!
//! Everything in a checkpoint is either a fact about the instance's solutions, or only guides the search. So a solve that
//! goes on from one need not take the path that the earlier solve would have taken.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use pmedian_instance::SiteId;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{Options, Phase1Summary};

const KIND: &str = "pmedian checkpoint ";
/// The rest of the first line. The layout's number rises with any change to what a part holds or means.
const RELEASE: &str = concat!(env!("CARGO_PKG_VERSION"), " layout 2\n");
const CHECKSUM_BYTES: usize = 32;

/// What a solve does about checkpoints.
#[derive(Clone, Debug, Default)]
pub struct Checkpointing {
    /// Text that two solves share only if they have the same instance, question and p.
    pub identity: String,
    /// The file to write now and then, and when a limit or a command ends the solve. Any other ending removes it.
    pub path: Option<PathBuf>,
    /// The checkpoint to go on from.
    pub earlier: Option<Checkpoint>,
    /// Whether the earlier solve's time, nodes and iterations count as this one's.
    pub is_same_run: bool,
}

/// The steps of the fast path, in order. A checkpoint names the one to go on with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Step {
    Ascent,
    SmallIslands,
    Cuts,
    Islands,
    SubgradientTree,
    DynamicProgram,
    AscentTree,
    ThoroughCuts,
    Zones,
    SecondAscentTree,
    Benders,
}

/// A piece of a step's state. The module that writes one also reads it, and no other knows its layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Part {
    /// The fixings so far, with the ascent's multipliers and cuts.
    Lagrangian,
    /// The bounds of the rounds so far, from which the ascent or the cut loop sees that it has stalled.
    Rounds,
    PartialRelaxation,
    /// What the islands are being asked.
    Request,
    /// The value function of the island whose data have this digest.
    Island(u64),
    /// The unfinished search of the island and the query that have this digest.
    IslandSearch(u64),
    /// The size and the work that the zones have reached, and the zones of that size.
    Schedule,
    Zones,
    Turns,
    Alternation,
    /// The fixings and multipliers at the latest restart of the LP.
    Master,
    /// The Benders cuts and the basis of the paper's master.
    Cuts,
    OpenNodes,
}

/// The state of a solve, from which another can go on.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Checkpoint {
    pub(crate) identity: String,
    /// The options that steer the search, as [`Checkpoint::steering`] writes them.
    pub(crate) options: String,
    /// Whether `safe_bounds` was ever off, so that nothing but the incumbent is proved.
    pub(crate) is_unsafe: bool,
    /// The cheapest solution, with its cost in the instance. The parts discard only what cannot improve on it.
    pub(crate) incumbent: Option<(f64, Vec<SiteId>)>,
    /// The dual bound, and the objective scale of the search that proved it.
    pub(crate) dual_bound: Option<(f64, f64)>,
    pub(crate) phase1: Option<Phase1Summary>,
    pub(crate) total_s: f64,
    pub(crate) solve_s: f64,
    pub(crate) nodes: u64,
    pub(crate) iterations: u64,
    pub(crate) work: u64,
    pub(crate) step: Option<Step>,
    /// These may be large, so they go to the file as they are, and not through a copy.
    #[serde(skip)]
    pub(crate) parts: BTreeMap<Part, Vec<u8>>,
}

impl Checkpoint {
    /// Reads the checkpoint at `path`. It is refused, with the cause, unless it is whole and has this `identity`.
    pub fn read(path: &Path, identity: &str) -> Result<Self, String> {
        let bytes = fs::read(path).map_err(|error| format!("it cannot be read: {error}"))?;
        let rest = bytes.strip_prefix(KIND.as_bytes()).ok_or("it is damaged, or is no checkpoint")?;
        let rest = rest.strip_prefix(RELEASE.as_bytes()).ok_or("it is damaged, or is of another release")?;
        let whole = rest.split_at_checked(CHECKSUM_BYTES).filter(|(sum, body)| Sha256::digest(body)[..] == **sum);
        let checkpoint: Self = whole.and_then(|(_, body)| Self::decode(body)).ok_or("it is damaged")?;
        match checkpoint.identity == identity {
            true => Ok(checkpoint),
            false => Err("it is of another instance, question or p".to_owned()),
        }
    }

    fn decode(body: &[u8]) -> Option<Self> {
        let ((mut checkpoint, lengths), mut rest): ((Self, Vec<(Part, usize)>), _) =
            postcard::take_from_bytes(body).ok()?;
        for (part, length) in lengths {
            checkpoint.parts.insert(part, rest.split_off(..length)?.to_vec());
        }
        Some(checkpoint)
    }

    /// Replaces the file at `path` in one step. If `is_durable`, the new one is on the disk before the old one goes.
    pub(crate) fn write(&self, path: &Path, is_durable: bool) -> io::Result<()> {
        let lengths: Vec<_> = self.parts.iter().map(|(part, bytes)| (part, bytes.len())).collect();
        let (head, scratch) = (encode(&(self, lengths)), path.with_extension("tmp"));
        let body = || [&head].into_iter().chain(self.parts.values()).map(Vec::as_slice);
        let checksum = body().fold(Sha256::new(), Sha256::chain_update).finalize();
        let written = File::create(&scratch).and_then(|mut file| {
            [KIND.as_bytes(), RELEASE.as_bytes(), &checksum]
                .into_iter()
                .chain(body())
                .try_for_each(|it| file.write_all(it))?;
            if is_durable { file.sync_data() } else { Ok(()) }
        });
        written.and_then(|()| fs::rename(&scratch, path)).inspect_err(|_| drop(fs::remove_file(&scratch)))
    }

    /// The seconds on the earlier solve's clock.
    pub fn seconds(&self) -> f64 {
        self.total_s
    }

    /// What a solve with these options cannot take from it, and why, if there is anything.
    pub fn caveat(&self, options: &Options) -> Option<&'static str> {
        if options.certificate() {
            Some("a certificate needs the whole proof, so only its solution is used")
        } else if !self.has_bound_for(options) {
            Some("it was made without `safe_bounds`, so only its solution is used")
        } else {
            (self.options != Self::steering(options))
                .then_some("its options differ, so only its solution and bound are used")
        }
    }

    pub(crate) fn has_bound_for(&self, options: &Options) -> bool {
        !(self.is_unsafe && options.safe_bounds)
    }

    /// The method, and the options that cannot change during a solve. They decide which steps there are.
    pub(crate) fn steering(options: &Options) -> String {
        let fixed = Options::specs().iter().filter(|spec| spec.is_tunable() && !spec.live);
        fixed.fold(options.method.to_string(), |text, spec| format!("{text} {}", spec.value(options)))
    }
}

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).expect("a checkpoint holds only plain data of known length")
}

/// A hash of `value` that is the same on every machine.
pub(crate) fn digest(value: &impl Serialize) -> u64 {
    Sha256::digest(encode(value)).iter().take(8).fold(0, |hash, &byte| hash << 8 | u64::from(byte))
}
