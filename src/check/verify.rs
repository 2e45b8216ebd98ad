//! The final check. It is given a suite and a guarantee, and nothing from the construction: even
//! its solver is its own.

use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use super::several_faults::{self, Finding};
use super::verdict::{
    Impossible, Indistinguishable, InvalidRow, MOST_WITNESSES, Verdict, Witness, name,
};
use super::{covers, detecting, one_fault};
use crate::control::{Control, StageKind};
use crate::error::Error;
use crate::model::{Guarantee, Kind, Model, Rows, Suite, size};
use crate::rows::twin_classes::{self, CHUNK, Classes, MOST_VIOLATIONS};
use crate::rows::{ClosePair, Interactions, NearPair, Partition, RowSets, close_pairs, uncovered};
use crate::solve::Oracle;

/// `oracle` keeps what checks of one model and guarantee have found out about its rules.
pub(crate) fn verify(
    suite: &Suite,
    guarantee: Guarantee,
    oracle: &mut Option<Oracle>,
    control: &Control,
) -> Result<Verdict, Error> {
    control.stage(StageKind::Verification, suite.row_count(), || {
        let model = &suite.model;
        let (mut rows, mut invalid_rows) = (Rows::new(model.shape().factor_count()), Vec::new());
        for (row, levels) in (1..).zip(model.narrow(&suite.rows).iter()) {
            control.check()?;
            match model.rules().broken_by(levels) {
                None => rows.push(levels.iter().copied()),
                Some(rule) if invalid_rows.len() < MOST_WITNESSES => {
                    invalid_rows.push(InvalidRow { row, rule: rule.source.label.clone() })
                }
                Some(_) => {}
            }
        }

        let oracle = match oracle {
            Some(oracle) => oracle,
            None => oracle.insert(Oracle::new(model, guarantee.strength, &rows, control)?),
        };
        let check = Check { model, rows, oracle, guarantee, control };
        let row_count = check.rows.len() as u64;
        let mut verdict = match size::needs_no_table(model, guarantee, row_count) {
            false => check.by_table()?,
            true => match check.without_table()? {
                // Only a table counts the violations.
                failed
                    if failed.violations > 0
                        && size::table_fits(model.shape(), guarantee, row_count) =>
                {
                    check.by_table()?
                }
                verdict => verdict,
            },
        };
        verdict.witnesses.truncate(MOST_WITNESSES);
        let invalid_row_count = (suite.row_count() - check.rows.len()) as u64;
        Ok(Verdict {
            verified: verdict.uncovered == 0 && verdict.violations == 0 && invalid_row_count == 0,
            row_count: suite.row_count() as u64,
            invalid_row_count,
            invalid_rows,
            ..verdict
        })
    })
}

struct Check<'a> {
    model: &'a Model,
    /// The valid rows.
    rows: Rows,
    oracle: &'a Oracle,
    guarantee: Guarantee,
    control: &'a Control<'a>,
}

impl Check<'_> {
    /// A verdict with what is known of the model, and nothing yet of the rows.
    fn blank(&self) -> Verdict {
        let (census, Guarantee { kind, strength, faults, separation }) =
            (&self.oracle.census, self.guarantee);
        Verdict {
            verified: false,
            violations: 0,
            violations_truncated: false,
            witnesses: Vec::new(),
            uncovered: 0,
            invalid_row_count: 0,
            invalid_rows: Vec::new(),
            valid_interactions: census.valid(),
            impossible: Impossible::new(self.model, self.guarantee, census),
            indistinguishable: Indistinguishable::default(),
            row_count: 0,
            kind,
            strength: strength as u32,
            faults: faults as u32,
            separation: separation as u32,
            warnings: Vec::new(),
            largest_block: census.largest_block(),
        }
    }

    /// Ends at the first violations, so its counts are of those alone.
    fn without_table(&self) -> Result<Verdict, Error> {
        let Self { model, ref rows, guarantee, control, .. } = *self;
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
            let witness = Witness { first, second, distance: distance as u32 };
            witnesses.extend((!witnesses.contains(&witness)).then_some(witness));
        }
        Ok(Verdict {
            violations: witnesses.len() as u64,
            violations_truncated: !witnesses.is_empty(),
            uncovered: witnesses.iter().filter(|witness| witness.first.is_empty()).count() as u64,
            witnesses,
            ..self.blank()
        })
    }

    /// The first violations in a suite that locates one fault.
    fn several_faults(&self) -> Result<Vec<NearPair>, Error> {
        let Self { model, ref rows, guarantee, control, .. } = *self;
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
        let Self { model, ref rows, oracle, guarantee, control } = *self;
        let Guarantee { strength, separation, .. } = guarantee;
        let interactions = Interactions::new(model.shape(), strength);
        let (mut count, mut witnesses) = (0, Vec::new());
        for (index, short) in
            uncovered(&interactions, rows, separation, control)?.iter().enumerate()
        {
            if index.is_multiple_of(CHUNK) {
                control.update(|_| ())?;
            }
            let settings = || interactions.ranked(strength, short.rank as usize);
            if short.rows == 0 && oracle.has_rules() && !oracle.census.is_valid(&settings()) {
                continue;
            }
            count += 1;
            if witnesses.len() < MOST_WITNESSES {
                let second = vec![model.name(&settings())];
                witnesses.push(Witness { first: Vec::new(), second, distance: short.rows });
            }
        }
        Ok(Verdict { violations: count, witnesses, uncovered: count, ..self.blank() })
    }

    /// The sets of up to `faults` interactions, and their rows. The twins go into the verdict.
    fn classes(&self, faults: usize, verdict: &mut Verdict) -> Result<(Classes, RowSets), Error> {
        let Self { model, ref rows, oracle, guarantee, control } = *self;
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
        let (Classes { fault_sets, cut_short, .. }, sets) =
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
            let witness = Witness { first, second, distance: pair.distance };
            if !verdict.witnesses.contains(&witness) {
                verdict.witnesses.push(witness);
            }
        }
        verdict.violations_truncated = scan.cut_short || cut_short;
        verdict.violations =
            if verdict.violations_truncated { MOST_VIOLATIONS } else { violations };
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
        verdict.witnesses.extend(first.iter().map(|masked| Witness {
            first: masked.masks.iter().map(|mask| model.name(mask)).collect(),
            second: vec![model.name(&masked.interaction)],
            distance: masked.rows as u32,
        }));
        Ok(())
    }
}
