//! A file's bytes, and their fingerprint.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::thread;

use flate2::bufread::MultiGzDecoder;
use sha2::{Digest, Sha256};

use super::limits::{MAX_BYTES, check_room, most_unpacked, read_within, unpacks_too_far};
use super::message::{InputError, Result};
use super::spec::STDIN;
use super::{InputSpec, Loaded};
use crate::{ClientId, SiteId, activity};

const LARGE_BYTES: u64 = 1 << 20;
const BUFFER_BYTES: usize = 1 << 16;
pub(super) const COMPANIONS: [&str; 4] = ["shx", "dbf", "prj", "cpg"];

/// Reads `path`, adds it to `fingerprint`, and unpacks it.
pub(super) fn open(path: &Path, fingerprint: &mut Fingerprint) -> Result<Vec<u8>> {
    let read = if path == Path::new(STDIN) {
        fingerprint.read_all(io::stdin().lock(), 0)
    } else {
        File::open(path).and_then(|file| fingerprint.read_all(&file, file.metadata()?.len()))
    };
    let bytes = read.map_err(InputError::new)?;
    if bytes.starts_with(&[0x1f, 0x8b]) { unpack(&bytes).map_err(InputError::new) } else { Ok(bytes) }
}

/// The files that belong to a shapefile and lie beside it, each with its extension in lower case. They are part of
/// the fingerprint, in this order.
pub(super) fn companions(path: &Path) -> Vec<(&'static str, PathBuf)> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("shp")) {
        return Vec::new();
    }
    let find = |extension: &'static str| {
        let paths = [extension.to_owned(), extension.to_uppercase()].map(|spelled| path.with_extension(spelled));
        Some((extension, paths.into_iter().find(|path| path.is_file())?))
    };
    COMPANIONS.into_iter().filter_map(find).collect()
}

/// Whether the write-ahead log of an SQLite database lies beside the file, as it does while a GIS edits a GeoPackage.
pub(super) fn has_unsaved_changes(path: &Path) -> bool {
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    std::fs::metadata(log).is_ok_and(|log| log.len() > 0)
}

/// The path as the user would type it from here.
pub(super) fn display_name(path: &Path) -> String {
    if path == Path::new(STDIN) {
        return "standard input".to_owned();
    }
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}

fn unpack(packed: &[u8]) -> std::result::Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    // Growth is judged on what has been unpacked so far, so a large bomb is caught as soon as a small one.
    let is_too_much = |decoder: &MultiGzDecoder<&[u8]>, size| {
        let consumed = packed.len() - decoder.get_ref().len();
        activity::advance("unpacking", consumed, packed.len());
        size > most_unpacked(consumed)
    };
    match read_within(&mut MultiGzDecoder::new(packed), &mut bytes, is_too_much) {
        Ok(true) => Ok(bytes),
        Ok(false) => Err(unpacks_too_far("if it is sound, unpack it first")),
        Err(error) if error.kind() == ErrorKind::OutOfMemory => {
            Err("it unpacks to more than fits in memory".to_owned())
        }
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
        let too_large = || io::Error::other(format!("it holds {} GiB or more", MAX_BYTES >> 30));
        if size >= MAX_BYTES {
            return Err(too_large());
        }
        check_room("reading it", size as usize).map_err(io::Error::other)?;
        let mut bytes = vec![0; if size < LARGE_BYTES { 0 } else { size as usize }];
        let hashed = bytes.len();
        if hashed > 0 {
            thread::scope(|scope| {
                let (filled, to_hash) = crossbeam_channel::unbounded::<&[u8]>();
                let hash = || to_hash.into_iter().for_each(|block| self.0.update(block));
                thread::Builder::new().spawn_scoped(scope, hash)?;
                let mut loaded = 0;
                bytes.chunks_mut(LARGE_BYTES as usize).try_for_each(|block| {
                    file.read_exact(block)?;
                    loaded += block.len();
                    activity::advance("loading", loaded, hashed);
                    filled.send(block).map_err(|_| io::Error::other("hashing has stopped"))
                })
            })?;
        }
        if !read_within(&mut file, &mut bytes, |_, size| size >= MAX_BYTES)? {
            return Err(too_large());
        }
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
    for path in spec.files() {
        if path == Path::new(STDIN) {
            return Err(InputError::new("standard input cannot be read a second time; save it in a file"));
        }
        for path in std::iter::once(path.to_owned()).chain(companions(path).into_iter().map(|(_, path)| path)) {
            fingerprint.add_file(&path).map_err(|error| InputError::new(error).in_file(display_name(&path)))?;
        }
    }
    Ok(fingerprint.finish())
}

impl Loaded {
    /// A hash of what was understood: the coordinates or the costs, the weights, and `p`. Unlike
    /// the fingerprint, it is the same however the file is spaced, commented or packed.
    #[doc(hidden)]
    pub fn checksum(&self) -> String {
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
        clients.for_each(|client| add(instance.weight(client)));
        instance.costs().digest(&mut add);
        hash.0.update(pending);
        hash.finish()
    }
}
