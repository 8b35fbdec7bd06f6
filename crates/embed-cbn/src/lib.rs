//! The cost-preserving embedding of call-by-name PCF into CBPV.
