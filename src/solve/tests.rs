//! Seeded property tests of the rule readers and the solver against brute force.

use super::{Census, Oracle, count_tests};
use crate::construct::Random;
use crate::control::Control;
use crate::model::{FactorId, LevelId, Model, Request, Rows, Setting, Shape, Spec};
use crate::scan::naive;

/// A condition on factors whose levels are 0, 1, …. It has its own evaluation.
#[derive(Debug)]
enum Condition {
    Among(usize, Vec<u16>),
    Below(usize, u16),
    BelowFactor(usize, usize),
    /// Only ACTS has arithmetic: a × 2 − b ≥ c mod 2.
    Arithmetic([usize; 3]),
    Not(Box<Self>),
    Both(Box<[Self; 2]>),
    Either(Box<[Self; 2]>),
}

use Condition::{Among, Arithmetic, Below, BelowFactor, Both, Either, Not};

impl Condition {
    fn random(counts: &[usize], depth: usize, acts: bool, random: &mut Random) -> Self {
        let [a, b, c] = [(); 3].map(|()| random.below(counts.len()));
        let kind = random.below(if depth == 0 { 4 } else { 9 });
        let mut inner = || Self::random(counts, depth.saturating_sub(1), acts, random);
        match kind {
            4 => Not(inner().into()),
            5 => Both([inner(), inner()].into()),
            6.. => Either([inner(), inner()].into()),
            1 => Below(a, random.below(counts[a] + 1) as u16),
            2 if a != b => BelowFactor(a, b),
            3 if acts => Arithmetic([a, b, c]),
            _ => Among(
                a,
                (0..=random.below(counts[a])).map(|_| random.below(counts[a]) as u16).collect(),
            ),
        }
    }

    fn holds(&self, test: &[LevelId]) -> bool {
        let level = |factor: &usize| i32::from(test[*factor].0);
        match self {
            Among(factor, levels) => levels.contains(&test[*factor].0),
            Below(factor, bound) => test[*factor].0 < *bound,
            BelowFactor(a, b) => level(a) < level(b),
            Arithmetic([a, b, c]) => level(a) * 2 - level(b) >= level(c) % 2,
            Not(inner) => !inner.holds(test),
            Both(parts) => parts.iter().all(|part| part.holds(test)),
            Either(parts) => parts.iter().any(|part| part.holds(test)),
        }
    }

    /// With only the brackets that precedence needs inside an operator of this `tightness`.
    fn written(&self, acts: bool, tightness: u8) -> String {
        let name = |factor: &usize| {
            if acts { format!("F{}", factor + 1) } else { format!("[F{}]", factor + 1) }
        };
        let [not, and, or] = if acts { ["!", " && ", " || "] } else { ["NOT ", " AND ", " or "] };
        let joined = |parts: &[Self; 2], own, joint| {
            parts.each_ref().map(|part| part.written(acts, own)).join(joint)
        };
        let (text, own) = match self {
            Among(factor, levels) if acts => (
                levels
                    .iter()
                    .map(|level| format!("{} = {level}", name(factor)))
                    .collect::<Vec<_>>()
                    .join(or),
                0,
            ),
            Among(factor, levels) => (
                format!("{} IN {levels:?}", name(factor))
                    .replace(" [", " {")
                    .trim_end_matches(']')
                    .to_owned()
                    + "}",
                2,
            ),
            Below(factor, bound) if acts => (format!("{bound} > {}", name(factor)), 2),
            Below(factor, bound) => (format!("{}<{bound}", name(factor)), 2),
            BelowFactor(a, b) => (format!("{} < {}", name(a), name(b)), 2),
            Arithmetic([a, b, c]) => {
                (format!("{} * 2 - {} >= {} % 2", name(a), name(b), name(c)), 2)
            }
            Not(inner) => (format!("{not}{}", inner.written(acts, 2)), 2),
            Both(parts) => (joined(parts, 1, and), 1),
            Either(parts) => (joined(parts, 0, or), 0),
        };
        if own < tightness { format!("({text})") } else { text }
    }
}

