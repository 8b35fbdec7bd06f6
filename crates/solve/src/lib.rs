//! The search for certified bounds on recurrence systems.
