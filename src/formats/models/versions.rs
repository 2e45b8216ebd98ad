//! Notices levels that look like versions, which a rule would put in the wrong order.

use std::cmp::Ordering;

/// The numbers of `1.10`, `v2.0.3` or `3`.
fn parts(text: &str) -> Option<Vec<u64>> {
    let number =
        |part: &str| part.parse().ok().filter(|_| part == "0" || !part.starts_with(['0', '+']));
    text.strip_prefix(['v', 'V']).unwrap_or(text).split('.').map(number).collect()
}

/// Two of some texts that `order` does not put as versions go, the earlier version first.
pub(super) fn misordered<'a>(
    texts: &[&'a str],
    order: impl Fn(&str, &str) -> Option<Ordering>,
) -> Option<[&'a str; 2]> {
    let mut versions: Vec<(Vec<u64>, &str)> =
        texts.iter().filter_map(|&text| Some((parts(text)?, text))).collect();
    // 0.25 and 0.5 are fractions, but nobody writes the fraction 0.10 beside 0.9.
    let is_fraction = |(parts, text): &(Vec<u64>, &str)| {
        matches!(parts[..], [_] | [1, 0]) || matches!(parts[..], [0, _]) && !text.ends_with('0')
    };
    if versions.iter().all(is_fraction) {
        return None;
    }
    versions.iter_mut().for_each(|(parts, _)| while parts.pop_if(|last| *last == 0).is_some() {});
    versions.sort();
    let is_wrong = |pair: &&[(Vec<u64>, &str)]| {
        pair[0].0 != pair[1].0 && order(pair[0].1, pair[1].1) != Some(Ordering::Less)
    };
    versions.windows(2).find(is_wrong).map(|pair| [pair[0].1, pair[1].1])
}
