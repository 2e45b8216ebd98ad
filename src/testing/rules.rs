//! Random rules in both syntaxes, each with a plain evaluation of its own.

use super::naive;
use crate::model::{LevelId, Model, Random, Request, Rows, Shape, Spec};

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

    pub fn tests_meeting(&self, counts: impl Fn(usize) -> bool) -> Rows {
        let mut tests = Rows::new(self.every_test.width());
        for (index, test) in self.every_test.iter().enumerate() {
            if self.meets.iter().enumerate().all(|(rule, meets)| meets[index] || !counts(rule)) {
                tests.push(test.iter().copied());
            }
        }
        tests
    }
}
