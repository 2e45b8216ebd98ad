//! The final check. It is given a suite and a guarantee, and nothing from the construction: even
//! its solver is its own.

use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use super::several_faults::{self, Finding};
use super::verdict::{
    Impossible, Indistinguishable, InvalidRow, MOST_WITNESSES, Verdict, Witness, name,
};
use super::{coverage, covers, detecting, every_test, one_fault, share, validity};
use crate::bits::{has, insert_all};
use crate::control::{Control, StageKind};
use crate::error::{Error, InputError};
use crate::model::limits::MEMORY_BYTES;
use crate::model::{Clean, Guarantee, Kind, Model, Rows, Rule, Setting, Shape, Suite, size};
use crate::rows::twin_classes::{self, Classes, MOST_VIOLATIONS};
use crate::rows::{ClosePair, NearPair, Partition, RowSets, close_pairs};
use crate::solve::{Census, Oracle, count_tests};
use crate::words::quoted;

/// What checks of one model and guarantee have found out about its rules: for all its levels, and
/// for the valid ones.
pub(crate) type Oracles = [Option<Oracle>; 2];

pub(crate) fn verify(
    suite: &Suite,
    guarantee: Guarantee,
    [oracle, clean_oracle]: &mut Oracles,
    control: &Control,
) -> Result<Verdict, Error> {
    control.stage(StageKind::Verification, suite.row_count(), || {
        let model = &suite.model;
        let (rows, invalid_rows) = valid_rows(suite, control)?;
        let mut verdict = judge(model, &rows, guarantee, oracle, control)?;
        if let Some(clean) = Clean::of(model, guarantee).filter(|_| !guarantee.is_exhaustive) {
            let (rows, guarantee) = (clean.rows(&rows), clean.guarantee);
            let mut own = control
                .aside(|aside| judge(&clean.model, &rows, guarantee, clean_oracle, aside))?;
            // Where every factor has one valid level, there is one clean test, and no interaction.
            if rows.width() == 0 && rows.len() < guarantee.separation {
                let test: Vec<Setting> =
                    model.shape().settings_of(&clean.whole_test(&[])).collect();
                own.witnesses.push(Witness::new(
                    Vec::new(),
                    vec![model.name(&test)],
                    rows.len() as u32,
                ));
                (own.violations, own.uncovered, own.met) = (1, 1, Some([0, 1]));
            }
            verdict.add_clean(own);
        }
        verdict.witnesses.truncate(MOST_WITNESSES);
        let invalid_row_count = (suite.row_count() - rows.len()) as u64;
        let is_met = verdict.uncovered == 0 && verdict.violations == 0;
        Ok(Verdict {
            verified: is_met && invalid_row_count == 0,
            share_met: match is_met {
                true => Some(1.0),
                false => verdict.met.map(|[met, all]| met as f64 / all.max(1) as f64),
            },
            row_count: suite.row_count() as u64,
            invalid_row_count,
            invalid_rows,
            ..verdict
        })
    })
}

/// The valid rows, on the model's shape, and the first of the others.
fn valid_rows(
    Suite { model, rows: whole, .. }: &Suite,
    control: &Control,
) -> Result<(Rows, Vec<InvalidRow>), Error> {
    let (all, on_helpers) = (model.narrow(whole), model.helper_rules());
    let mut broken = validity::breaking(model.rules().all(), model.shape(), &all, control)?;
    if !on_helpers.is_empty() {
        let shape = Shape::new(model.factors().iter().map(|own| own.levels.len()));
        insert_all(&mut broken, &validity::breaking(on_helpers, &shape, whole, control)?);
    }
    let (mut rows, mut invalid_rows) = (Rows::new(all.width()), Vec::new());
    for (place, (levels, whole)) in all.iter().zip(whole.iter()).enumerate() {
        control.check()?;
        let wrong = model.wrong_result(whole);
        if !has(&broken, place) && wrong.is_none() {
            rows.push(levels.iter().copied());
        } else if invalid_rows.len() < MOST_WITNESSES {
            let is_broken = |rule: &&Rule| !rule.holds(|own| whole[own.index()], &mut Vec::new());
            let rule =
                on_helpers.iter().find(is_broken).or_else(|| model.rules().broken_by(levels));
            let on_result = wrong.map(|own| format!("the rules on {}", quoted(&own.name)));
            let rule = rule.map(|rule| rule.source.label.clone()).or(on_result).unwrap_or_default();
            invalid_rows.push(InvalidRow { row: place as u64 + 1, rule });
        }
    }
    Ok((rows, invalid_rows))
}

