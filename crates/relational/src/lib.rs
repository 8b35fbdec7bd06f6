//! The relational size model: from an exact cost term to a system of procedures over sizes.
