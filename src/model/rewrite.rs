//! Rewrites rules for a model that has lost some factors or levels.

use super::rules::{Gate, GateId, Rule};
use super::shape::{FactorId, LevelId};

pub(super) fn constant(value: bool) -> Gate {
    if value { Gate::All(Vec::new()) } else { Gate::Any(Vec::new()) }
}

fn value_of(gate: &Gate) -> Option<bool> {
    match gate {
        Gate::All(inputs) if inputs.is_empty() => Some(true),
        Gate::Any(inputs) if inputs.is_empty() => Some(false),
        _ => None,
    }
}

/// Copies the gates that `root` depends on to the end of `target`, and gives the place of its copy.
pub(super) fn copy_gates(gates: &[Gate], root: GateId, target: &mut Vec<Gate>) -> GateId {
    let mut is_used = vec![false; root.index() + 1];
    is_used[root.index()] = true;
    for place in (0..is_used.len()).rev() {
        if is_used[place] {
            gates[place].inputs().iter().for_each(|input| is_used[input.index()] = true);
        }
    }
    let mut copies = vec![root; is_used.len()];
    for place in (0..is_used.len()).filter(|&place| is_used[place]) {
        let moved = |inputs: &[GateId]| inputs.iter().map(|input| copies[input.index()]).collect();
        target.push(match &gates[place] {
            Gate::Not(input) => Gate::Not(copies[input.index()]),
            Gate::All(inputs) => Gate::All(moved(inputs)),
            Gate::Any(inputs) => Gate::Any(moved(inputs)),
            Gate::Fits(formula, inputs) => Gate::Fits(formula.clone(), moved(inputs)),
            leaf @ Gate::Has(..) => leaf.clone(),
        });
        copies[place] = GateId(target.len() as u32 - 1);
    }
    copies[root.index()]
}

impl Rule {
    pub(super) fn root(&self) -> GateId {
        GateId(self.gates.len() as u32 - 1)
    }

    /// What it is for every test, if its form shows that.
    pub(super) fn value(&self) -> Option<bool> {
        self.gates.last().map_or(Some(true), value_of)
    }

    /// This rule with another gate for each comparison, and with the constants worked out.
    pub(super) fn rewritten(&self, leaf: impl Fn(FactorId, &[LevelId]) -> Gate) -> Self {
        let mut gates: Vec<Gate> = Vec::new();
        for gate in &self.gates {
            let value = |input: &GateId| value_of(&gates[input.index()]);
            let open = |inputs: &[GateId]| {
                inputs.iter().copied().filter(|input| value(input).is_none()).collect()
            };
            let has =
                |inputs: &[GateId], wanted| inputs.iter().any(|own| value(own) == Some(wanted));
            gates.push(match gate {
                Gate::Has(factor, levels) => leaf(*factor, levels),
                Gate::Not(input) => value(input).map_or(Gate::Not(*input), |own| constant(!own)),
                Gate::All(inputs) if has(inputs, false) => constant(false),
                Gate::Any(inputs) if has(inputs, true) => constant(true),
                Gate::All(inputs) => Gate::All(open(inputs)),
                Gate::Any(inputs) => Gate::Any(open(inputs)),
                Gate::Fits(..) => gate.clone(),
            });
        }
        let mut used = Vec::new();
        copy_gates(&gates, self.root(), &mut used);
        Self::new(used, self.source.clone())
    }

    /// Rules that together say the same, so that `IF p THEN a AND b` no longer ties `a` to `b`.
    /// Only the parts that name a factor which `matters` are split.
    pub(super) fn split(&self, matters: impl Fn(FactorId) -> bool) -> Vec<Self> {
        let mut is_named: Vec<bool> = Vec::new();
        for gate in &self.gates {
            is_named.push(match gate {
                Gate::Has(factor, _) => matters(*factor),
                gate => gate.inputs().iter().any(|input| is_named[input.index()]),
            });
        }
        // Each holds the gates of which one must be true, unless the last one is.
        let (mut pending, mut parts) = (vec![(Vec::new(), self.root())], Vec::new());
        while let Some((mut others, last)) = pending.pop() {
            let (named, rest): (Vec<GateId>, Vec<GateId>) =
                self.gates[last.index()].inputs().iter().partition(|own| is_named[own.index()]);
            match &self.gates[last.index()] {
                Gate::All(inputs) if !named.is_empty() => {
                    pending.extend(inputs.iter().map(|&input| (others.clone(), input)));
                }
                Gate::Any(_) if named.len() == 1 => {
                    pending.push(([others, rest].concat(), named[0]))
                }
                _ => {
                    others.push(last);
                    let mut gates = Vec::new();
                    let copies = others.iter().map(|&own| copy_gates(&self.gates, own, &mut gates));
                    let any = Gate::Any(copies.collect());
                    gates.push(any);
                    parts.push(Self::new(gates, self.source.clone()));
                }
            }
        }
        parts
    }
}
