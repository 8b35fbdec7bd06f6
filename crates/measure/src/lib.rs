//! Generated inputs, and the search for the costliest ones.
