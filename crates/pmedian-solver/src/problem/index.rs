//! Positions within one [`Problem`](super::Problem), and vectors indexed by them.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut};

use serde::{Deserialize, Serialize};

/// A position with a type of its own, so that a client cannot be used where a site is meant.
pub(crate) trait Key: Copy {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

macro_rules! key {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub(crate) struct $name(u32);

        impl Key for $name {
            #[inline(always)]
            fn new(index: usize) -> Self {
                Self(index as u32)
            }
            #[inline(always)]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

key!(
    /// A client's position in one problem. Its number in the instance is a `ClientId`.
    Client
);
key!(
    /// A site's position in one problem. Its number in the instance is a `SiteId`.
    Site
);

/// One `T` for each client, or for each site.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Per<K, T>(Vec<T>, PhantomData<K>);

impl<K: Key, T> Per<K, T> {
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = K> + ExactSizeIterator + Clone + use<K, T> {
        (0..self.0.len()).map(K::new)
    }

    pub fn entries(&self) -> impl Iterator<Item = (K, &T)> + Clone {
        self.keys().zip(&self.0)
    }

    /// The keys whose values pass `test`.
    pub fn keys_where(&self, test: impl Fn(&T) -> bool) -> impl Iterator<Item = K> {
        self.entries().filter(move |(_, value)| test(value)).map(|(key, _)| key)
    }

    pub fn map<U>(&self, change: impl FnMut(&T) -> U) -> Per<K, U> {
        self.0.iter().map(change).collect()
    }

    /// As many copies of `value` as this has items.
    pub fn filled<U: Clone>(&self, value: U) -> Per<K, U> {
        vec![value; self.0.len()].into()
    }
}

impl<K, T> From<Vec<T>> for Per<K, T> {
    fn from(items: Vec<T>) -> Self {
        Self(items, PhantomData)
    }
}

impl<K, T> FromIterator<T> for Per<K, T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<K, T> Deref for Per<K, T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<K, T> DerefMut for Per<K, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<K: Key, T> Index<K> for Per<K, T> {
    type Output = T;
    #[inline(always)]
    fn index(&self, key: K) -> &T {
        &self.0[key.index()]
    }
}

impl<K: Key, T> IndexMut<K> for Per<K, T> {
    #[inline(always)]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.0[key.index()]
    }
}
