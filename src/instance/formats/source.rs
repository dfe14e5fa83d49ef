//! A file's bytes, and their fingerprint.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::thread;

use flate2::read::MultiGzDecoder;
use sha2::{Digest, Sha256};

use super::message::{InputError, Result};
use super::spec::STDIN;
use super::{InputSpec, Loaded};
use crate::instance::costs::Costs;
use crate::instance::{ClientId, SiteId};

/// A file, once unpacked, must be smaller than this.
const MAX_BYTES: u64 = 8 << 30;
const LARGE_BYTES: u64 = 1 << 20;
const BUFFER_BYTES: usize = 1 << 16;

/// One input file, in memory and unpacked.
pub(super) struct Source {
    /// What messages call it.
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Source {
    /// Reads `path`, and adds it to `fingerprint`.
    pub fn open(path: &Path, fingerprint: &mut Fingerprint) -> Result<Self> {
        let name = display_name(path);
        let failed = |cause: &dyn std::fmt::Display| InputError::new(cause).in_file(&name);
        let read = if path == Path::new(STDIN) {
            fingerprint.read_all(io::stdin().lock(), 0)
        } else {
            File::open(path).and_then(|file| fingerprint.read_all(&file, file.metadata()?.len()))
        };
        let mut bytes = read.map_err(|error| failed(&error))?;
        if bytes.starts_with(&[0x1f, 0x8b]) {
            bytes = unpack(&bytes).map_err(|cause| failed(&cause))?;
        }
        Ok(Self { name, bytes })
    }
}

/// The path as the user would type it from here.
fn display_name(path: &Path) -> String {
    if path == Path::new(STDIN) {
        return "standard input".to_owned();
    }
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}

fn unpack(packed: &[u8]) -> std::result::Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    match MultiGzDecoder::new(packed).take(MAX_BYTES).read_to_end(&mut bytes) {
        Ok(size) if size as u64 == MAX_BYTES => Err(format!("it unpacks to {} GiB or more", MAX_BYTES >> 30)),
        Ok(_) => Ok(bytes),
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err("the gzip file is truncated".to_owned()),
        Err(error) => Err(format!("the gzip file is damaged: {error}")),
    }
}

/// SHA-256 over the inputs as stored, each followed by its length.
#[derive(Default)]
pub(super) struct Fingerprint(Sha256);

impl Fingerprint {
    pub fn add(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
        self.0.update((bytes.len() as u64).to_le_bytes());
    }

    /// Reads and adds a file of about `size` bytes. A large one is hashed while it is being read.
    fn read_all(&mut self, mut file: impl Read, size: u64) -> io::Result<Vec<u8>> {
        if size >= MAX_BYTES {
            return Err(io::Error::other(format!("it holds {} GiB or more", MAX_BYTES >> 30)));
        }
        let mut bytes = vec![0; if size < LARGE_BYTES { 0 } else { size as usize }];
        let hashed = bytes.len();
        if hashed > 0 {
            thread::scope(|scope| {
                let (filled, to_hash) = crossbeam_channel::unbounded::<&[u8]>();
                scope.spawn(|| to_hash.into_iter().for_each(|block| self.0.update(block)));
                bytes.chunks_mut(LARGE_BYTES as usize).try_for_each(|block| {
                    file.read_exact(block)?;
                    filled.send(block).map_err(|_| io::Error::other("hashing has stopped"))
                })
            })?;
        }
        file.read_to_end(&mut bytes)?;
        self.0.update(&bytes[hashed..]);
        self.0.update((bytes.len() as u64).to_le_bytes());
        Ok(bytes)
    }

    /// As [`Fingerprint::add`], without holding the file in memory.
    fn add_file(&mut self, path: &Path) -> io::Result<()> {
        let (mut file, mut buffer, mut length) = (File::open(path)?, vec![0; BUFFER_BYTES], 0);
        while let count @ 1.. = file.read(&mut buffer)? {
            self.0.update(&buffer[..count]);
            length += count as u64;
        }
        self.0.update(length.to_le_bytes());
        Ok(())
    }

    /// The first 128 bits, in hexadecimal.
    pub fn finish(self) -> String {
        self.0.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

/// The fingerprint that [`read`](super::read) gives, without parsing anything.
pub fn fingerprint(spec: &InputSpec) -> Result<String> {
    let mut fingerprint = Fingerprint::default();
    if let Some(generator) = &spec.generate {
        fingerprint.add(generator.name().as_bytes());
    }
    for path in [&spec.path, &spec.sites, &spec.weights].into_iter().flatten() {
        if path == Path::new(STDIN) {
            return Err(InputError::new("standard input cannot be read a second time; save it in a file"));
        }
        fingerprint.add_file(path).map_err(|error| InputError::new(error).in_file(display_name(path)))?;
    }
    Ok(fingerprint.finish())
}

impl Loaded {
    /// A hash of what was understood: the coordinates or the costs, the weights, and `p`. Unlike
    /// the fingerprint, it is the same however the file is spaced, commented or packed.
    pub(crate) fn checksum(&self) -> String {
        let instance = &self.instance;
        let (clients, sites) = (ClientId::all(instance.client_count()), SiteId::all(instance.site_count()));
        let mut hash = Fingerprint::default();
        let mut pending = Vec::new();
        let mut add = |value: f64| {
            pending.extend_from_slice(&(value + 0.0).to_le_bytes());
            if pending.len() >= BUFFER_BYTES {
                hash.0.update(&pending);
                pending.clear();
            }
        };
        [clients.len(), sites.len(), self.p.unwrap_or(0)].into_iter().for_each(|count| add(count as f64));
        clients.clone().for_each(|client| add(instance.weight(client)));
        match instance.costs() {
            Costs::Points(geometry) => {
                geometry.clients().iter().chain(geometry.sites()).flat_map(|point| [point.x, point.y]).for_each(add);
            }
            Costs::Matrix { values, .. } => values.iter().copied().for_each(add),
            Costs::Pairs(pairs) => {
                for client in clients {
                    let (sites, costs) = pairs.row(client);
                    add(sites.len() as f64);
                    sites.iter().zip(costs).flat_map(|(site, &cost)| [site.index() as f64, cost]).for_each(&mut add);
                }
            }
        }
        hash.0.update(pending);
        hash.finish()
    }
}
