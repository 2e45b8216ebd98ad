//! Chooses the vector instructions that a run uses.

/// The instruction set that the vector kernels run on.
pub(crate) type VectorPath = fearless_simd::Level;

/// Returns the widest instruction set that this processor has. If `LOCARRAY_PORTABLE` is set and
/// not empty, it returns the one that every processor of this architecture has.
pub(crate) fn vector_path() -> VectorPath {
    match std::env::var_os("LOCARRAY_PORTABLE") {
        Some(value) if !value.is_empty() => VectorPath::baseline(),
        _ => VectorPath::new(),
    }
}
