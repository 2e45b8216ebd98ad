//! Groups, invalid values and `max_rows`, with rules and kept rows, against the guarantee as it is
//! defined. Only the public API is used, and every valid test is tried.

use std::fmt::Write;

use locarray::{Effort, Kind, Outcome, Request, Verdict};

use crate::support::{Random, generate_serially, serial_runner};

const KINDS: [Kind; 3] = [Kind::Covering, Kind::Locating, Kind::Detecting];

/// A level for each factor.
type Test = Vec<usize>;
/// A row to keep, in which some levels may be left open.
type PartialRow = Vec<Option<usize>>;
type Interaction = Vec<Setting>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Setting {
    factor: usize,
    level: usize,
}

#[derive(Debug)]
struct Group {
    factors: Vec<usize>,
    strength: usize,
}

/// A fault set, with where it would cause a failure.
struct FaultSet<'a> {
    faults: Vec<&'a Interaction>,
    /// Whether it fails each row of the suite.
    fails_row: Vec<bool>,
    /// Whether it fails each valid test.
    fails_test: Vec<bool>,
}

/// How many parts of the promise a suite meets.
struct Share {
    met: usize,
    total: usize,
}

impl Share {
    fn is_whole(&self) -> bool {
        self.met == self.total
    }

    fn fraction(&self) -> f64 {
        self.met as f64 / self.total as f64
    }
}

fn holds(test: &Test, interaction: &Interaction) -> bool {
    interaction.iter().all(|setting| test[setting.factor] == setting.level)
}

fn is_part_of(part: &Interaction, whole: &Interaction) -> bool {
    part.iter().all(|setting| whole.contains(setting))
}

fn settings_of(test: &Test) -> impl Iterator<Item = Setting> {
    test.iter().enumerate().map(|(factor, &level)| Setting { factor, level })
}

fn random_factors(size: usize, factor_count: usize, random: &mut Random) -> Vec<usize> {
    let mut factors: Vec<usize> = (0..factor_count).collect();
    while factors.len() > size {
        factors.remove(random.below(factors.len()));
    }
    factors
}

fn factor_names(factors: &[usize]) -> Vec<String> {
    factors.iter().map(|factor| format!("f{factor}")).collect()
}

/// A small model, and what is asked of its suite.
#[derive(Debug)]
struct Case {
    level_counts: Vec<usize>,
    /// For each factor, whether its last level is invalid.
    has_invalid_level: Vec<bool>,
    forbidden_pairs: Vec<Interaction>,
    groups: Vec<Group>,
    kind: Kind,
    strength: usize,
    faults: usize,
    separation: usize,
}

impl Case {
    /// The case's number chooses the options, each with a period of its own, so that they meet in
    /// many combinations. The model's details are random.
    fn random(number: usize, random: &mut Random) -> Self {
        let kind = KINDS[number % 3];
        let faults = if kind != Kind::Covering && number.is_multiple_of(5) { 2 } else { 1 };
        let strength = if faults == 1 { 1 + number / 3 % 2 } else { 1 };
        let separation = 1 + number / 7 % 2;
        let group_count = number / 2 % 3;
        let rule_count = number % 7 / 2;

        let factor_count = if faults == 2 { 3 } else { 4 + random.below(2) };
        let level_counts: Vec<usize> = (0..factor_count).map(|_| 2 + random.below(2)).collect();
        let has_invalid_level =
            (0..factor_count).map(|_| !number.is_multiple_of(4) && random.below(3) == 0).collect();

        let mut groups = Vec::new();
        for size in [3, factor_count].into_iter().take(group_count) {
            let factors = random_factors(size, factor_count, random);
            groups.push(Group { factors, strength: strength + 1 });
        }

        let factor_pairs: Vec<Vec<usize>> =
            (0..rule_count).map(|_| random_factors(2, factor_count, random)).collect();
        let mut forbidden_pairs = Vec::new();
        for factors in factor_pairs {
            let random_setting =
                |factor: usize| Setting { factor, level: random.below(level_counts[factor]) };
            forbidden_pairs.push(factors.into_iter().map(random_setting).collect());
        }
        Self {
            level_counts,
            has_invalid_level,
            forbidden_pairs,
            groups,
            kind,
            strength,
            faults,
            separation,
        }
    }

    fn factors(&self) -> Vec<usize> {
        (0..self.level_counts.len()).collect()
    }

    fn is_invalid(&self, Setting { factor, level }: Setting) -> bool {
        self.has_invalid_level[factor] && level + 1 == self.level_counts[factor]
    }

