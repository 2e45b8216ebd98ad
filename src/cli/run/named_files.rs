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
pub(super) struct NamedFiles(Vec<NamedFile>);

struct NamedFile {
    word: String,
    digest: String,
    modified: SystemTime,
    /// Whether it is surely a part of the program, and not something that the tests write.
    is_script: bool,
}

/// The characters at which a shell ends a word.
const WORD_ENDS: &str = " \t\n;&|<>()'\"`=";
const SCRIPT_EXTENSIONS: [&str; 11] =
    ["sh", "bash", "py", "js", "mjs", "ts", "rb", "pl", "ps1", "bat", "cmd"];

fn is_script(word: &str) -> bool {
    let extension = Path::new(word).extension().unwrap_or_default();
    let mut start = [0; 2];
    SCRIPT_EXTENSIONS.iter().any(|known| extension == *known)
        || File::open(word)
            .and_then(|mut file| file.read_exact(&mut start))
            .is_ok_and(|()| &start == b"#!")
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
        let mut words: Vec<&str> = arguments
            .flat_map(|text| text.split(|character| WORD_ENDS.contains(character)).chain([text]))
            .collect();
        words.sort_unstable();
        words.dedup();
        let read = |word: &str| {
            Some(NamedFile {
                modified: modified(word).ok()?,
                digest: digest(word).ok()?,
                is_script: is_script(word),
                word: word.to_owned(),
            })
        };
        Self(words.into_iter().filter(|word| Path::new(word).is_file()).filter_map(read).collect())
    }

    /// The digests from the start. A file that has been written since is left out unless it is a script,
    /// because it is probably what the tests write.
    pub fn digests(&self) -> Digests {
        let is_kept =
            |file: &&NamedFile| file.is_script || modified(&file.word).ok() == Some(file.modified);
        self.0.iter().filter(is_kept).map(|file| (file.word.clone(), file.digest.clone())).collect()
    }

    /// One digest of all the scripts. Other files, such as programs that each machine builds, may well differ.
    pub fn digest_of_scripts(&self) -> String {
        let scripts = self.0.iter().filter(|file| file.is_script);
        hex(&Sha256::digest(scripts.map(|file| &*file.digest).collect::<String>()))
    }

    /// The first file that is not as `saved` has it.
    pub fn changed_since(&self, saved: &Digests) -> Option<&str> {
        let has_changed =
            |file: &&NamedFile| saved.get(&file.word).is_some_and(|digest| *digest != file.digest);
        self.0.iter().find(has_changed).map(|file| &*file.word)
    }
}
