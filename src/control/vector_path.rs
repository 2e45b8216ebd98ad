//! The choice of vector instructions.

/// The instruction set that the vector kernels run on.
pub(crate) type VectorPath = fearless_simd::Level;

/// The widest that this processor has, unless `LOCARRAY_PORTABLE` asks for the one that all have.
pub(crate) fn vector_path() -> VectorPath {
    match std::env::var_os("LOCARRAY_PORTABLE") {
        Some(value) if !value.is_empty() => VectorPath::baseline(),
        _ => VectorPath::new(),
    }
}