    fn invalid_count(&self, test: &Test) -> usize {
        settings_of(test).filter(|&setting| self.is_invalid(setting)).count()
    }

    fn without_invalid_values(&self, tests: &[Test]) -> Vec<Test> {
        tests.iter().filter(|test| self.invalid_count(test) == 0).cloned().collect()
    }

    fn level_text(&self, setting: Setting) -> String {
        let mark = if self.is_invalid(setting) { "~" } else { "" };
        format!("{mark}{}", setting.level)
    }

    /// The first group is written into the model and any other into the request, to try both ways.
    fn request(&self) -> Request {
        let mut model = String::new();
        for (factor, &level_count) in self.level_counts.iter().enumerate() {
            let mut levels: Vec<String> =
                (0..level_count).map(|level| self.level_text(Setting { factor, level })).collect();
            // Weights must change nothing of the promise.
            if factor % 2 == 0 {
                levels[0] += " (5)";
            }
            writeln!(model, "f{factor}: {}", levels.join(", ")).unwrap();
        }
        if let Some(Group { factors, strength }) = self.groups.first() {
            writeln!(model, "{{ {} }} @ {strength}", factor_names(factors).join(", ")).unwrap();
        }
        for pair in &self.forbidden_pairs {
            write!(model, "IF [f{}] = {} ", pair[0].factor, pair[0].level).unwrap();
            writeln!(model, "THEN [f{}] <> {};", pair[1].factor, pair[1].level).unwrap();
        }

        let mut request = Request::new()
            .model(&model)
            .kind(self.kind)
            .strength(self.strength as u32)
            .faults(self.faults as u32)
            .separation(self.separation as u32);
        for group in self.groups.iter().skip(1) {
            request = request.group(factor_names(&group.factors), group.strength as u32);
        }
        request
    }

    fn valid_tests(&self) -> Vec<Test> {
        let mut tests = vec![Test::new()];
        for &level_count in &self.level_counts {
            let mut longer_tests = Vec::new();
            for test in &tests {
                for level in 0..level_count {
                    longer_tests.push([&test[..], &[level]].concat());
                }
            }
            tests = longer_tests;
        }
        tests.retain(|test| {
            self.invalid_count(test) < 2
                && !self.forbidden_pairs.iter().any(|pair| holds(test, pair))
        });
        tests
    }

    fn to_csv(&self, rows: &[PartialRow]) -> String {
        let mut csv = factor_names(&self.factors()).join(",") + "\n";
        for row in rows {
            let cell = |factor: usize| match row[factor] {
                Some(level) => self.level_text(Setting { factor, level }),
                None => "*".to_owned(),
            };
            let cells: Vec<String> = (0..row.len()).map(cell).collect();
            writeln!(csv, "{}", cells.join(",")).unwrap();
        }
        csv
    }

    fn verify(&self, rows: &[Test], request: &Request) -> Verdict {
        let rows: Vec<PartialRow> =
            rows.iter().map(|row| row.iter().copied().map(Some).collect()).collect();
        serial_runner().verify(self.to_csv(&rows), request).unwrap()
    }

    /// The interactions that count and that some test has. Only the `varying` factors take part.
    fn interactions(&self, tests: &[Test], varying: &[usize], strength: usize) -> Vec<Interaction> {
        let mut interactions = Vec::new();
        for subset in 1..1 << varying.len() {
            let chosen = (0..varying.len()).filter(|bit| subset >> bit & 1 == 1);
            let factors: Vec<usize> = chosen.map(|bit| varying[bit]).collect();
            let is_within = |group: &Group| {
                factors.len() <= group.strength
                    && factors.iter().all(|factor| group.factors.contains(factor))
            };
            if factors.len() <= strength || self.groups.iter().any(is_within) {
                for test in tests {
                    let settings =
                        settings_of(test).filter(|setting| factors.contains(&setting.factor));
                    interactions.push(settings.collect::<Interaction>());
                }
            }
        }
        interactions.sort();
        interactions.dedup();
        interactions
    }

