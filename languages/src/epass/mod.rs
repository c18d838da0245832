//! EPass: affine session types with exceptions.
