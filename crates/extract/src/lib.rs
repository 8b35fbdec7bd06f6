//! Recurrence extraction from CBPV to PCF with costs.
