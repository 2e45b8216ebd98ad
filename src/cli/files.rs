//! Reading inputs and writing results.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::Path;

use super::Failure;
use crate::error::InputError;

/// Reads a file, or standard input for `-`.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let read = if path == Path::new("-") {
        io::stdin().read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|mut file| file.read_to_end(&mut bytes))
    };
    read.map_err(|error| Failure::BadInput(format!("cannot read {}: {error}", path.display())))?;
    Ok(bytes)
}

pub(super) fn in_file(path: &Path, error: &InputError) -> Failure {
    Failure::BadInput(format!("{}: {error}", path.display()))
}

/// Writes to standard output. A reader that has seen enough and closed the pipe is no error.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    match buffered(io::stdout().lock(), write) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::NotDone(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Finds out before an hour's work that its result could not be saved, and leaves the file as it is.
pub(super) fn check_writable(path: &Path, input: Option<&Path>) -> Result<(), Failure> {
    if input.is_some_and(|input| {
        input.canonicalize().is_ok_and(|input| path.canonicalize().is_ok_and(|path| path == input))
    }) {
        return Err(Failure::BadInput(format!(
            "{} is the model; choose another output file",
            path.display()
        )));
    }
    let probe = match File::create_new(path) {
        Ok(_) => std::fs::remove_file(path),
        // Opening a named pipe and closing it again would end its reader.
        Err(error)
            if error.kind() == ErrorKind::AlreadyExists && !path.is_file() && !path.is_dir() =>
        {
            Ok(())
        }
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            File::options().append(true).open(path).map(drop)
        }
        Err(error) => Err(error),
    };
    probe.map_err(|error| Failure::BadInput(format!("cannot write {}: {error}", path.display())))
}

pub(super) fn save(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let saved = File::create(path).and_then(|file| buffered(file, write));
    saved.map_err(|error| Failure::NotDone(format!("cannot write {}: {error}", path.display())))
}

fn buffered(
    output: impl Write,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut output = BufWriter::new(output);
    write(&mut output)?;
    output.flush()
}
