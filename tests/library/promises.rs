//! Groups, invalid values and `max_rows`, with rules and kept rows, against the guarantee as it is
//! defined. Only the public API is used, and every valid test is tried.

use locarray::{Effort, Kind, Outcome, Request, Runner};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

type Test = Vec<usize>;
/// Pairs of a factor and its level.
type Interaction = Vec<(usize, usize)>;

const KINDS: [Kind; 3] = [Kind::Covering, Kind::Locating, Kind::Detecting];

struct Random(Xoshiro256PlusPlus);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }
}

fn holds(test: &Test, interaction: &Interaction) -> bool {
    interaction.iter().all(|&(factor, level)| test[factor] == level)
}

#[derive(Debug)]
struct Case {
    counts: Vec<usize>,
    /// For each factor, whether its last level is invalid.
    invalid: Vec<bool>,
    forbidden: Vec<Interaction>,
    groups: Vec<(Vec<usize>, usize)>,
    kind: Kind,
    strength: usize,
    faults: usize,
    separation: usize,
}

impl Case {
    fn random(number: usize, random: &mut Random) -> Self {
        let kind = KINDS[number % 3];
        let faults = if kind != Kind::Covering && number.is_multiple_of(5) { 2 } else { 1 };
        let width = if faults == 2 { 3 } else { 4 + random.below(2) };
        let counts: Vec<usize> = (0..width).map(|_| 2 + random.below(2)).collect();
        let invalid =
            (0..width).map(|_| !number.is_multiple_of(4) && random.below(3) == 0).collect();
        let mut subset = |size: usize| {
            let mut factors: Vec<usize> = (0..width).collect();
            while factors.len() > size {
                factors.remove(random.below(factors.len()));
            }
            factors
        };
        let strength = 1 + number / 3 % 2 * (2 - faults);
        let groups = (0..number / 2 % 3)
            .map(|more| (subset(3 + more * (width - 3)), strength + 1))
            .collect();
        let pairs: Vec<Vec<usize>> = (0..number % 7 / 2).map(|_| subset(2)).collect();
        let mut with_levels = |pair: Vec<usize>| {
            pair.into_iter().map(|own| (own, random.below(counts[own]))).collect()
        };
        let forbidden = pairs.into_iter().map(&mut with_levels).collect();
        Self {
            counts,
            invalid,
            forbidden,
            groups,
            kind,
            strength,
            faults,
            separation: 1 + number / 7 % 2,
        }
    }

    fn is_invalid(&self, (factor, level): (usize, usize)) -> bool {
        self.invalid[factor] && level + 1 == self.counts[factor]
    }

    fn invalid_count(&self, test: &Test) -> usize {
        test.iter().copied().enumerate().filter(|&own| self.is_invalid(own)).count()
    }

    fn text(&self, factor: usize, level: usize) -> String {
        format!("{}{level}", if self.is_invalid((factor, level)) { "~" } else { "" })
    }

    /// The first group is a sub-model, and any other is the request's.
    fn request(&self) -> Request {
        let mut model = String::new();
        for (factor, &count) in self.counts.iter().enumerate() {
            let weight = |level| if level == 0 && factor % 2 == 0 { " (5)" } else { "" };
            let levels: Vec<_> =
                (0..count).map(|own| self.text(factor, own) + weight(own)).collect();
            model += &format!("f{factor}: {}\n", levels.join(", "));
        }
        let names =
            |factors: &[usize]| factors.iter().map(|own| format!("f{own}")).collect::<Vec<_>>();
        for (factors, strength) in self.groups.iter().take(1) {
            model += &format!("{{ {} }} @ {strength}\n", names(factors).join(", "));
        }
        for pair in &self.forbidden {
            model += &format!(
                "IF [f{}] = {} THEN [f{}] <> {};\n",
                pair[0].0, pair[0].1, pair[1].0, pair[1].1
            );
        }
        let request = Request::new().model(&model).kind(self.kind).strength(self.strength as u32);
        let request = request.faults(self.faults as u32).separation(self.separation as u32);
        let groups = self.groups.iter().skip(1);
        groups.fold(request, |request, (factors, strength)| {
            request.group(names(factors), *strength as u32)
        })
    }

    fn valid_tests(&self) -> Vec<Test> {
        let longer = |tests: Vec<Test>, &count: &usize| {
            tests
                .iter()
                .flat_map(|test| (0..count).map(move |own| [&test[..], &[own]].concat()))
                .collect()
        };
        let mut tests = self.counts.iter().fold(vec![Vec::new()], longer);
        tests.retain(|test| {
            self.invalid_count(test) < 2 && !self.forbidden.iter().any(|own| holds(test, own))
        });
        tests
    }

