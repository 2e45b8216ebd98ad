//! Each construction on random shapes, against a plain count of what its rows cover.

use super::attempt::{Attempt, Workshop};
use super::composed::recipes;
use super::cyclotomic::Form;
use super::designs::{Design, covering_design, covering_designs};
use super::groups::actions;
use super::uniform::Uniform;
use super::{fusion, hash_family, starters};
use crate::construct::locag::ipog;
use crate::control::Control;
use crate::error::Error;
use crate::model::{Guarantee, Kind, Random, Rows, Setting, Shape};
use crate::testing::naive;

fn covering(strength: usize, separation: usize) -> Guarantee {
    Guarantee { kind: Kind::Covering, ..Guarantee::locating(strength, 1, separation) }
}

fn by_ipog(
    shape: Uniform,
    _: u64,
    random: &mut Random,
    control: &Control,
) -> Result<(Rows, u64), Error> {
    Ok((ipog::covering_array(&shape.shape(), covering(shape.strength, 1), random, control)?, 1))
}

/// One factor has all the levels, and every third of the others may have fewer.
fn mixed(shape: Uniform, random: &mut Random) -> Shape {
    let levels =
        |factor| if factor % 3 == 2 { 2 + random.below(shape.levels - 1) } else { shape.levels };
    Shape::new((0..shape.factors).map(levels))
}

fn assert_covers(shape: &Shape, rows: &Rows, guarantee: Guarantee, what: impl std::fmt::Debug) {
    assert_eq!(naive::uncovered(shape, rows, guarantee), 0, "{what:?}");
}

/// Gives the attempts some turns each, and returns the sizes of what they built.
fn built_sizes(
    attempts: Vec<Box<dyn Attempt>>,
    shape: Uniform,
    separation: usize,
    ceiling: usize,
) -> Vec<usize> {
    let (mut shop, control) = (Workshop::new(by_ipog, Random::new(1)), Control::unobserved());
    let mut sizes = Vec::new();
    for mut attempt in attempts {
        for _ in 0..4 {
            if attempt.priority(ceiling).is_some()
                && let Some(built) = attempt.run(ceiling, &mut shop, &control).unwrap()
            {
                let model = mixed(shape, &mut shop.random);
                let rows = fusion::fit(built.rows, built.levels, &model);
                assert_covers(&model, &rows, covering(shape.strength, separation), shape);
                sizes.push(rows.len());
            }
        }
    }
    sizes
}

/// Whether every interaction is in exactly its fair share of the rows.
fn is_orthogonal(design: Design, levels: usize, factors: usize, strength: usize) -> bool {
    let shape = Shape::new(vec![levels; factors]);
    let rows = design.build(&shape, strength, &mut Random::new(0));
    assert_eq!(rows.len(), design.rows(&shape));
    let index = rows.len().div_ceil(levels.pow(strength as u32));
    naive::uncovered(&shape, &rows, Guarantee::locating(strength, 1, index)) == 0
}

#[test]
fn paley_matrices_have_strength_two_and_their_fold_overs_three() {
    for order in [7, 11, 19, 27] {
        assert!(is_orthogonal(Design::Cyclotomic { order, form: Form::Plain }, 2, order, 2));
        assert!(is_orthogonal(
            Design::Cyclotomic { order, form: Form::Developed },
            2,
            order + 1,
            3
        ));
    }
    assert!(!is_orthogonal(Design::Cyclotomic { order: 13, form: Form::Plain }, 2, 13, 2));
}

#[test]
fn linear_designs_reach_the_classical_orthogonal_arrays() {
    assert!(is_orthogonal(Design::Linear { order: 4, dimension: 2 }, 4, 5, 2));
    assert!(is_orthogonal(Design::Linear { order: 3, dimension: 3 }, 3, 13, 2));
    assert!(is_orthogonal(Design::Linear { order: 3, dimension: 5 }, 3, 6, 5));
}