/// A request with random rules, in PICT's syntax or in that of ACTS.
pub(crate) struct Case {
    pub request: Request,
    /// For each rule, whether each possible test meets it.
    meets: Vec<Vec<bool>>,
    every_test: Rows,
}

impl Case {
    pub fn new(counts: &[usize], rules: usize, acts: bool, random: &mut Random) -> Self {
        let every_test = naive::every_test(&Shape::new(counts.iter().copied()));
        let (mut texts, mut meets) = (Vec::new(), Vec::new());
        for _ in 0..rules {
            let [a, b, c] = [1, 2, 2].map(|depth| Condition::random(counts, depth, acts, random));
            let [first, second, third] = [&a, &b, &c].map(|condition| condition.written(acts, 0));
            let has_else = !acts && random.percent(30);
            texts.push(match (acts, has_else) {
                (true, _) => format!("{first} => {second}"),
                (false, false) => format!("IF {first} THEN {second};"),
                (false, true) => format!("IF {first} THEN {second} ELSE {third};"),
            });
            let holds =
                |test| if a.holds(test) { b.holds(test) } else { !has_else || c.holds(test) };
            meets.push(every_test.iter().map(holds).collect());
        }
        let request = if acts {
            let factor = |(index, count): (usize, &usize)| {
                let levels: Vec<String> = (0..*count).map(|level| level.to_string()).collect();
                format!("F{} (int) : {}\n", index + 1, levels.join(", "))
            };
            let factors: String = counts.iter().enumerate().map(factor).collect();
            Request::new()
                .model(&format!("[Parameter]\n{factors}[Constraint]\n{}", texts.join("\n")))
        } else {
            let levels: Vec<String> = counts.iter().map(usize::to_string).collect();
            texts.iter().fold(Request::new().levels(&levels.join(" ")), |request, text| {
                request.constraint(text)
            })
        };
        Self { request, meets, every_test }
    }

    /// One whose rules allow some tests but not all, with its model and those tests on its shape.
    pub fn satisfiable(counts: &[usize], random: &mut Random) -> (Request, Model, Rows) {
        loop {
            let case = Self::new(counts, 1 + random.below(4), random.percent(40), random);
            let tests = case.tests_meeting(|_| true);
            if (1..case.every_test.len()).contains(&tests.len()) {
                let model = Spec::of_any_size(&case.request).unwrap().model;
                let tests = model.narrow(&tests);
                return (case.request, model, tests);
            }
        }
    }

    fn tests_meeting(&self, counts: impl Fn(usize) -> bool) -> Rows {
        let mut tests = Rows::new(self.every_test.width());
        for (index, test) in self.every_test.iter().enumerate() {
            if self.meets.iter().enumerate().all(|(rule, meets)| meets[index] || !counts(rule)) {
                tests.push(test.iter().copied());
            }
        }
        tests
    }
}

/// Some have one level, and some more than the solver excludes pair by pair.
fn random_counts(random: &mut Random) -> Vec<usize> {
    let mut counts: Vec<usize> = (0..1 + random.below(4)).map(|_| 1 + random.below(4)).collect();
    counts.push([2, 3, 14][random.below(3)]);
    random.shuffle(&mut counts);
    counts
}

fn random_interaction(shape: &Shape, most: usize, random: &mut Random) -> Vec<Setting> {
    let mut factors: Vec<FactorId> =
        (0..=random.below(most)).map(|_| random.factor(shape)).collect();
    factors.sort_unstable();
    factors.dedup();
    factors.into_iter().map(|factor| shape.setting(factor, random.level(shape, factor))).collect()
}

#[test]
fn rules_allow_the_tests_that_they_say() {
    let mut random = Random::new(1);
    for _ in 0..400 {
        let (request, model, tests) = Case::satisfiable(&random_counts(&mut random), &mut random);
        let every_test = naive::every_test(model.shape());
        let allowed = every_test.iter().filter(|test| model.rules().broken_by(test).is_none());
        assert!(allowed.eq(tests.iter()), "{request:?}");
        assert_eq!(count_tests(&model), Some(tests.len() as u64), "{request:?}");
    }
}

