//! The arrays that Dougherty, Green and Kim print behave as they say.

use locarray::{Kind, Request, Runner, Verdict};

/// Their Figure 1, a CA(6; 2, 4, 2).
const COVERING: &str = "0000 0111 1010 1101 1001 0100";
/// Their Figure 2, an LA(7; 1, 2, 4, 2).
const LOCATING: &str = "0110 1100 1001 0000 0101 0011 1010";
/// Their Figure 3, the optimal CA(7; 2, 15, 2) of Kleitman, Spencer and Katona.
const OPTIMAL: &str = "000000000000000 000001111111111 011110000111111 101110111000111 \
                       110111011011001 111011101101010 111101110110100";

fn check<'a>(rows: impl Iterator<Item = &'a str>, kind: Kind, separation: u32) -> Verdict {
    let rows: Vec<Vec<String>> = rows.map(|row| row.chars().map(String::from).collect()).collect();
    let request =
        Request::new().levels(&format!("2^{}", rows[0].len())).kind(kind).separation(separation);
    Runner::new().verify(serde_json::json!({"rows": rows}).to_string(), &request).unwrap()
}

#[test]
fn figure_1_covers_every_pair_once_and_locates_nothing() {
    assert!(check(COVERING.split(' '), Kind::Covering, 1).verified);
    assert!(!check(COVERING.split(' '), Kind::Covering, 2).verified);
    assert!(!check(COVERING.split(' '), Kind::Locating, 1).verified);
}

#[test]
fn figure_2_locates_and_needs_every_row() {
    assert!(check(LOCATING.split(' '), Kind::Locating, 1).verified);
    assert!(!check(LOCATING.split(' '), Kind::Locating, 2).verified);
    for left_out in LOCATING.split(' ') {
        let rest = LOCATING.split(' ').filter(|&row| row != left_out);
        assert!(!check(rest, Kind::Locating, 1).verified, "without {left_out}");
    }
}

#[test]
fn figure_3_covers_165_pairs_once_195_twice_and_60_three_times() {
    let in_fewer_rows_than = |rows| check(OPTIMAL.split(' '), Kind::Covering, rows).uncovered;
    assert_eq!([1, 2, 3, 4].map(in_fewer_rows_than), [0, 165, 165 + 195, 165 + 195 + 60]);
}
