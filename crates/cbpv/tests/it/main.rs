//! CBPV as another tool would use it: from JSON, and from the builder.

mod checking;
mod running;

/// `count = thunk (fun n -> ifz n then return n else calc m = n - 1 in charge 1; force count m)`
const COUNT: &str = r#"{
  "format": "recurra-cbpv", "version": 1,
  "types": [{"base": "nat"}, {"returns": 0}, {"arrow": [0, 1]}, {"thunk": 2}],
  "binders": [{"name": "count", "type": 3}, {"name": "n", "type": 0}, {"name": "m", "type": 0}],
  "nodes": [
    {"value": {"var": 1}},
    {"computation": {"return": 0}},
    {"value": {"var": 0}},
    {"computation": {"force": 2}},
    {"value": {"var": 2}},
    {"computation": {"apply": {"function": 3, "argument": 4}}},
    {"computation": {"charge": {"body": 5}}},
    {"value": {"literal": {"nat": "1"}}},
    {"computation": {"calc": {"binder": 2, "operation": {"prim": "nat_sub"}, "operands": [0, 7], "body": 6}}},
    {"computation": {"if_zero": {"test": 0, "zero": 1, "positive": 8}}},
    {"computation": {"lambda": {"binder": 1, "body": 9}}},
    {"value": {"thunk": 10}}
  ],
  "definitions": [{"binder": 0, "body": {"value": 11}}]
}"#;
