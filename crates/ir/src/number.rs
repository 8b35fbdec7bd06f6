//! Unbounded numbers, written in JSON as decimal strings because JSON readers round numbers past 53 bits.

use std::borrow::Cow;
use std::fmt;

use dashu_int::{IBig, UBig};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

macro_rules! decimal {
    ($(#[$doc:meta])* $name:ident($inner:ty), $small:ty, $pattern:literal, $expected:literal) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $inner);

        impl From<$small> for $name {
            fn from(value: $small) -> $name {
                $name(value.into())
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(formatter)
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<$name, D::Error> {
                let text = String::deserialize(deserializer)?;
                let parsed = if text.len() <= MAX_DIGITS { text.parse().ok() } else { None };
                parsed.map($name).ok_or_else(|| {
                    serde::de::Error::custom(format!("expected {} of at most {MAX_DIGITS} digits", $expected))
                })
            }
        }

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                schemars::json_schema!({ "type": "string", "pattern": $pattern })
            }
        }
    };
}

const MAX_DIGITS: usize = 400_000;

decimal! {
    /// A natural number.
    Nat(UBig), u64, "^[0-9]+$", "a natural number"
}

decimal! {
    /// An integer.
    Int(IBig), i64, "^-?[0-9]+$", "an integer"
}

impl Nat {
    /// The most bits that a computed number may have.
    pub const MAX_BITS: usize = 1 << 20;
}
