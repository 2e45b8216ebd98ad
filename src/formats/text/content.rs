//! Opens a user's file, which holds text or a workbook and may be packed with gzip.
//!
//! The kind of file is known by its first bytes, since a body over HTTP has no file name.

use std::borrow::Cow;
use std::io::Read;

use super::decode::decode_text;
use super::record::Record;
use super::stored_sheet;
use super::table::{Cells, read_sheet, read_table};
use super::workbook::{self, Sheet};
use crate::error::{Flaw, InputError};
use crate::model::limits::GUNZIPPED_BYTES;

const GZIP_SIGNATURE: [u8; 2] = [0x1f, 0x8b];
/// Microsoft's compound file, in which xls workbooks and encrypted xlsx workbooks are kept.
const COMPOUND_FILE_SIGNATURE: [u8; 4] = [0xd0, 0xcf, 0x11, 0xe0];

/// What a user's file holds.
pub(crate) enum Content<'a> {
    Text(Cow<'a, str>),
    /// The one sheet of a workbook that is read.
    Sheet(Sheet),
}

impl<'a> Content<'a> {
    pub fn read(bytes: &'a [u8], warnings: &mut Vec<String>) -> Result<Self, InputError> {
        if bytes.starts_with(&GZIP_SIGNATURE) {
            let unpacked = gunzip(bytes)?;
            return Ok(match Content::read(&unpacked, warnings)? {
                Content::Text(text) => Self::Text(Cow::Owned(text.into_owned())),
                Content::Sheet(sheet) => Self::Sheet(sheet),
            });
        }
        if workbook::is_workbook(bytes) {
            return workbook::read(bytes, warnings).map(Self::Sheet);
        }
        if bytes.starts_with(&COMPOUND_FILE_SIGNATURE) {
            let message =
                "this is an old xls workbook, or one with a password; save it as xlsx, without one";
            return Err(InputError::new(Flaw::Malformed, message));
        }
        decode_text(bytes, warnings).map(Self::Text)
    }

    /// The text, unless the file is a workbook.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Sheet(_) => None,
        }
    }

    /// Reads the content as a table, and gives its records, header first and all of one width.
    pub fn into_table(
        self,
        wanted: Cells,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Record>, InputError> {
        match self {
            Self::Text(text) => read_table(&text, wanted, warnings),
            Self::Sheet(sheet) => read_sheet(sheet.records.into_iter(), wanted, warnings),
        }
    }
}

/// Reads a file for a caller that needs a string, such as a request's `model` or `include`. A
/// workbook comes in the form that [`stored_sheet`] describes.
pub(crate) fn decode<'a>(
    bytes: &'a [u8],
    warnings: &mut Vec<String>,
) -> Result<Cow<'a, str>, InputError> {
    Ok(match Content::read(bytes, warnings)? {
        Content::Text(text) => text,
        Content::Sheet(sheet) => Cow::Owned(stored_sheet::write(&sheet)),
    })
}

fn gunzip(bytes: &[u8]) -> Result<Vec<u8>, InputError> {
    let mut unpacked = Vec::new();
    let outcome = flate2::read::MultiGzDecoder::new(bytes)
        .take(GUNZIPPED_BYTES + 1)
        .read_to_end(&mut unpacked);
    if unpacked.len() as u64 > GUNZIPPED_BYTES {
        let message = format!(
            "this gzip file unpacks to more than the limit of {} MiB",
            GUNZIPPED_BYTES >> 20
        );
        return Err(InputError::new(Flaw::TooLarge, message).with_limit(GUNZIPPED_BYTES));
    }
    if outcome.is_err() {
        return Err(InputError::new(Flaw::Malformed, "this gzip file is cut off or damaged"));
    }
    if unpacked.starts_with(&GZIP_SIGNATURE) {
        let message = "this is packed with gzip more than once; unpack it";
        return Err(InputError::new(Flaw::Malformed, message));
    }
    Ok(unpacked)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binary_files_are_refused_by_name() {
        let message = |bytes| decode(bytes, &mut Vec::new()).unwrap_err().message;
        assert!(message(b"PK\x03\x04rest").contains("workbook"));
        assert!(message(b"\x7fELF\0\0").contains("NUL bytes"));
        assert!(message(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").contains("NUL bytes"));
    }
}
