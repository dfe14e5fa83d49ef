//! The bytes of a certificate's numbers, lists and steps, as docs/certificate.md specifies them.

use pmedian_instance::{ClientId, SiteId};

/// The first byte of each kind of step.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(crate) enum Step {
    Evaluate = b'E',
    Relax = b'L',
    Islands = b'I',
    Zones = b'Z',
    DynamicProgram = b'D',
    Cover = b'C',
    Fix = b'F',
    LimitCosts = b'M',
    Restrict = b'R',
    BranchOnSite = b'S',
    BranchOnBall = b'B',
    BranchOnCount = b'K',
}

/// A part of a certificate's content. Each method appends to it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bytes(pub Vec<u8>);

impl Bytes {
    /// What `write` appends to no bytes.
    pub fn of(write: impl FnOnce(&mut Self) -> &mut Self) -> Self {
        let mut bytes = Self::default();
        write(&mut bytes);
        bytes
    }

    pub fn step(&mut self, step: Step) -> &mut Self {
        self.raw(&[step as u8])
    }

    pub fn raw(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes);
        self
    }

    #[inline]
    fn bits(&mut self, mut bits: u64) -> &mut Self {
        while bits >= 0x80 {
            self.0.push(bits as u8 | 0x80);
            bits >>= 7;
        }
        self.0.push(bits as u8);
        self
    }

    pub fn number(&mut self, number: usize) -> &mut Self {
        self.bits(number as u64)
    }

    /// A negative number or a NaN is written as 0.
    #[inline]
    pub fn real(&mut self, real: f64) -> &mut Self {
        self.bits(if real > 0.0 { real.to_bits().swap_bytes() } else { 0 })
    }

    /// `value` less `less`, which is not negative.
    pub fn difference(&mut self, value: f64, less: f64) -> &mut Self {
        self.real(value).real(less - value.min(0.0))
    }

    /// Distinct clients, in any order.
    pub fn clients(&mut self, clients: impl IntoIterator<Item = ClientId>) -> &mut Self {
        self.set(clients.into_iter().map(ClientId::index).collect())
    }

    /// Distinct sites, in any order.
    pub fn sites(&mut self, sites: impl IntoIterator<Item = SiteId>) -> &mut Self {
        self.set(sites.into_iter().map(SiteId::index).collect())
    }

    /// Distinct clients, in any order, each with its λ.
    pub fn multipliers(&mut self, multipliers: &[(ClientId, f64)]) -> &mut Self {
        let mut sorted = multipliers.to_vec();
        sorted.sort_unstable_by_key(|&(client, _)| client);
        self.clients(sorted.iter().map(|&(client, _)| client));
        sorted.into_iter().fold(self, |bytes, (_, multiplier)| bytes.real(multiplier))
    }

    /// Distinct sites, in any order, each with the site that can replace it.
    pub fn replacements(&mut self, replacements: &[(SiteId, SiteId)]) -> &mut Self {
        let mut sorted = replacements.to_vec();
        sorted.sort_unstable();
        self.sites(sorted.iter().map(|&(site, _)| site));
        sorted.into_iter().fold(self, |bytes, (_, other)| bytes.number(other.index()))
    }

    fn set(&mut self, mut numbers: Vec<usize>) -> &mut Self {
        numbers.sort_unstable();
        self.number(numbers.len());
        let mut next = 0;
        for number in numbers {
            self.number(number - next);
            next = number + 1;
        }
        self
    }
}
