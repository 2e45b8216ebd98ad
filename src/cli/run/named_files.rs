//! Notices that a file which the command names has changed, such as the tested script.
//!
//! A control run shows only that one test still passes. If the script itself is another, no old outcome
//! can be trusted.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::time::SystemTime;

use sha2::{Digest, Sha256};

use crate::words::hex;

/// By the word of the command that names it, a digest of each file.
pub(super) type Digests = BTreeMap<String, String>;

/// The files as they were when this process started.
#[derive(Default)]
pub(super) struct NamedFiles(Vec<NamedFile>);

struct NamedFile {
    word: String,
    digest: String,
    modified: SystemTime,
}

fn modified(word: &str) -> io::Result<SystemTime> {
    Path::new(word).metadata()?.modified()
}

fn digest(word: &str) -> io::Result<String> {
    let mut file = File::open(word)?;
    let mut hasher = Sha256::new();
    let mut buffer = vec![0; 1 << 16];
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hex(&hasher.finalize())),
            count => hasher.update(&buffer[..count]),
        }
    }
}

impl NamedFiles {
    /// Each word that is the path of a plain file that can be read counts, and so does each such word
    /// within an argument, as in `sh -c './test.sh "$os"'`.
    pub fn of(command: &[OsString]) -> Self {
        let arguments = command.iter().filter_map(|argument| argument.to_str());
        let mut words: Vec<&str> =
            arguments.flat_map(|text| text.split_whitespace().chain([text])).collect();
        words.sort_unstable();
        words.dedup();
        let read = |word: &str| {
            Some(NamedFile {
                modified: modified(word).ok()?,
                digest: digest(word).ok()?,
                word: word.to_owned(),
            })
        };
        Self(words.into_iter().filter(|word| Path::new(word).is_file()).filter_map(read).collect())
    }

    /// A file that has been written since the start is left out, because it is what the tests write.
    pub fn digests(&self) -> Digests {
        let untouched =
            self.0.iter().filter(|file| modified(&file.word).ok() == Some(file.modified));
        untouched.map(|file| (file.word.clone(), file.digest.clone())).collect()
    }

    /// The first file that is not as `saved` has it.
    pub fn changed_since(&self, saved: &Digests) -> Option<&str> {
        let has_changed =
            |file: &&NamedFile| saved.get(&file.word).is_some_and(|digest| *digest != file.digest);
        self.0.iter().find(has_changed).map(|file| &*file.word)
    }
}
