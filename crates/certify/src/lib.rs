//! The trusted checker of bounds on recurrence systems.
