//! Cost-counting evaluation of PCF, by value and by name.
