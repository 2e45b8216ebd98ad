//! Tests each construction on many shapes, against a plain count of what its rows cover.

use std::collections::{BTreeSet, HashSet};

use super::builder::{BuildContext, Builder, FoundRows};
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

/// Stands in for the main search as the source of narrow arrays.
fn by_ipog(
    shape: Uniform,
    _allowed_work: u64,
    random: &mut Random,
    control: &Control,
) -> Result<FoundRows, Error> {
    let rows = ipog::covering_array(&shape.shape(), covering(shape.strength, 1), random, control)?;
    Ok(FoundRows { rows, work: 1 })
}

/// A shape in which every third factor may have fewer levels than the others.
fn mixed(shape: Uniform, random: &mut Random) -> Shape {
    let levels =
        |factor| if factor % 3 == 2 { 2 + random.below(shape.levels - 1) } else { shape.levels };
    Shape::new((0..shape.factors).map(levels))
}

fn assert_covers(shape: &Shape, rows: &Rows, guarantee: Guarantee, case: impl std::fmt::Debug) {
    assert_eq!(naive::uncovered(shape, rows, guarantee), 0, "{case:?}");
}

/// Gives each builder some turns, checks the arrays that they build, and returns their sizes.
fn built_sizes(
    builders: Vec<Box<dyn Builder>>,
    shape: Uniform,
    separation: usize,
    ceiling: usize,
) -> Vec<usize> {
    let mut context = BuildContext::new(by_ipog, Random::new(1));
    let control = Control::unobserved();
    let mut sizes = Vec::new();
    for mut builder in builders {
        for _ in 0..4 {
            if builder.priority(ceiling).is_some()
                && let Some(built) = builder.run(ceiling, &mut context, &control).unwrap()
            {
                let model = mixed(shape, &mut context.random);
                let rows = fusion::fit(built.rows, built.levels, &model);
                assert_covers(&model, &rows, covering(shape.strength, separation), shape);
                sizes.push(rows.len());
            }
        }
    }
    sizes
}

/// Whether every interaction is in exactly its fair share of the rows.
fn is_orthogonal(design: Design, uniform: Uniform) -> bool {
    let shape = uniform.shape();
    let strength = uniform.strength;
    let rows = design.build(&shape, strength, &mut Random::new(0));
    assert_eq!(rows.len(), design.row_count(&shape));
    let index = rows.len().div_ceil(uniform.combinations());
    naive::uncovered(&shape, &rows, Guarantee::locating(strength, 1, index)) == 0
}

#[test]
fn paley_matrices_have_strength_two_and_their_fold_overs_three() {
    for order in [7, 11, 19, 27] {
        let paley = Design::Cyclotomic { order, form: Form::Plain };
        assert!(is_orthogonal(paley, Uniform { strength: 2, factors: order, levels: 2 }));
        let fold_over = Design::Cyclotomic { order, form: Form::Developed };
        assert!(is_orthogonal(fold_over, Uniform { strength: 3, factors: order + 1, levels: 2 }));
    }
    // Paley's construction needs an order of 3 modulo 4.
    let not_paley = Design::Cyclotomic { order: 13, form: Form::Plain };
    assert!(!is_orthogonal(not_paley, Uniform { strength: 2, factors: 13, levels: 2 }));
}

#[test]
fn linear_designs_reach_the_classical_orthogonal_arrays() {
    for (order, dimension, factors, strength) in [(4, 2, 5, 2), (3, 3, 13, 2), (3, 5, 6, 5)] {
        let design = Design::Linear { order, dimension };
        assert!(is_orthogonal(design, Uniform { strength, factors, levels: order }), "{design:?}");
    }
}

#[test]
fn each_design_covers_every_shape_that_it_is_offered_for_with_the_rows_that_it_promises() {
    let mut shapes = Vec::new();
    for levels in 2..=10 {
        for factors in [2, 4, levels + 2, levels + 4, 15, 24, 37] {
            shapes.push(Uniform { strength: 2, factors, levels });
        }
    }
    for levels in 2..=4 {
        for factors in [3, 5, 7, 13] {
            shapes.push(Uniform { strength: 3, factors, levels });
        }
    }
    for (strength, factors, levels) in [(3, 21, 4), (3, 8, 6), (4, 5, 3), (4, 5, 4)] {
        shapes.push(Uniform { strength, factors, levels });
    }

    let mut random = Random::new(0);
    let mut seen = BTreeSet::new();
    for uniform in shapes {
        let strength = uniform.strength;
        for design in covering_designs(uniform) {
            let shape =
                if random.percent(50) { uniform.shape() } else { mixed(uniform, &mut random) };
            let rows = design.build(&shape, strength, &mut random);
            assert_eq!(rows.len(), design.row_count(&shape), "{design:?}");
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
        assert_eq!(covering_design(&shape, strength).unwrap().row_count(&shape), rows);
    }
}

#[test]
fn products_doubling_and_powers_cover_whatever_narrow_arrays_they_get() {
    let mut context = BuildContext::new(by_ipog, Random::new(2));
    let control = Control::unobserved();
    let mut seen = BTreeSet::new();
    for (strength, factors, levels) in
        [(2, 40, 3), (2, 23, 6), (3, 25, 2), (3, 9, 4), (3, 15, 3), (4, 14, 2)]
    {
        let shape = Uniform { strength, factors, levels };
        for recipe in recipes(shape) {
            let built = recipe.build(shape, 1, &mut context, &control).unwrap();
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
        let builders = hash_family::builders(shape, covering(strength, separation), ceiling);
        let sizes = built_sizes(builders, shape, separation, ceiling);
        assert!(sizes.iter().any(|&rows| rows < ceiling), "{shape:?}: {sizes:?}");
    }
}

#[test]
fn the_images_of_starters_cover_under_every_group() {
    for (strength, factors, levels, ceiling) in
        [(2, 6, 7, 75), (2, 9, 4, 30), (3, 7, 3, 52), (4, 7, 2, 34)]
    {
        let shape = Uniform { strength, factors, levels };
        let sizes = built_sizes(starters::builders(shape), shape, 1, ceiling);
        assert!(sizes.iter().filter(|&&rows| rows < ceiling).count() > 3, "{shape:?}: {sizes:?}");
    }
}

#[test]
fn levels_may_rotate_in_several_runs() {
    let actions = actions(Uniform { strength: 2, factors: 3, levels: 5 }, 1);
    let two_swaps = [1, 0, 3, 2, 4].map(Setting);
    let action = actions
        .iter()
        .find(|action| action.order() == 2 && action.elements()[1].starts_with(&two_swaps));
    assert_eq!(action.unwrap().fixed_levels(), 1);
}

#[test]
fn the_elements_of_an_action_are_a_group() {
    for (factors, levels) in [(9, 4), (10, 5), (8, 3)] {
        for action in actions(Uniform { strength: 2, factors, levels }, 2) {
            let elements = action.elements();
            let distinct: HashSet<&Vec<Setting>> = elements.iter().collect();
            assert_eq!(distinct.len(), action.order());

            // Each element is composed with one other, as a sample of all products.
            let partners = elements.iter().rev().cycle().step_by(7);
            for (first, second) in elements.iter().zip(partners) {
                let product: Vec<Setting> =
                    first.iter().map(|setting| second[setting.index()]).collect();
                assert!(distinct.contains(&product), "{action:?}");
            }
        }
    }
}
