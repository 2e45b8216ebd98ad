//! A least-squares fit that grows one term at a time, by Gram–Schmidt orthogonalisation.

use std::sync::Arc;

use super::terms::{TermId, Terms};

/// A column with less than this share of its square norm outside the model adds nothing to it.
const DEPENDENT: f64 = 1e-9;
/// A fit that leaves less than this share of the variance is exact, but for rounding.
const EXACT: f64 = 1e-18;

/// One column of the factorisation X = QR.
struct Axis {
    /// Q's column.
    direction: Vec<f64>,
    /// R's column, down to the diagonal.
    weights: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Fit {
    pub terms: Vec<TermId>,
    /// The intercept's axis, and then one for each term. Models that share a start share its axes.
    axes: Vec<Arc<Axis>>,
    /// The response's length along each axis.
    lengths: Vec<f64>,
    pub residual: Vec<f64>,
    /// The sum of the residual's squares: now, and with the intercept alone.
    pub error: f64,
    pub total: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums in a fixed order: quicker than one, and the same on every machine.
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let sums = a
        .iter()
        .zip(b)
        .fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|at| sums[at] + a[at] * b[at]));
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Takes away a vector's part along an axis, and returns that part's length.
fn project_out(vector: &mut [f64], axis: &Axis) -> f64 {
    let length = dot(vector, &axis.direction);
    vector.iter_mut().zip(&axis.direction).for_each(|(value, along)| *value -= length * along);
    length
}

impl Fit {
    /// The intercept alone.
    pub fn new(response: Vec<f64>) -> Self {
        let norm = (response.len() as f64).sqrt();
        let intercept = Axis { direction: vec![1.0 / norm; response.len()], weights: vec![norm] };
        Self::on(Vec::new(), vec![Arc::new(intercept)], response)
    }

    /// The same terms, fitted to another response. Its `total` is what they leave.
    pub fn refitted(&self, response: Vec<f64>) -> Self {
        Self::on(self.terms.clone(), self.axes.clone(), response)
    }

    fn on(terms: Vec<TermId>, axes: Vec<Arc<Axis>>, mut residual: Vec<f64>) -> Self {
        let lengths = axes.iter().map(|axis| project_out(&mut residual, axis)).collect();
        let error = dot(&residual, &residual);
        Self { terms, axes, lengths, residual, error, total: error }
    }

    /// With one more term, unless the others already span it.
    pub fn with(&self, terms: &Terms, term: TermId) -> Option<Self> {
        let mut direction = terms.column(term);
        let whole = dot(&direction, &direction);
        let mut weights: Vec<f64> =
            self.axes.iter().map(|axis| project_out(&mut direction, axis)).collect();
        let norm =
            Some(dot(&direction, &direction)).filter(|left| *left > DEPENDENT * whole)?.sqrt();
        direction.iter_mut().for_each(|value| *value /= norm);
        weights.push(norm);

        let (axis, mut grown) = (Axis { direction, weights }, self.clone());
        grown.lengths.push(project_out(&mut grown.residual, &axis));
        grown.error = dot(&grown.residual, &grown.residual);
        grown.axes.push(Arc::new(axis));
        grown.terms.push(term);
        Some(grown)
    }

    pub fn r_squared(&self) -> f64 {
        1.0 - self.error / self.total
    }

    /// The logarithm of the share of the variance that is left, plus a `price` for each pair.
    pub fn cost(&self, terms: &Terms, price: f64) -> f64 {
        let pairs = self.terms.iter().filter(|&&term| terms.is_pair(term)).count();
        (self.error / self.total).max(EXACT).ln() + price * pairs as f64
    }

    pub fn is_exact(&self) -> bool {
        self.error <= EXACT * self.total
    }

    /// Solves R·x = `target`.
    fn solve(&self, mut target: Vec<f64>) -> Vec<f64> {
        for (place, axis) in self.axes.iter().enumerate().rev() {
            target[place] /= axis.weights[place];
            (0..place).for_each(|row| target[row] -= axis.weights[row] * target[place]);
        }
        target
    }

    /// The intercept, and then each term's coefficient.
    pub fn coefficients(&self) -> Vec<f64> {
        self.solve(self.lengths.clone())
    }

    /// For each term, how far R² would fall without it: b² over the diagonal of (RᵀR)⁻¹.
    pub fn shares(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.axes.len()];
        for column in 0..self.axes.len() {
            let inverse = self.solve(
                (0..self.axes.len()).map(|row| f64::from(u8::from(row == column))).collect(),
            );
            diagonal.iter_mut().zip(inverse).for_each(|(sum, entry)| *sum += entry * entry);
        }
        let terms = self.coefficients().into_iter().zip(diagonal).skip(1);
        terms
            .map(|(coefficient, diagonal)| coefficient * coefficient / diagonal / self.total)
            .collect()
    }
}
