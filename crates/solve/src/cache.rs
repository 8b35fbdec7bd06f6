//! Keeping what was found for a component from one run to the next.

use std::fmt::Debug;
use std::hash::Hash;
use std::panic::RefUnwindSafe;

use siphasher::sip128::{Hasher128, SipHasher13};

use crate::Options;
use crate::component::{Component, Outcome};

/// A store of bytes by key, which may lose or damage any of them.
///
/// The solver adds a checksum to each entry and has the checker check its proofs again, so no store can make a false
/// bound. A key covers the component, all that it calls, the work allowed and this crate's version. A store that
/// outlives a build of the solver should keep the builds apart, since another may find other bounds.
pub trait Cache: Debug + Send + Sync + RefUnwindSafe {
    /// The entry under a key, if there is one.
    fn get(&self, key: u128) -> Option<Vec<u8>>;

    /// Keeps an entry in the place of any other under its key, if it can.
    fn put(&self, key: u128, entry: &[u8]);
}

/// A cache equals only itself.
impl PartialEq for dyn Cache {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::addr_eq(self, other)
    }
}

impl Eq for dyn Cache {}

/// The outcome that the cache has for a component, if the entry is whole.
pub(crate) fn read(component: &Component, options: &Options) -> Option<Outcome> {
    let key = key(component, options);
    let entry = options.cache.as_ref()?.get(key)?;
    let (json, checksum) = entry.split_last_chunk()?;
    (digest((key, json)).to_le_bytes() == *checksum).then(|| serde_json::from_slice(json).ok())?
}

pub(crate) fn write(component: &Component, options: &Options, outcome: &Outcome) {
    if let Some(cache) = &options.cache
        && let Ok(mut entry) = serde_json::to_vec(outcome)
    {
        let key = key(component, options);
        entry.extend(digest((key, &entry[..])).to_le_bytes());
        cache.put(key, &entry);
    }
}

/// A hash that is the same in every run.
pub(crate) fn digest(value: impl Hash) -> u128 {
    let mut hasher = SipHasher13::new();
    value.hash(&mut hasher);
    hasher.finish128().as_u128()
}

fn key(component: &Component, options: &Options) -> u128 {
    digest((env!("CARGO_PKG_VERSION"), options.work, component.key))
}
