//! The cost-preserving embedding of call-by-value PCF into CBPV.