    /// Every set of at most `self.faults` interactions in which none is a part of another.
    fn fault_sets<'a>(
        &self,
        interactions: &'a [Interaction],
        tests: &[Test],
        rows: &[Test],
    ) -> Vec<FaultSet<'a>> {
        let fault_set = |faults: Vec<&'a Interaction>| {
            let fails = |test: &Test| faults.iter().any(|fault| holds(test, fault));
            let fails_row = rows.iter().map(fails).collect();
            let fails_test = tests.iter().map(fails).collect();
            FaultSet { faults, fails_row, fails_test }
        };
        let mut fault_sets = vec![fault_set(Vec::new())];
        for (index, fault) in interactions.iter().enumerate() {
            fault_sets.push(fault_set(vec![fault]));
            if self.faults > 1 {
                for other in &interactions[..index] {
                    if !is_part_of(fault, other) && !is_part_of(other, fault) {
                        fault_sets.push(fault_set(vec![fault, other]));
                    }
                }
            }
        }
        fault_sets
    }

    /// Whether the rows tell `subject` from `rival` often enough, or else no valid test does at all.
    /// For a locating suite a test does so if just one of them fails it. For the other kinds, that
    /// one must be `subject`.
    fn is_separated(&self, subject: &FaultSet, rival: &FaultSet) -> bool {
        let tells_apart = |subject_fails: bool, rival_fails: bool| match self.kind {
            Kind::Locating => subject_fails != rival_fails,
            _ => subject_fails && !rival_fails,
        };
        let distance = |subject: &[bool], rival: &[bool]| {
            (0..subject.len()).filter(|&index| tells_apart(subject[index], rival[index])).count()
        };
        distance(&subject.fails_row, &rival.fails_row) >= self.separation
            || distance(&subject.fails_test, &rival.fails_test) == 0
    }

    /// The share of the promise that `rows` meet, where `tests` are the valid tests. Each part of the
    /// promise is about one fault set, and is met if that set is separated from all of its rivals.
    fn share_among(&self, tests: &[Test], rows: &[Test], varying: &[usize]) -> Share {
        if varying.is_empty() {
            // There is only one test, and all that can be missed is to have it often enough.
            if rows.len() < self.separation {
                return Share { met: 0, total: 1 };
            }
            return Share { met: 0, total: 0 };
        }
        let strength = self.strength.min(varying.len());
        let interactions = self.interactions(tests, varying, strength);
        let fault_sets = self.fault_sets(&interactions, tests, rows);

        let has_full_strength =
            |set: &FaultSet| set.faults.iter().all(|fault| fault.len() >= strength);
        let is_subject = |set: &&FaultSet| match self.kind {
            Kind::Locating => !set.faults.is_empty(),
            _ => set.faults.len() == 1 && has_full_strength(set),
        };
        let is_rival = |set: &&FaultSet| match self.kind {
            Kind::Covering => set.faults.is_empty(),
            Kind::Locating => true,
            _ => has_full_strength(set),
        };
        let mut share = Share { met: 0, total: 0 };
        for subject in fault_sets.iter().filter(is_subject) {
            share.total += 1;
            if fault_sets.iter().filter(is_rival).all(|rival| self.is_separated(subject, rival)) {
                share.met += 1;
            }
        }
        share
    }

    /// The share of the whole promise that `rows` meet. With invalid values the promise is made
    /// twice: for all rows, and for the rows without an invalid value alone.
    fn share(&self, rows: &[Test]) -> Share {
        let tests = self.valid_tests();
        let whole = self.share_among(&tests, rows, &self.factors());
        if !self.has_invalid_level.contains(&true) {
            return whole;
        }
        // A factor of two levels, one of them invalid, no longer varies.
        let mut varying = self.factors();
        varying.retain(|&factor| self.level_counts[factor] > 2 || !self.has_invalid_level[factor]);
        let clean_tests = self.without_invalid_values(&tests);
        let clean_rows = self.without_invalid_values(rows);
        let clean = self.share_among(&clean_tests, &clean_rows, &varying);
        Share { met: whole.met + clean.met, total: whole.total + clean.total }
    }
}

/// Up to `count` cases, each with random numbers for the test to go on with. A case is left out if
/// its rules allow no test without an invalid value.
fn cases(seed: u64, count: usize) -> Vec<(Case, Random)> {
    let mut cases = Vec::new();
    for number in 0..count {
        let mut random = Random::new(seed * 1_000 + number as u64);
        let case = Case::random(number, &mut random);
        if !case.without_invalid_values(&case.valid_tests()).is_empty() {
            cases.push((case, random));
        }
    }
    cases
}

fn build(request: Request) -> Outcome {
    generate_serially(&request.effort(Effort::Quick))
}

fn rows_of(outcome: &Outcome) -> Vec<Test> {
    let level = |cell: &&str| cell.trim_start_matches('~').parse().unwrap();
    outcome.suite.rows().map(|row| row.iter().map(level).collect()).collect()
}

