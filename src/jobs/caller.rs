//! Whom a job or a hunt belongs to.

/// Whoever calls the queue. The default has no name, and may see every job and hunt.
#[derive(Clone, Default)]
pub(crate) struct Caller {
    /// The name becomes the owner of what the caller starts.
    pub name: Option<String>,
    /// Whether the caller may see only the jobs and hunts that it owns.
    pub is_confined: bool,
}

impl Caller {
    /// The only owner whose jobs and hunts the caller may see, or `None` if it may see all.
    pub fn confined_to(&self) -> Option<String> {
        if self.is_confined { self.name.clone() } else { None }
    }
}

/// A caller who starts a job or a hunt.
#[derive(Clone, Copy)]
pub(crate) struct Submitter<'a> {
    pub caller: &'a Caller,
    /// A second submission with the same key gives what the first one started.
    pub idempotency_key: Option<&'a str>,
}

impl Submitter<'_> {
    /// The idempotency key as it is stored. A confined caller's key starts with its name and a
    /// space. No key that a client gives has a space, so it cannot collide with anyone else's.
    pub(super) fn stored_key(&self) -> Option<String> {
        let key = self.idempotency_key?;
        match self.caller.confined_to() {
            Some(owner) => Some(format!("{owner} {key}")),
            None => Some(key.to_owned()),
        }
    }
}
