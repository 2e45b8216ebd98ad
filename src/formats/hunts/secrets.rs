//! Keeps tokens and passwords out of the output that a hunt stores and reports.

use std::cmp::Reverse;

const MASK: &[u8] = b"***";

#[derive(Clone, Default)]
pub(crate) struct Secrets(Vec<String>);

impl Secrets {
    pub fn new(secrets: impl IntoIterator<Item = String>) -> Self {
        let mut secrets: Vec<String> =
            secrets.into_iter().filter(|text| !text.is_empty()).collect();
        // One secret may be the start of another.
        secrets.sort_by_key(|secret| Reverse(secret.len()));
        Self(secrets)
    }

    /// The length of the longest secret, in bytes.
    pub fn longest(&self) -> usize {
        self.0.first().map_or(0, String::len)
    }

    pub fn hide_in_bytes(&self, mut rest: &[u8]) -> Vec<u8> {
        let mut hidden = Vec::with_capacity(rest.len());
        while let Some((&first, after_first)) = rest.split_first() {
            if let Some(after_secret) =
                self.0.iter().find_map(|secret| rest.strip_prefix(secret.as_bytes()))
            {
                hidden.extend(MASK);
                rest = after_secret;
            } else {
                hidden.push(first);
                rest = after_first;
            }
        }
        hidden
    }

    pub fn hide_in_text(&self, text: &str) -> String {
        String::from_utf8_lossy(&self.hide_in_bytes(text.as_bytes())).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_is_hidden_whole_though_another_is_its_start() {
        let secrets = Secrets::new(["s3c", "", "s3cret"].map(str::to_owned));
        assert_eq!(secrets.hide_in_text("é=s3cret,s3c."), "é=***,***.");
    }
}