    fn table(&self, rows: &[Vec<Option<usize>>]) -> String {
        let header: Vec<String> = (0..self.counts.len()).map(|own| format!("f{own}")).collect();
        let line = |row: &Vec<Option<usize>>| {
            let cell = |(factor, level): (usize, &Option<usize>)| {
                level.map_or("*".to_owned(), |own| self.text(factor, own))
            };
            row.iter().enumerate().map(cell).collect::<Vec<_>>().join(",") + "\n"
        };
        header.join(",") + "\n" + &rows.iter().map(line).collect::<String>()
    }

    /// The interactions that count and that some test has. A factor with one level takes no part.
    fn interactions(&self, tests: &[Test], varying: &[usize], strength: usize) -> Vec<Interaction> {
        let mut all = Vec::new();
        for subset in 1..1 << varying.len() {
            let chosen = (0..varying.len()).filter(|bit| subset >> bit & 1 == 1);
            let factors: Vec<usize> = chosen.map(|bit| varying[bit]).collect();
            let is_within = |(own, most): &(Vec<usize>, usize)| {
                factors.len() <= *most && factors.iter().all(|factor| own.contains(factor))
            };
            if factors.len() <= strength || self.groups.iter().any(is_within) {
                all.extend(
                    tests.iter().map(|test| {
                        factors.iter().map(|&own| (own, test[own])).collect::<Vec<_>>()
                    }),
                );
            }
        }
        all.sort();
        all.dedup();
        all
    }

    /// The parts of the promise that `rows` meet, and all of them, where `tests` are the valid ones.
    fn judge(&self, tests: &[Test], rows: &[Test], varying: &[usize]) -> [usize; 2] {
        if varying.is_empty() {
            return if rows.len() < self.separation { [0, 1] } else { [0, 0] };
        }
        let strength = self.strength.min(varying.len());
        let all = self.interactions(tests, varying, strength);
        let failed = |among: &[Test], set: &[&Interaction]| -> Vec<bool> {
            among.iter().map(|test| set.iter().any(|own| holds(test, own))).collect()
        };
        let mut sets: Vec<Vec<&Interaction>> = vec![Vec::new()];
        for (place, own) in all.iter().enumerate() {
            sets.push(vec![own]);
            let is_apart = |other: &&Interaction| {
                !own.iter().all(|part| other.contains(part))
                    && !other.iter().all(|part| own.contains(part))
            };
            sets.extend(
                all[..place]
                    .iter()
                    .filter(|_| self.faults > 1)
                    .filter(is_apart)
                    .map(|other| vec![own, other]),
            );
        }
        let patterns: Vec<_> =
            sets.iter().map(|set| (failed(rows, set), failed(tests, set))).collect();
        let count = |a: &[bool], b: &[bool], one_way: bool| {
            a.iter().zip(b).filter(|(a, b)| a != b && (**a || !one_way)).count()
        };
        let is_met = |(own_rows, own_tests): &(Vec<bool>, Vec<bool>)| {
            let one_way = self.kind != Kind::Locating;
            let mut others = sets.iter().zip(&patterns).filter(|(set, _)| match self.kind {
                Kind::Covering => set.is_empty(),
                _ => !one_way || set.iter().all(|own| own.len() >= strength),
            });
            others.all(|(_, (rows, tests))| {
                count(own_rows, rows, one_way) >= self.separation
                    || count(own_tests, tests, one_way) == 0
            })
        };
        let parts = sets.iter().zip(&patterns).filter(|(set, _)| match self.kind {
            Kind::Locating => !set.is_empty(),
            _ => set.len() == 1 && set[0].len() >= strength,
        });
        [parts.clone().filter(|(_, own)| is_met(own)).count(), parts.count()]
    }

    /// The same for the whole suite and for its rows without an invalid value, added up.
    fn met(&self, rows: &[Test]) -> [usize; 2] {
        let (tests, factors) = (self.valid_tests(), 0..self.counts.len());
        let whole = self.judge(&tests, rows, &factors.clone().collect::<Vec<_>>());
        if !self.invalid.contains(&true) {
            return whole;
        }
        let clean = |all: &[Test]| {
            all.iter().filter(|own| self.invalid_count(own) == 0).cloned().collect::<Vec<_>>()
        };
        let varying: Vec<usize> =
            factors.filter(|&own| self.counts[own] > 1 + usize::from(self.invalid[own])).collect();
        let own = self.judge(&clean(&tests), &clean(rows), &varying);
        [whole[0] + own[0], whole[1] + own[1]]
    }
}

fn cases(seed: u64, count: usize) -> impl Iterator<Item = (Case, Random)> {
    (0..count).filter_map(move |number| {
        let mut random = Random(Xoshiro256PlusPlus::seed_from_u64(seed * 1_000 + number as u64));
        let case = Case::random(number, &mut random);
        case.valid_tests()
            .iter()
            .any(|test| case.invalid_count(test) == 0)
            .then_some((case, random))
    })
}

