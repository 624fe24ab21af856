//! What runs with the same n and k share. The first run that needs it works it out, and the others wait.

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
