//! Keeps the start and the end of a test's output, however much there is.

use std::collections::VecDeque;

use crate::words::grouped;

/// The bytes that are kept at each end.
const KEPT_BYTES: usize = 256 << 10;
/// What a report shows of the end.
const SHOWN_LINES: usize = 10;
const SHOWN_BYTES: usize = 2_000;

#[derive(Default)]
pub(super) struct Capture {
    start: Vec<u8>,
    end: VecDeque<u8>,
    left_out: u64,
}

impl Capture {
    pub fn add(&mut self, bytes: &[u8]) {
        let (start, end) = bytes.split_at(bytes.len().min(KEPT_BYTES - self.start.len()));
        self.start.extend(start);
        self.end.extend(end);
        self.left_out += self.end.drain(..self.end.len().saturating_sub(KEPT_BYTES)).len() as u64;
    }

    pub fn into_bytes(mut self) -> Vec<u8> {
        if self.left_out > 0 {
            self.start.extend(
                format!("\n[{} bytes were left out here]\n", grouped(self.left_out)).bytes(),
            );
        }
        self.start.extend(self.end);
        self.start
    }
}

/// The last lines of an output, without colours or anything else that steers a terminal.
pub(super) fn last_lines(output: &[u8]) -> String {
    let output = output.trim_ascii_end();
    let text = String::from_utf8_lossy(&output[output.len().saturating_sub(SHOWN_BYTES)..])
        .replace("\r\n", "\n");
    let (mut characters, mut plain) = (text.chars().peekable(), String::new());
    while let Some(character) = characters.next() {
        match character {
            '\u{1b}' if characters.next_if_eq(&'[').is_some() => {
                _ = characters.find(|own| ('@'..='~').contains(own))
            }
            '\n' | '\r' => plain.push('\n'),
            '\t' => plain.push('\t'),
            _ if character.is_control() => plain.push('\u{fffd}'),
            _ => plain.push(character),
        }
    }
    let lines: Vec<&str> = plain.lines().collect();
    lines[lines.len().saturating_sub(SHOWN_LINES)..].join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_keeps_its_two_ends() {
        let mut capture = Capture::default();
        capture.add(b"first\n");
        (0..1000).for_each(|_| capture.add(&[b'x'; 1000]));
        capture.add(b"\nlast\n");
        let bytes = capture.into_bytes();
        let text = String::from_utf8_lossy(&bytes);
        assert!(text.starts_with("first\n") && text.ends_with("x\nlast\n"));
        assert!(
            text.contains("[475,724 bytes were left out here]") && text.len() < 2 * KEPT_BYTES + 50
        );
    }

    #[test]
    fn what_is_shown_cannot_steer_a_terminal() {
        assert_eq!(
            last_lines(b"\x1b[1;31mred\x1b[0m\r\n\x07\xff 5%\r9%\n\n"),
            "red\n\u{fffd}\u{fffd} 5%\n9%"
        );
        assert_eq!(last_lines("a\n".repeat(99).as_bytes()).lines().count(), SHOWN_LINES);
    }
}
