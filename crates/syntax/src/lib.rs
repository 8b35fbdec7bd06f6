//! The PCF language: parsing, type inference, match compilation and the typed IR.
