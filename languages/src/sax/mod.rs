//! SAX, the semi-axiomatic sequent calculus.
