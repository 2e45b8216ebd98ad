//! A least-squares fit that grows one term at a time, by Gram–Schmidt orthogonalisation.
//!
//! The matrix X has a column for the intercept and one for each term. A fit keeps it as X = QR, where
//! the columns of Q are orthogonal unit vectors, called *axes* here, and R is upper triangular. A new
//! term adds one axis: the part of its column that the earlier axes do not span. The residual then
//! only has to lose its part along that axis, and nothing else is computed again.

use std::sync::Arc;

use super::terms::{TermId, Terms};

/// A column with less than this share of its square norm outside the model adds nothing to it.
const DEPENDENT: f64 = 1e-9;
/// A fit that leaves less than this share of the variance is exact, but for rounding.
const EXACT: f64 = 1e-18;

/// One column of the factorisation X = QR.
struct Axis {
    /// The column of Q.
    direction: Vec<f64>,
    /// The column of R, down to the diagonal.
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
    /// The sum of the residual's squares.
    error: f64,
    /// The error at the start, before any term was added by [`Fit::with_term`].
    initial_error: f64,
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    // Four sums are quicker than one, and their fixed order gives the same result on every machine.
    let (left_chunks, left_rest) = left.as_chunks::<4>();
    let (right_chunks, right_rest) = right.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (left, right) in left_chunks.iter().zip(right_chunks) {
        sums = std::array::from_fn(|lane| sums[lane] + left[lane] * right[lane]);
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(left, right)| left * right).sum();
    sums.iter().sum::<f64>() + rest
}

/// Takes away a vector's part along an axis, and returns that part's length.
fn project_out(vector: &mut [f64], axis: &Axis) -> f64 {
    let length = dot(vector, &axis.direction);
    for (value, along_axis) in vector.iter_mut().zip(&axis.direction) {
        *value -= length * along_axis;
    }
    length
}

impl Fit {
    /// Fits the intercept alone.
    pub fn new(response: Vec<f64>) -> Self {
        let norm = (response.len() as f64).sqrt();
        let intercept = Axis { direction: vec![1.0 / norm; response.len()], weights: vec![norm] };
        Self::on_axes(Vec::new(), vec![Arc::new(intercept)], response)
    }

    /// Fits the same terms to another response. Shares of the variance are then shares of what these
    /// terms leave.
    pub fn refitted(&self, response: Vec<f64>) -> Self {
        Self::on_axes(self.terms.clone(), self.axes.clone(), response)
    }

    fn on_axes(terms: Vec<TermId>, axes: Vec<Arc<Axis>>, response: Vec<f64>) -> Self {
        let mut residual = response;
        let lengths = axes.iter().map(|axis| project_out(&mut residual, axis)).collect();
        let error = dot(&residual, &residual);
        Self { terms, axes, lengths, residual, error, initial_error: error }
    }

    /// The fit with one more term, or `None` if the present terms already span it.
    pub fn with_term(&self, terms: &Terms, term: TermId) -> Option<Self> {
        let axis = self.axis_for(terms.column(term))?;
        let mut grown = self.clone();
        grown.lengths.push(project_out(&mut grown.residual, &axis));
        grown.error = dot(&grown.residual, &grown.residual);
        grown.axes.push(Arc::new(axis));
        grown.terms.push(term);
        Some(grown)
    }

    /// The axis that a column adds to the present ones, or `None` if they span the column.
    fn axis_for(&self, column: Vec<f64>) -> Option<Axis> {
        let square_norm = dot(&column, &column);
        let mut direction = column;
        let mut weights: Vec<f64> =
            self.axes.iter().map(|axis| project_out(&mut direction, axis)).collect();
        let square_norm_outside = dot(&direction, &direction);
        if square_norm_outside <= DEPENDENT * square_norm {
            return None;
        }
        let norm = square_norm_outside.sqrt();
        for value in &mut direction {
            *value /= norm;
        }
        weights.push(norm);
        Some(Axis { direction, weights })
    }

    /// The share of the variance that the fit leaves.
    pub fn unexplained(&self) -> f64 {
        self.error / self.initial_error
    }

    pub fn r_squared(&self) -> f64 {
        1.0 - self.unexplained()
    }

    /// How many of the terms are pairs of settings.
    pub fn pair_count(&self, terms: &Terms) -> usize {
        self.terms.iter().filter(|&&term| terms.is_pair(term)).count()
    }

    /// The logarithm of the share of the variance that is left, plus a penalty for each pair.
    pub fn cost(&self, terms: &Terms, pair_penalty: f64) -> f64 {
        self.unexplained().max(EXACT).ln() + pair_penalty * self.pair_count(terms) as f64
    }

    pub fn is_exact(&self) -> bool {
        self.error <= EXACT * self.initial_error
    }

    /// Solves R·x = `target` by back substitution.
    fn solve(&self, mut target: Vec<f64>) -> Vec<f64> {
        for (column, axis) in self.axes.iter().enumerate().rev() {
            target[column] /= axis.weights[column];
            for row in 0..column {
                target[row] -= axis.weights[row] * target[column];
            }
        }
        target
    }

    /// The intercept, and then each term's coefficient.
    pub fn coefficients(&self) -> Vec<f64> {
        self.solve(self.lengths.clone())
    }

    /// For each term, how far R² would fall without it. The error would grow by the square of its
    /// coefficient, divided by its entry on the diagonal of (RᵀR)⁻¹.
    pub fn shares(&self) -> Vec<f64> {
        // That diagonal holds the sums of the squares in each row of R⁻¹.
        let mut diagonal = vec![0.0; self.axes.len()];
        for column in 0..self.axes.len() {
            let mut unit_vector = vec![0.0; self.axes.len()];
            unit_vector[column] = 1.0;
            let inverse_column = self.solve(unit_vector);
            for (sum, entry) in diagonal.iter_mut().zip(inverse_column) {
                *sum += entry * entry;
            }
        }
        let without_intercept = self.coefficients().into_iter().zip(diagonal).skip(1);
        without_intercept
            .map(|(coefficient, entry)| coefficient * coefficient / entry / self.initial_error)
            .collect()
    }
}
