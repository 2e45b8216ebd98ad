//! The one step that turns a user's bytes into text.

use std::borrow::Cow;

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::workbook;
use crate::error::{Flaw, InputError};
use crate::model::limits::GUNZIPPED_BYTES;

const GZIP: [u8; 2] = [0x1f, 0x8b];

/// Reads UTF-8 or UTF-16, with or without a byte-order mark. Anything else is read as
/// Windows-1252, with a warning, because the bytes do not say which code page they are in. Of a
/// workbook, it gives one sheet as a table. Any of these may be packed with gzip.
pub(crate) fn decode<'a>(
    bytes: &'a [u8],
    warnings: &mut Vec<String>,
) -> Result<Cow<'a, str>, InputError> {
    let refuse = |message: &str| InputError::new(Flaw::Malformed, message);
    let (encoding, body) = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..]),
        (None, _) if bytes.starts_with(&GZIP) => {
            return Ok(Cow::Owned(decode(&gunzip(bytes)?, warnings)?.into_owned()));
        }
        (None, _) if workbook::is_workbook(bytes) => {
            return workbook::read(bytes, warnings).map(Cow::Owned);
        }
        (None, [0xd0, 0xcf, 0x11, 0xe0, ..]) => {
            return Err(refuse(
                "this is an old xls workbook, or one with a password; save it as xlsx, without one",
            ));
        }
        (None, [1..=255, 0, ..]) => (UTF_16LE, bytes),
        (None, [0, 1..=255, ..]) => (UTF_16BE, bytes),
        (None, _) => match std::str::from_utf8(bytes) {
            Ok(_) => (UTF_8, bytes),
            Err(error) => {
                let line =
                    1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
                warnings.push(format!(
                    "line {line} is not UTF-8, so the text was read as Windows-1252; \
                     if names look wrong, save it as UTF-8"
                ));
                (WINDOWS_1252, bytes)
            }
        },
    };
    match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) if text.contains('\0') => Err(refuse("this holds NUL bytes, so it is not text")),
        Some(text) => Ok(text),
        None => Err(refuse(&format!("this is not valid {}; save it as UTF-8", encoding.name()))),
    }
}

fn gunzip(bytes: &[u8]) -> Result<Vec<u8>, InputError> {
    let (mut unpacked, refuse) = (Vec::new(), |message| InputError::new(Flaw::Malformed, message));
    let read = flate2::read::MultiGzDecoder::new(bytes)
        .take(GUNZIPPED_BYTES + 1)
        .read_to_end(&mut unpacked);
    if unpacked.len() as u64 > GUNZIPPED_BYTES {
        let message = format!(
            "this gzip file unpacks to more than the limit of {} MiB",
            GUNZIPPED_BYTES >> 20
        );
        Err(InputError::new(Flaw::TooLarge, message).with_limit(GUNZIPPED_BYTES))
    } else if read.is_err() {
        Err(refuse("this gzip file is cut off or damaged"))
    } else if unpacked.starts_with(&GZIP) {
        Err(refuse("this is packed with gzip more than once; unpack it"))
    } else {
        Ok(unpacked)
    }
}

/// Text with a line feed for every kind of line break. One that was pasted into JSON may still have
/// its byte-order mark, which is taken off.
pub(crate) fn with_line_feeds(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> (String, usize) {
        let mut warnings = Vec::new();
        (decode(bytes, &mut warnings).unwrap().into_owned(), warnings.len())
    }

    #[test]
    fn unicode_is_read_in_every_form_without_a_warning() {
        for text in ["café", "\u{feff}café"] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decoded(bytes), ("café".to_owned(), 0));
            }
        }
    }

    #[test]
    fn a_code_page_is_read_with_a_warning() {
        assert_eq!(decoded(b"caf\xe9"), ("café".to_owned(), 1));
    }

    #[test]
    fn binary_files_are_refused_by_name() {
        let message = |bytes| decode(bytes, &mut Vec::new()).unwrap_err().message;
        assert!(message(b"PK\x03\x04rest").contains("workbook"));
        assert!(message(b"\x7fELF\0\0").contains("NUL bytes"));
    }
}