/// Half of the time no rows, and else up to four of the tests, with a quarter of their levels open.
fn random_kept_rows(tests: &[Test], random: &mut Random) -> Vec<PartialRow> {
    let keeps_none = random.below(2) == 0;
    let row_count = random.below(5);
    let mut rows = Vec::new();
    if !keeps_none {
        for _ in 0..row_count {
            let test = random.choose(tests);
            rows.push(test.iter().map(|&level| (random.below(4) > 0).then_some(level)).collect());
        }
    }
    rows
}

#[test]
fn suites_keep_the_promise_for_groups_and_by_their_clean_rows_alone() {
    for (case, mut random) in cases(1, 210) {
        let tests = case.valid_tests();
        let kept_rows = random_kept_rows(&tests, &mut random);
        let mut request = case.request();
        if !kept_rows.is_empty() {
            request = request.include(&case.to_csv(&kept_rows));
        }
        let outcome = build(request);
        let rows = rows_of(&outcome);
        assert!(case.share(&rows).is_whole() && outcome.summary.verified, "{case:?}");
        assert!(rows.iter().all(|row| tests.contains(row)), "{case:?}");
        assert!(rows.len() as u64 >= outcome.summary.lower_bound, "{case:?}");
        for (kept_row, row) in kept_rows.iter().zip(&rows) {
            for (kept_level, level) in kept_row.iter().zip(row) {
                assert!(kept_level.is_none_or(|kept_level| kept_level == *level), "{case:?}");
            }
        }
    }
}

#[test]
fn verify_measures_the_share_that_the_definition_gives() {
    let mut refused = 0;
    let mut only_for_clean_rows = 0;
    for (case, mut random) in cases(2, 210) {
        let mut rows = rows_of(&build(case.request()));
        let tests = case.valid_tests();
        let replaced_count = 1 + random.below(3);
        for _ in 0..replaced_count {
            let index = random.below(rows.len());
            rows[index].clone_from(random.choose(&tests));
        }
        let verdict = case.verify(&rows, &case.request());
        let share = case.share(&rows);
        assert_eq!(verdict.verified, share.is_whole(), "{case:?}");
        assert_eq!(verdict.share_met, Some(share.fraction()), "{case:?}");
        if !verdict.verified {
            refused += 1;
        }
        if verdict.witnesses.iter().any(|witness| witness.without_invalid_values) {
            only_for_clean_rows += 1;
        }
    }
    assert!(refused > 100 && only_for_clean_rows > 30, "{refused} {only_for_clean_rows}");
}

#[test]
fn a_suite_within_max_rows_says_truly_how_much_it_meets() {
    let mut cut_short = 0;
    for (case, mut random) in cases(3, 120) {
        let uncapped_rows = rows_of(&build(case.request()));
        let max_rows = 1 + random.below(uncapped_rows.len() + 2);
        let outcome = build(case.request().max_rows(max_rows as u32));
        let rows = rows_of(&outcome);
        let tests = case.valid_tests();
        assert!(rows.len() <= max_rows && rows.iter().all(|row| tests.contains(row)), "{case:?}");
        assert!(max_rows < uncapped_rows.len() || rows == uncapped_rows, "{case:?}");

        let share = case.share(&rows);
        let is_warned = outcome.warnings.iter().any(|warning| warning.contains("not verified"));
        assert_eq!(outcome.summary.share_met, Some(share.fraction()), "{case:?}");
        assert_eq!(outcome.summary.verified, share.is_whole(), "{case:?}");
        assert_eq!(is_warned, !share.is_whole(), "{case:?}");
        if !share.is_whole() {
            cut_short += 1;
        }
    }
    assert!(cut_short > 60);
}

#[test]
fn the_strength_max_gives_each_valid_test_and_verify_misses_none() {
    for (case, mut random) in cases(4, 60) {
        let request = case.request().max_strength();
        let mut rows = rows_of(&build(request.clone()));
        let mut wanted = vec![case.valid_tests(); case.separation].concat();
        wanted.sort();
        rows.sort();
        assert_eq!(rows, wanted, "{case:?}");

        let removed = rows.remove(random.below(rows.len()));
        let removed_levels: Vec<String> =
            settings_of(&removed).map(|setting| case.level_text(setting)).collect();
        let verdict = case.verify(&rows, &request);
        let named_levels: Vec<&str> =
            verdict.witnesses[0].second[0].settings().map(|(_, level)| level).collect();
        assert!(!verdict.verified, "{case:?}");
        assert_eq!(verdict.violations, 1, "{case:?}");
        assert_eq!(named_levels, removed_levels, "{case:?}");
    }
}