#[test]
fn the_oracle_finds_a_test_just_when_there_is_one() {
    let (mut random, control, mut answers) = (Random::new(2), Control::unwatched(), [0, 0]);
    for _ in 0..200 {
        let (request, model, tests) = Case::satisfiable(&random_counts(&mut random), &mut random);
        let (shape, oracle) =
            (model.shape(), Oracle::new(&model, 3, &Rows::new(0), &control).unwrap());
        for _ in 0..40 {
            let covered = random_interaction(shape, 3, &mut random);
            let avoided: Vec<_> =
                (0..random.below(4)).map(|_| random_interaction(shape, 3, &mut random)).collect();
            let (wanted, unwanted) = (
                naive::failed_rows(shape, &tests, &[&covered]),
                naive::failed_rows(shape, &tests, &avoided),
            );
            let exists = wanted.iter().zip(unwanted).any(|(&wanted, unwanted)| wanted && !unwanted);
            let way = oracle.way(shape, &covered, &avoided, &control).unwrap();
            assert_eq!(way.is_some(), exists, "{covered:?} without {avoided:?} in {request:?}");
            answers[usize::from(exists)] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count > 1_000));
}

#[test]
fn the_census_is_what_trying_every_test_gives() {
    let (mut random, control) = (Random::new(3), Control::unwatched());
    for _ in 0..200 {
        let (request, model, tests) = Case::satisfiable(&random_counts(&mut random), &mut random);
        let (shape, strength) =
            (model.shape(), 1 + random.below(model.shape().factor_count().min(3)));
        let all = naive::interactions(shape, strength);
        let (valid, invalid): (Vec<_>, Vec<_>) = all.iter().partition(|interaction| {
            naive::failed_rows(shape, &tests, &[interaction]).contains(&true)
        });
        let holds_another = |own: &Vec<Setting>| {
            invalid
                .iter()
                .any(|other| *other != own && other.iter().all(|setting| own.contains(setting)))
        };
        let mut minimal: Vec<Vec<Setting>> =
            invalid.iter().filter(|own| !holds_another(own)).map(|own| (*own).clone()).collect();
        minimal.sort_by_key(|interaction| (interaction.len(), interaction.clone()));
        let full = valid.iter().filter(|interaction| interaction.len() == strength);
        let mut blocks: Vec<Vec<FactorId>> =
            full.map(|own| own.iter().map(|&setting| shape.factor_of(setting)).collect()).collect();
        blocks.sort();

        let census = Census::new(&model, strength, &Rows::new(0), &control).unwrap();
        assert_eq!(census.impossible, minimal, "{request:?}");
        assert_eq!(census.valid(), blocks.len() as u64, "{request:?}");
        assert_eq!(
            Some(census.largest_block() as usize),
            blocks.chunk_by(|a, b| a == b).map(<[_]>::len).max()
        );
        assert_eq!(Census::new(&model, strength, &tests, &control).unwrap(), census);
    }
}

#[test]
fn a_contradiction_names_rules_that_are_enough_and_all_needed() {
    let (mut random, mut refused, mut several) = (Random::new(4), 0, 0);
    for _ in 0..400 {
        let case = Case::new(&random_counts(&mut random), 12, false, &mut random);
        let Err(error) = Spec::of_any_size(&case.request) else {
            assert!(case.tests_meeting(|_| true).len() > 0, "{:?}", case.request);
            continue;
        };
        let named: Vec<usize> = (0..12)
            .filter(|rule| error.message.contains(&format!("constraint {} (", rule + 1)))
            .collect();
        assert_eq!(case.tests_meeting(|rule| named.contains(&rule)).len(), 0, "{error}");
        for &spared in &named {
            assert!(
                case.tests_meeting(|rule| rule != spared && named.contains(&rule)).len() > 0,
                "{error}"
            );
        }
        refused += 1;
        several += usize::from(named.len() > 2);
    }
    assert!((50..350).contains(&refused) && several > 10, "{refused} {several}");
}
