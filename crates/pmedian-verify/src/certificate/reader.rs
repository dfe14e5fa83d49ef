//! The numbers and lists that a certificate is made of, and the limit on the memory that it may make the checker hold.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use flate2::read::GzDecoder;
use pmedian_instance::{ClientId, Instance, SiteId};

use crate::fixed::{Scale, Units};

/// The bytes that may be held at once: this many, and the second number for each client and each site.
const BASE_BYTES: usize = 256 << 20;
const BYTES_PER_POINT: usize = 2048;

/// Why a certificate proves nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    /// The file cannot be opened or decompressed, or ends too soon.
    #[error("it cannot be read: {0}")]
    Unreadable(String),
    /// It breaks a rule of the format.
    #[error("{rule}, at byte {offset} of its content")]
    #[non_exhaustive]
    Invalid {
        /// What is wrong.
        rule: &'static str,
        /// How many bytes had been decompressed and read.
        offset: u64,
    },
    /// A sum does not fit in 128 bits.
    #[error("its numbers overflow")]
    Overflow,
}

impl From<io::Error> for Flaw {
    fn from(error: io::Error) -> Self {
        Self::Unreadable(error.to_string())
    }
}

pub(super) type Result<T> = std::result::Result<T, Flaw>;

/// Bytes that count as held until this is dropped.
pub(super) struct Reservation<'a> {
    held: &'a AtomicUsize,
    bytes: usize,
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        self.held.fetch_sub(self.bytes, Relaxed);
    }
}

pub(super) struct Reader<'a> {
    pub instance: &'a Instance,
    content: BufReader<GzDecoder<&'a mut dyn Read>>,
    offset: u64,
    held: &'a AtomicUsize,
}

impl<'a> Reader<'a> {
    pub fn new(instance: &'a Instance, file: &'a mut dyn Read, held: &'a AtomicUsize) -> Self {
        Self { instance, content: BufReader::with_capacity(1 << 16, GzDecoder::new(file)), offset: 0, held }
    }

    pub fn invalid(&self, rule: &'static str) -> Flaw {
        Flaw::Invalid { rule, offset: self.offset }
    }

    /// Rejects the certificate, with `otherwise` as the cause, unless `condition` holds.
    pub fn require(&self, condition: bool, otherwise: &'static str) -> Result<()> {
        if condition { Ok(()) } else { Err(self.invalid(otherwise)) }
    }

    /// The number of the instance's clients and sites.
    pub fn points(&self) -> usize {
        self.instance.client_count() + self.instance.site_count()
    }

    pub fn reserve(&self, bytes: usize) -> Result<Reservation<'a>> {
        let (held, reservation) = (self.held.fetch_add(bytes, Relaxed) + bytes, Reservation { held: self.held, bytes });
        self.require(held <= BASE_BYTES + BYTES_PER_POINT * self.points(), "it takes too much memory")?;
        Ok(reservation)
    }

    /// Whether the content has ended. Reading to its end also checks gzip's checksum.
    pub fn is_finished(&mut self) -> Result<bool> {
        Ok(self.content.fill_buf()?.is_empty())
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        let mut byte = [0];
        self.content.read_exact(&mut byte)?;
        self.offset += 1;
        Ok(byte[0])
    }

    /// Seven bits in each byte, the lowest first. Every byte but the last has its high bit set.
    fn bits(&mut self) -> Result<u64> {
        let mut bits = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            bits |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(bits);
            }
        }
        Err(self.invalid("a number is too long"))
    }

    /// A whole number from 0 to `most`.
    pub fn number(&mut self, most: usize) -> Result<usize> {
        let number = self.bits()?;
        self.require(number <= most as u64, "a number is out of range")?;
        Ok(number as usize)
    }

    /// A position in a list of this `length`.
    pub fn position(&mut self, length: usize) -> Result<usize> {
        let last = length.checked_sub(1).ok_or_else(|| self.invalid("a number is out of range"))?;
        self.number(last)
    }

    /// A double that is not negative, stored with its bytes in reverse.
    pub fn real(&mut self) -> Result<f64> {
        let real = f64::from_bits(self.bits()?.swap_bytes());
        self.require(real >= 0.0, "a real is negative or not a number")?;
        Ok(real)
    }

    pub fn units(&mut self, scale: Scale) -> Result<Units> {
        Ok(scale.floor(self.real()?))
    }

    /// The difference of two reals.
    pub fn signed_units(&mut self, scale: Scale) -> Result<Units> {
        Ok(self.units(scale)? - self.units(scale)?)
    }

    pub fn client(&mut self) -> Result<ClientId> {
        self.position(self.instance.client_count()).map(ClientId::new)
    }

    pub fn site(&mut self) -> Result<SiteId> {
        self.position(self.instance.site_count()).map(SiteId::new)
    }

    pub fn clients(&mut self) -> Result<Vec<ClientId>> {
        self.increasing(self.instance.client_count(), ClientId::new)
    }

    pub fn sites(&mut self) -> Result<Vec<SiteId>> {
        self.increasing(self.instance.site_count(), SiteId::new)
    }

    /// A count, and then so many increasing numbers under `end`. Each is stored as the count of those that it skips.
    fn increasing<T>(&mut self, end: usize, id: fn(usize) -> T) -> Result<Vec<T>> {
        let (count, mut next) = (self.number(end)?, 0);
        let mut ids = Vec::with_capacity(count);
        for _ in 0..count {
            next += self.position(end - next)? + 1;
            ids.push(id(next - 1));
        }
        Ok(ids)
    }
}
