//! What the runs of one protocol share.

use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError, TryLockError};
use std::time::Duration;

use hashbrown::HashMap;

use crate::Error;
use crate::watch::{self, Watch};

/// How many values are remembered.
const MEMORY: usize = 32;

/// How long a run waits for another before it looks whether it must stop.
const NAP: Duration = Duration::from_millis(2);

type Slot<T> = Arc<Mutex<Option<Arc<T>>>>;

/// Values that are quick to work out. Runs that need one at the same time each do.
pub(crate) struct Memo<K, T>(Mutex<HashMap<K, Arc<T>>>);

impl<K, T> Default for Memo<K, T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, T> Memo<K, T> {
    pub(crate) fn get(&self, key: K, make: impl FnOnce() -> Result<T, Error>) -> Result<Arc<T>, Error> {
        let values = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = values().get(&key) {
            return Ok(Arc::clone(known));
        }
        let value = Arc::new(make()?);
        Ok(Arc::clone(values().entry(key).or_insert(value)))
    }
}

/// Values that take long, by n and k. The first run that needs one works it out, and the others wait.
pub(crate) struct Cache<T>(Mutex<HashMap<(usize, u8), Slot<T>>>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Cache<T> {
    pub(crate) fn get(
        &self,
        key: (usize, u8),
        watch: Watch,
        make: impl FnOnce() -> Result<T, Error>,
    ) -> Result<Arc<T>, Error> {
        let slot = {
            let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            if slots.len() >= MEMORY && !slots.contains_key(&key) {
                slots.clear();
            }
            Arc::clone(slots.entry(key).or_default())
        };
        let mut slot = loop {
            match slot.try_lock() {
                Ok(slot) => break slot,
                Err(TryLockError::Poisoned(poisoned)) => break poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => watch.tell(watch::WAITING, None)?,
            }
            std::thread::sleep(NAP);
        };
        match &*slot {
            Some(value) => Ok(Arc::clone(value)),
            None => Ok(Arc::clone(slot.insert(Arc::new(make()?)))),
        }
    }
}
