//! Whom a job or a hunt belongs to.

/// Whoever calls the queue. The default has no name, and reaches everything.
#[derive(Clone, Default)]
pub(crate) struct Caller {
    /// It becomes the owner of what the caller starts.
    pub name: Option<String>,
    /// Whether it reaches only what it owns.
    pub is_confined: bool,
}

impl Caller {
    /// The only owner whose jobs and hunts it reaches, unless it reaches all.
    pub fn confined_to(&self) -> Option<String> {
        self.name.clone().filter(|_| self.is_confined)
    }

    /// A confined caller has idempotency keys of its own. No key that a client gives has a space.
    pub(super) fn stored_key(&self, key: Option<&str>) -> Option<String> {
        let key = key?;
        Some(self.confined_to().map_or_else(|| key.to_owned(), |name| format!("{name} {key}")))
    }
}