/// The verdict on valid rows, but for what is said of the rows themselves.
fn judge(
    model: &Model,
    rows: &Rows,
    guarantee: Guarantee,
    oracle: &mut Option<Oracle>,
    control: &Control,
) -> Result<Verdict, Error> {
    let oracle = match oracle {
        Some(oracle) => oracle,
        None => oracle.insert(Oracle::new(model, guarantee.strength, rows, control)?),
    };
    let (check, row_count) = (Check { model, rows, oracle, guarantee, control }, rows.len() as u64);
    if guarantee.is_exhaustive {
        return check.exhaustive();
    } else if size::checks_stronger(model, guarantee, row_count) {
        return check.by_stronger_coverage();
    } else if !size::needs_no_table(model, guarantee, row_count) {
        return check.by_table();
    }
    let verdict = check.without_table()?;
    // Only a table counts the violations.
    match verdict.violations > 0 && size::table_fits(model.shape(), guarantee, row_count) {
        true => check.by_table(),
        false => Ok(verdict),
    }
}

struct Check<'a> {
    model: &'a Model,
    /// The valid rows.
    rows: &'a Rows,
    oracle: &'a Oracle,
    guarantee: Guarantee,
    control: &'a Control<'a>,
}

impl Check<'_> {
    /// A verdict with what is known of the model, and nothing yet of the rows.
    fn blank(&self) -> Verdict {
        let (census, Guarantee { kind, faults, separation, .. }) =
            (&self.oracle.census, self.guarantee);
        Verdict {
            verified: false,
            violations: 0,
            violations_truncated: false,
            witnesses: Vec::new(),
            uncovered: 0,
            share_met: None,
            met: None,
            least_rows: 0,
            construction: None,
            invalid_row_count: 0,
            invalid_rows: Vec::new(),
            valid_interactions: census.valid(),
            impossible: Impossible::new(self.model, self.guarantee, census),
            indistinguishable: Indistinguishable::default(),
            row_count: 0,
            kind,
            strength: self.guarantee.shown_strength(self.model.shape().factor_count()),
            faults: faults as u32,
            separation: separation as u32,
            warnings: Vec::new(),
            largest_block: census.largest_block(),
        }
    }

    /// Ends at the first violations, so its counts are of those alone.
    fn without_table(&self) -> Result<Verdict, Error> {
        let Self { model, rows, guarantee, control, .. } = *self;
        let shape = model.shape();
        control.narrow(0.0..if guarantee.faults > 1 { 0.0 } else { 1.0 });
        let mut pairs = one_fault::violations(shape, rows, guarantee, control)?;
        if pairs.is_empty() && guarantee.faults > 1 {
            control.narrow(0.0..1.0);
            pairs = self.several_faults()?;
        }
        let mut witnesses: Vec<Witness> = Vec::new();
        for NearPair { mut sides, distance, .. } in pairs {
            sides.sort_unstable();
            let [first, second] =
                sides.map(|side| side.iter().map(|member| model.name(member)).collect());
            let witness = Witness::new(first, second, distance as u32);
            witnesses.extend((!witnesses.contains(&witness)).then_some(witness));
        }
        Ok(Verdict {
            violations: witnesses.len() as u64,
            violations_truncated: !witnesses.is_empty(),
            uncovered: witnesses.iter().filter(|witness| witness.first.is_empty()).count() as u64,
            met: witnesses.is_empty().then_some([size::scan_entries(shape, guarantee) as u64; 2]),
            witnesses,
            ..self.blank()
        })
    }

    /// Covering every t + d settings parts all fault sets that any test does. Without that, the table must fit.
    fn by_stronger_coverage(&self) -> Result<Verdict, Error> {
        let Self { model, rows, guarantee, control, .. } = *self;
        let (shape, stronger) = (model.shape(), size::stronger(guarantee));
        let census = Census::new(model, stronger.strength, rows, control)?;
        if size::lower_bound(shape, stronger) <= rows.len() as u64
            && coverage::shortfall(shape, rows, &census, stronger, control)?.count == 0
        {
            let indistinguishable = Indistinguishable::simplest(model, guarantee);
            return Ok(Verdict { indistinguishable, ..self.blank() });
        } else if size::table_fits(shape, guarantee, rows.len() as u64) {
            return self.by_table();
        }
        let message = format!(
            "too large: with so many factors, a suite for {} faults can be checked only if it covers every \
             combination of {} settings, and this one does not; use fewer factors, or lower `faults`",
            guarantee.faults, stronger.strength
        );
        Err(InputError::too_large("suite", MEMORY_BYTES, message).into())
    }

    /// The first violations in a suite that locates one fault.
    fn several_faults(&self) -> Result<Vec<NearPair>, Error> {
        let Self { model, rows, guarantee, control, .. } = *self;
        let shape = model.shape();
        if size::hashes_well(shape, guarantee) {
            match several_faults::check(shape, rows, guarantee, control)? {
                None => return Ok(Vec::new()),
                Some(Finding::Violations(pairs)) => return Ok(pairs),
                Some(Finding::Crowded) => {}
            }
        }
        covers::violations(shape, rows, guarantee, control)
    }

    fn by_table(&self) -> Result<Verdict, Error> {
        self.control.narrow(0.0..0.1);
        let mut verdict = self.covering()?;
        match self.guarantee.kind {
            Kind::Covering => {}
            Kind::Locating => self.locating(&mut verdict)?,
            Kind::Detecting => self.detecting(&mut verdict)?,
        }
        Ok(verdict)
    }

    fn covering(&self) -> Result<Verdict, Error> {
        let Self { model, rows, oracle, guarantee, control } = *self;
        let short = coverage::shortfall(model.shape(), rows, &oracle.census, guarantee, control)?;
        Ok(self.on_coverage(short.count, oracle.census.valid(), &short.first))
    }

    fn exhaustive(&self) -> Result<Verdict, Error> {
        let listing =
            every_test::listing(self.model, self.rows, self.guarantee.separation, self.control)?;
        let tests =
            if listing.short.is_empty() { Some(listing.held) } else { count_tests(self.model) };
        let all = tests.unwrap_or(listing.held + listing.short.len() as u64);
        let verdict = self.on_coverage(all - listing.held, all, &listing.short);
        Ok(Verdict {
            violations_truncated: tests.is_none(),
            met: tests.and(verdict.met),
            ..verdict
        })
    }

    /// The verdict if `short` of `valid` interactions are in too few rows, such as the `first`.
    fn on_coverage(&self, short: u64, valid: u64, first: &[(Vec<Setting>, u32)]) -> Verdict {
        let witness = |(settings, rows): &(Vec<Setting>, u32)| {
            Witness::new(Vec::new(), vec![self.model.name(settings)], *rows)
        };
        Verdict {
            violations: short,
            uncovered: short,
            witnesses: first.iter().map(witness).collect(),
            valid_interactions: valid,
            met: Some([valid - short, valid]),
            ..self.blank()
        }
    }

    /// The sets of up to `faults` interactions, and their rows. The twins go into the verdict.
    fn classes(&self, faults: usize, verdict: &mut Verdict) -> Result<(Classes, RowSets), Error> {
        let Self { model, rows, oracle, guarantee, control } = *self;
        control.narrow(0.1..0.4);
        let guarantee = Guarantee { faults, ..guarantee };
        let mut classes = twin_classes::sort_out(model.shape(), oracle, guarantee, rows, control)?;
        let sets = classes.sets.take();
        let sets = sets.map_or_else(|| RowSets::new(&classes.fault_sets, rows, control), Ok)?;
        verdict.indistinguishable =
            Indistinguishable::new(model, &classes.fault_sets, classes.cut_short);
        Ok((classes, sets))
    }

    /// Extends the verdict on coverage, whose violations are those with the empty fault set.
    fn locating(&self, verdict: &mut Verdict) -> Result<(), Error> {
        let Self { model, guarantee, control, .. } = *self;
        let (Classes { fault_sets, cut_short, unsorted, .. }, sets) =
            self.classes(guarantee.faults, verdict)?;
        let partition = Partition::new(&fault_sets, &sets, control)?;

        control.narrow(0.5..1.0);
        let mut violations = 0u64;
        // The lowest ids are the simplest fault sets, which make the clearest witnesses.
        let mut simplest = BinaryHeap::<ClosePair>::new();
        let scan = close_pairs(&sets, &partition, guarantee.separation, control, |pairs| {
            for pair in pairs {
                violations += fault_sets.weight(pair.first) * fault_sets.weight(pair.second);
                if simplest.len() < MOST_WITNESSES {
                    simplest.push(*pair);
                } else if let Some(mut last) = simplest.peek_mut().filter(|last| *pair < **last) {
                    *last = *pair;
                }
            }
            if violations > MOST_VIOLATIONS {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;

        for pair in simplest.into_sorted_vec() {
            let [first, second] = [pair.first, pair.second].map(|id| name(model, &fault_sets, id));
            let witness = Witness::new(first, second, pair.distance);
            if !verdict.witnesses.contains(&witness) {
                verdict.witnesses.push(witness);
            }
        }
        verdict.violations_truncated = scan.cut_short || cut_short;
        verdict.violations =
            if verdict.violations_truncated { MOST_VIOLATIONS } else { violations };
        verdict.met = match verdict.violations {
            0 => Some([(fault_sets.scanned_count() + fault_sets.twins.len() - 1) as u64; 2]),
            _ => {
                drop(partition);
                let met = control.aside(|aside| {
                    share::located(fault_sets, &sets, guarantee.separation, aside)
                })?;
                met.map(|[met, all]| [met, all + unsorted])
            }
        };
        Ok(())
    }

    /// Adds to the verdict on coverage the interactions that are covered but can be masked.
    fn detecting(&self, verdict: &mut Verdict) -> Result<(), Error> {
        let Self { model, oracle, guarantee, control, .. } = *self;
        let (Classes { fault_sets, .. }, sets) = self.classes(1, verdict)?;
        control.narrow(0.4..1.0);
        let (count, first) =
            detecting::masked(&fault_sets.interactions, &sets, oracle, guarantee, control)?;
        verdict.violations += count;
        verdict.met = verdict.met.map(|[covered, all]| [covered - count, all]);
        verdict.witnesses.extend(first.iter().map(|masked| {
            let masks = masked.masks.iter().map(|mask| model.name(mask)).collect();
            Witness::new(masks, vec![model.name(&masked.interaction)], masked.rows as u32)
        }));
        Ok(())
    }
}
