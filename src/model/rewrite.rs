//! Rewrites rules for a model that has lost some factors or levels, and splits rules into parts.
//!
//! A *comparison* is a [`Gate::Has`]. Comparisons are the only gates that name factors, so a rule
//! is moved to another model by replacing them.

use std::sync::Arc;

use super::rules::{Gate, GateId, Rule, push_gate};
use super::shape::{FactorId, LevelId};

/// Makes a gate that always has this value.
pub(super) fn constant_gate(value: bool) -> Gate {
    if value { Gate::All(Vec::new()) } else { Gate::Any(Vec::new()) }
}

/// Returns the value of a [`constant_gate`], or `None` for any other gate.
fn constant_value(gate: &Gate) -> Option<bool> {
    match gate {
        Gate::All(inputs) if inputs.is_empty() => Some(true),
        Gate::Any(inputs) if inputs.is_empty() => Some(false),
        _ => None,
    }
}

/// Replaces every comparison in some rules, and drops the rules that then plainly always hold.
pub(super) fn rewrite_rules(
    rules: &[Rule],
    replace_comparison: impl Fn(FactorId, &[LevelId]) -> Gate,
) -> Vec<Rule> {
    let rewritten = rules.iter().map(|rule| rule.rewritten(&replace_comparison));
    rewritten.filter(|rule| !rule.is_constantly_true()).collect()
}

/// Copies `root` and the gates that it depends on to the end of `target`, and returns the id of the
/// copy of `root`.
pub(super) fn copy_gates(gates: &[Gate], root: GateId, target: &mut Vec<Gate>) -> GateId {
    let gate_count = root.index() + 1;
    let mut is_used = vec![false; gate_count];
    is_used[root.index()] = true;
    for index in (0..gate_count).rev() {
        if is_used[index] {
            for input in gates[index].inputs() {
                is_used[input.index()] = true;
            }
        }
    }

    // The entry of a used gate is set before it is read, so the initial value does not matter.
    let mut new_ids = vec![root; gate_count];
    for index in (0..gate_count).filter(|&index| is_used[index]) {
        let renumber =
            |inputs: &[GateId]| inputs.iter().map(|input| new_ids[input.index()]).collect();
        let copy = match &gates[index] {
            Gate::Not(input) => Gate::Not(new_ids[input.index()]),
            Gate::All(inputs) => Gate::All(renumber(inputs)),
            Gate::Any(inputs) => Gate::Any(renumber(inputs)),
            Gate::Fits(formula, inputs) => Gate::Fits(Arc::clone(formula), renumber(inputs)),
            comparison @ Gate::Has(..) => comparison.clone(),
        };
        new_ids[index] = push_gate(target, copy);
    }
    new_ids[root.index()]
}

/// Simplifies a gate some of whose inputs, among the `earlier` gates, may be constants.
fn fold_constants(gate: &Gate, earlier: &[Gate]) -> Gate {
    let value_of = |input: &GateId| constant_value(&earlier[input.index()]);
    let has_constant = |value| gate.inputs().iter().any(|input| value_of(input) == Some(value));
    let open_inputs =
        || gate.inputs().iter().copied().filter(|input| value_of(input).is_none()).collect();
    match gate {
        Gate::Not(input) => match value_of(input) {
            Some(value) => constant_gate(!value),
            None => Gate::Not(*input),
        },
        Gate::All(_) if has_constant(false) => constant_gate(false),
        Gate::Any(_) if has_constant(true) => constant_gate(true),
        Gate::All(_) => Gate::All(open_inputs()),
        Gate::Any(_) => Gate::Any(open_inputs()),
        Gate::Has(..) | Gate::Fits(..) => gate.clone(),
    }
}

/// A part of a rule that is being split. It says that `gate` is true, or one of `alternatives` is.
struct Part {
    gate: GateId,
    alternatives: Vec<GateId>,
}

impl Rule {
    /// The id of the last gate, which is the rule's value.
    pub(super) fn root(&self) -> GateId {
        GateId(self.gates.len() as u32 - 1)
    }

    /// Whether the rule has no gates, or its last gate is the constant true.
    fn is_constantly_true(&self) -> bool {
        self.gates.last().is_none_or(|gate| constant_value(gate) == Some(true))
    }

    /// Returns this rule with another gate for each comparison, and with the constants worked out.
    pub(super) fn rewritten(
        &self,
        replace_comparison: impl Fn(FactorId, &[LevelId]) -> Gate,
    ) -> Self {
        let mut gates: Vec<Gate> = Vec::new();
        for gate in &self.gates {
            gates.push(match gate {
                Gate::Has(factor, levels) => replace_comparison(*factor, levels),
                _ => fold_constants(gate, &gates),
            });
        }
        let mut used_gates = Vec::new();
        copy_gates(&gates, self.root(), &mut used_gates);
        Self::new(used_gates, self.source.clone())
    }

    /// Splits this rule into rules that together say the same, so that `IF p THEN a AND b` no
    /// longer connects `a` to `b`. Only the gates that depend on a factor which `matters` are
    /// split.
    ///
    /// It uses the law that `x OR (a AND b)` is the same as `(x OR a) AND (x OR b)`.
    pub(super) fn split(&self, matters: impl Fn(FactorId) -> bool) -> Vec<Self> {
        let mut gate_matters: Vec<bool> = Vec::new();
        for gate in &self.gates {
            gate_matters.push(match gate {
                Gate::Has(factor, _) => matters(*factor),
                _ => gate.inputs().iter().any(|input| gate_matters[input.index()]),
            });
        }

        let mut rules = Vec::new();
        let mut pending = vec![Part { gate: self.root(), alternatives: Vec::new() }];
        while let Some(mut part) = pending.pop() {
            let gate = &self.gates[part.gate.index()];
            let (mattering, others): (Vec<GateId>, Vec<GateId>) =
                gate.inputs().iter().partition(|input| gate_matters[input.index()]);
            match gate {
                Gate::All(inputs) if !mattering.is_empty() => {
                    for &input in inputs {
                        pending.push(Part { gate: input, alternatives: part.alternatives.clone() });
                    }
                }
                Gate::Any(_) if mattering.len() == 1 => {
                    part.gate = mattering[0];
                    part.alternatives.extend(others);
                    pending.push(part);
                }
                _ => rules.push(self.rule_of_part(&part)),
            }
        }
        rules
    }

    fn rule_of_part(&self, part: &Part) -> Self {
        let mut gates = Vec::new();
        let mut copies = Vec::new();
        for &original in part.alternatives.iter().chain([&part.gate]) {
            copies.push(copy_gates(&self.gates, original, &mut gates));
        }
        gates.push(Gate::Any(copies));
        Self::new(gates, self.source.clone())
    }
}