#[test]
fn each_design_covers_every_shape_that_it_is_offered_for_with_the_rows_that_it_promises() {
    let (mut random, mut seen) = (Random::new(0), std::collections::BTreeSet::new());
    let pairs = (2..=10)
        .flat_map(|levels| [2, 4, levels + 2, levels + 4, 15, 24, 37].map(|own| (2, own, levels)));
    let triples = (2..=4).flat_map(|levels| [3, 5, 7, 13].map(|own| (3, own, levels)));
    for (strength, factors, levels) in
        pairs.chain(triples).chain([(3, 21, 4), (3, 8, 6), (4, 5, 3), (4, 5, 4)])
    {
        let uniform = Uniform { strength, factors, levels };
        for design in covering_designs(uniform) {
            let shape =
                if random.percent(50) { uniform.shape() } else { mixed(uniform, &mut random) };
            let rows = design.build(&shape, strength, &mut random);
            assert_eq!(rows.len(), design.rows(&shape), "{design:?}");
            assert_covers(&shape, &rows, covering(strength, 1), (design, uniform));
            seen.insert(design.construction());
        }
    }
    assert_eq!(
        Vec::from_iter(seen),
        ["orthogonal_array", "product", "projection", "shift_register", "subsets"]
    );
}

#[test]
fn designs_have_their_published_sizes() {
    for (strength, factors, levels, rows) in
        [(2, 126, 2, 10), (2, 24, 4, 28), (2, 13, 10, 120), (3, 31, 5, 249), (3, 57, 6, 684)]
    {
        let shape = Uniform { strength, factors, levels }.shape();
        assert_eq!(covering_design(&shape, strength).unwrap().rows(&shape), rows);
    }
}

#[test]
fn products_doubling_and_powers_cover_whatever_narrow_arrays_they_get() {
    let (mut shop, control) = (Workshop::new(by_ipog, Random::new(2)), Control::unobserved());
    let mut seen = std::collections::BTreeSet::new();
    for (strength, factors, levels) in
        [(2, 40, 3), (2, 23, 6), (3, 25, 2), (3, 9, 4), (3, 15, 3), (4, 14, 2)]
    {
        let shape = Uniform { strength, factors, levels };
        for recipe in recipes(shape) {
            let built = recipe.build(shape, 1, &mut shop, &control).unwrap();
            assert_covers(&shape.shape(), &built.rows, covering(strength, 1), (recipe, shape));
            seen.insert(built.construction);
        }
    }
    assert_eq!(Vec::from_iter(seen), ["doubling", "power", "product"]);
}

#[test]
fn hash_families_cover_with_shared_rows_further_rows_and_a_higher_index() {
    for (strength, factors, levels, separation, ceiling) in [
        (2, 14, 3, 1, 30),
        (3, 14, 3, 1, 85),
        (3, 9, 4, 2, 200),
        (3, 8, 6, 1, 700),
        (4, 8, 3, 1, 170),
    ] {
        let shape = Uniform { strength, factors, levels };
        let attempts = hash_family::attempts(shape, covering(strength, separation), ceiling);
        let sizes = built_sizes(attempts, shape, separation, ceiling);
        assert!(sizes.iter().any(|&rows| rows < ceiling), "{shape:?}: {sizes:?}");
    }
}

#[test]
fn the_images_of_starters_cover_under_every_group() {
    for (strength, factors, levels, ceiling) in
        [(2, 6, 7, 75), (2, 9, 4, 30), (3, 7, 3, 52), (4, 7, 2, 34)]
    {
        let shape = Uniform { strength, factors, levels };
        let sizes = built_sizes(starters::attempts(shape), shape, 1, ceiling);
        assert!(sizes.iter().filter(|&&rows| rows < ceiling).count() > 3, "{shape:?}: {sizes:?}");
    }
}

#[test]
fn levels_may_turn_in_several_runs() {
    let actions = actions(Uniform { strength: 2, factors: 3, levels: 5 }, 1);
    let swaps: Vec<Setting> = [1, 0, 3, 2, 4].map(Setting).to_vec();
    let own = actions.iter().find(|own| own.elements()[1].starts_with(&swaps) && own.order() == 2);
    assert_eq!(own.unwrap().unmoved_levels(), 1);
}

#[test]
fn the_elements_of_an_action_are_a_group() {
    for action in [(9, 4), (10, 5), (8, 3)]
        .into_iter()
        .flat_map(|(factors, levels)| actions(Uniform { strength: 2, factors, levels }, 2))
    {
        let elements = action.elements();
        let known: std::collections::HashSet<_> = elements.iter().collect();
        assert_eq!(known.len(), action.order());
        for (a, b) in elements.iter().zip(elements.iter().rev().cycle().step_by(7)) {
            assert!(
                known.contains(&a.iter().map(|own| b[own.index()]).collect::<Vec<_>>()),
                "{action:?}"
            );
        }
    }
}