fn build(request: Request) -> (Outcome, Vec<Test>) {
    let outcome = Runner::new().threads(1).generate(&request.effort(Effort::Quick)).unwrap();
    let level = |cell: &&str| cell.trim_start_matches('~').parse().unwrap();
    let rows = outcome.suite.rows().map(|row| row.iter().map(level).collect()).collect();
    (outcome, rows)
}

#[test]
fn suites_keep_the_promise_for_groups_and_by_their_clean_rows_alone() {
    for (case, mut random) in cases(1, 210) {
        let tests = case.valid_tests();
        let kept: Vec<Vec<Option<usize>>> = (0..random.below(2) * random.below(5))
            .map(|_| {
                let test = &tests[random.below(tests.len())];
                test.iter().map(|&own| (random.below(4) > 0).then_some(own)).collect()
            })
            .collect();
        let request = if kept.is_empty() {
            case.request()
        } else {
            case.request().include(&case.table(&kept))
        };
        let (outcome, rows) = build(request);
        let [met, all] = case.met(&rows);
        assert!(met == all && outcome.summary.verified, "{case:?}");
        assert!(rows.iter().all(|row| tests.contains(row)), "{case:?}");
        assert!(rows.len() as u64 >= outcome.summary.lower_bound, "{case:?}");
        let agrees = |(kept, row): (&Vec<Option<usize>>, &Test)| {
            kept.iter().zip(row).all(|(cell, level)| cell.is_none_or(|cell| cell == *level))
        };
        assert!(kept.iter().zip(&rows).all(agrees), "{case:?}");
    }
}

#[test]
fn verify_measures_the_share_that_the_definition_gives() {
    let (mut refused, mut only_for_clean_rows) = (0, 0);
    for (case, mut random) in cases(2, 210) {
        let (_, mut rows) = build(case.request());
        let tests = case.valid_tests();
        for _ in 0..1 + random.below(3) {
            let place = random.below(rows.len());
            rows[place] = tests[random.below(tests.len())].clone();
        }
        let cells: Vec<_> =
            rows.iter().map(|row| row.iter().copied().map(Some).collect()).collect();
        let verdict = Runner::new().threads(1).verify(case.table(&cells), &case.request()).unwrap();
        let [met, all] = case.met(&rows);
        assert_eq!(verdict.verified, met == all, "{case:?}");
        assert_eq!(verdict.share_met, Some(met as f64 / all as f64), "{case:?}");
        refused += usize::from(!verdict.verified);
        only_for_clean_rows +=
            usize::from(verdict.witnesses.iter().any(|own| own.without_invalid_values));
    }
    assert!(refused > 100 && only_for_clean_rows > 30, "{refused} {only_for_clean_rows}");
}

#[test]
fn a_suite_within_max_rows_says_truly_how_much_it_meets() {
    let mut cut_short = 0;
    for (case, mut random) in cases(3, 120) {
        let (_, whole) = build(case.request());
        let most = 1 + random.below(whole.len() + 2);
        let (outcome, rows) = build(case.request().max_rows(most as u32));
        let [met, all] = case.met(&rows);
        assert!(
            rows.len() <= most && rows.iter().all(|row| case.valid_tests().contains(row)),
            "{case:?}"
        );
        assert_eq!(outcome.summary.share_met, Some(met as f64 / all as f64), "{case:?}");
        assert_eq!(outcome.summary.verified, met == all, "{case:?}");
        assert_eq!(
            outcome.warnings.iter().any(|own| own.contains("not verified")),
            met < all,
            "{case:?}"
        );
        assert!(most < whole.len() || rows == whole, "{case:?}");
        cut_short += usize::from(met < all);
    }
    assert!(cut_short > 60);
}

#[test]
fn the_strength_max_gives_each_valid_test_and_verify_misses_none() {
    for (case, mut random) in cases(4, 60) {
        let request = case.request().max_strength();
        let (_, mut rows) = build(request.clone());
        let mut wanted = vec![case.valid_tests(); case.separation].concat();
        wanted.sort();
        rows.sort();
        assert_eq!(rows, wanted, "{case:?}");

        let gone = rows.remove(random.below(rows.len()));
        let cells: Vec<_> =
            rows.iter().map(|row| row.iter().copied().map(Some).collect()).collect();
        let verdict = Runner::new().threads(1).verify(case.table(&cells), &request).unwrap();
        let named: Vec<_> =
            verdict.witnesses[0].second[0].settings().map(|own| own.1.to_owned()).collect();
        let gone: Vec<_> =
            gone.iter().enumerate().map(|(factor, &level)| case.text(factor, level)).collect();
        assert_eq!((verdict.verified, verdict.violations, named), (false, 1, gone), "{case:?}");
    }
}
