//! Where a role's mail waits for it.
//!
//! Unlike a channel, this hands over all waiting mail under one lock. The time that saves makes up
//! for the runtime's checks.

use std::sync::{Mutex, MutexGuard, PoisonError};

use tokio::sync::Notify;

use super::peer::Mail;

/// Mail in the order of its arrival, each with the role that it is from.
pub(super) type Batch<M> = Vec<(usize, Mail<M>)>;

pub(super) struct Mailbox<M> {
    /// None, once the role is gone.
    waiting: Mutex<Option<Batch<M>>>,
    arrival: Notify,
}

impl<M> Mailbox<M> {
    pub(super) fn new() -> Self {
        Self { waiting: Mutex::new(Some(Vec::new())), arrival: Notify::new() }
    }

    fn waiting(&self) -> MutexGuard<'_, Option<Batch<M>>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds `mail`, or returns false if the role is gone.
    pub(super) fn put(&self, from: usize, mail: Mail<M>) -> bool {
        let Some(waiting) = &mut *self.waiting() else { return false };
        waiting.push((from, mail));
        if waiting.len() == 1 {
            self.arrival.notify_one();
        }
        true
    }

    /// Exchanges the mail that has come for an `empty` batch.
    pub(super) fn take(&self, empty: &mut Batch<M>) {
        if let Some(waiting) = &mut *self.waiting() {
            std::mem::swap(waiting, empty);
        }
    }

    /// Waits until mail has arrived since the last `take`. It may also wake without any.
    pub(super) async fn arrival(&self) {
        self.arrival.notified().await;
    }

    pub(super) fn close(&self) {
        self.waiting().take();
    }
}
