//! Turns bytes into text.
//!
//! A byte order mark settles the encoding. Without one, `chardetng` detects it, and `encoding_rs`
//! does the decoding.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

use crate::error::{Flaw, InputError};

/// The detector was made for browsers, and takes its expectation from a top-level domain. Under a
/// Western one it rules out the code pages that are easily confused with Windows-1252, and asks for
/// more evidence of any other. So a short file with one accented letter is read as Windows-1252.
///
/// It can still be wrong: if the only such character is the µ of several levels like `5µs`, it sees
/// an East Asian encoding. The warning therefore names the encoding that was chosen.
const WESTERN_DOMAIN: &[u8] = b"uk";

/// How many bytes the detector sees beyond those that are valid UTF-8. It tries some 25 encodings
/// on each byte, which would be slow on the whole of a large file.
const SAMPLE_BYTES: usize = 1 << 20;

/// Reads text in any encoding, with a warning if that had to be guessed. UTF-16 needs its byte
/// order mark.
pub(super) fn decode_text<'a>(
    bytes: &'a [u8],
    warnings: &mut Vec<String>,
) -> Result<Cow<'a, str>, InputError> {
    let (encoding, mark_length) = match Encoding::for_bom(bytes) {
        Some(marked) => marked,
        None => (detect_encoding(bytes, warnings), 0),
    };
    let body = &bytes[mark_length..];
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(body) else {
        let message = format!("this is not valid {}; save it as UTF-8", encoding.name());
        return Err(InputError::new(Flaw::Malformed, message));
    };
    if text.contains('\0') {
        let message = "this holds NUL bytes, so it is not text; \
                       if it is UTF-16 without a byte order mark, save it as UTF-8";
        return Err(InputError::new(Flaw::Malformed, message));
    }
    Ok(text)
}

fn detect_encoding(bytes: &[u8], warnings: &mut Vec<String>) -> &'static Encoding {
    // The detector too would answer UTF-8 for valid UTF-8, but far more slowly.
    let valid_length = Encoding::utf8_valid_up_to(bytes);
    if valid_length == bytes.len() {
        return UTF_8;
    }

    let sample_end = bytes.len().min(valid_length + SAMPLE_BYTES);
    let sample_start = valid_length.saturating_sub(SAMPLE_BYTES);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[sample_start..sample_end], sample_end == bytes.len());
    let encoding = detector.guess(Some(WESTERN_DOMAIN), Utf8Detection::Deny);

    let line = bytes[..valid_length].split(|&byte| byte == b'\n').count();
    let name = encoding.name().replace("windows", "Windows");
    warnings.push(format!(
        "line {line} is not UTF-8, so the text was read as {name}; \
         if names look wrong, save it as UTF-8"
    ));
    encoding
}

/// Replaces every kind of line break with a line feed. It also takes off a byte order mark, which
/// text that was pasted into JSON may still have.
pub(crate) fn with_line_feeds(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

#[cfg(test)]
mod tests {
    use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

    use super::*;

    /// The text, and all warnings joined.
    fn decoded(bytes: &[u8]) -> (String, String) {
        let mut warnings = Vec::new();
        let text = decode_text(bytes, &mut warnings).unwrap();
        (text.into_owned(), warnings.concat())
    }

    #[test]
    fn unicode_is_read_without_a_warning() {
        let marked = "\u{feff}café";
        let little_endian: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big_endian: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in ["café".as_bytes(), marked.as_bytes(), &little_endian, &big_endian] {
            assert_eq!(decoded(bytes), ("café".to_owned(), String::new()));
        }
    }

    #[test]
    fn utf16_without_its_mark_is_refused_with_advice() {
        let bytes: Vec<u8> = "os: a, b".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let error = decode_text(&bytes, &mut Vec::new()).unwrap_err();
        assert!(error.message.contains("byte order mark"));
    }

    #[test]
    fn short_texts_in_windows_1252_are_read_with_a_warning() {
        for expected in ["café", "größe: klein, groß", "año: 1, 2", "price: 5 €, 9 €", "naïve"]
        {
            let (text, warning) = decoded(&WINDOWS_1252.encode(expected).0);
            assert_eq!(text, expected);
            assert!(warning.contains("line 1 is not UTF-8, so the text was read as Windows-1252"));
        }
    }

    #[test]
    fn other_scripts_are_detected() {
        for (encoding, expected) in [
            (WINDOWS_1251, "система: первая, вторая\nразмер: маленький, большой"),
            (SHIFT_JIS, "ブラウザ: あり, なし\nサイズ: 小さい, 大きい"),
        ] {
            assert_eq!(decoded(&encoding.encode(expected).0).0, expected);
        }
    }
}
