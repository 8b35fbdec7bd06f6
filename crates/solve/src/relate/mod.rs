//! Inference of size relations and calling contexts.
