//! What a size model makes of a program: a recurrence system, and how each definition enters it.

use std::collections::BTreeMap;

use recurra_ir::{Document, Interface, IrError, Nat};
use recurra_recurrence::System;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Measure;

/// The recurrences of a program.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Model {
    /// The recurrences of all entries, and of what they call.
    pub system: System,
    /// One entry for each query, in order.
    pub entries: Vec<Entry>,
}

/// Which call to model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Query {
    /// The position of the definition in the program.
    pub definition: usize,
    /// How many arguments the call has; `None` for as many as the type allows.
    pub arguments: Option<usize>,
}

/// The cost of a call of one definition: `overhead + function(sizes)`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Entry {
    /// The definition.
    pub interface: Interface,
    /// How many arguments the call has.
    pub arguments: usize,
    /// The function of the system that bounds the cost of the body.
    pub function: String,
    /// For each parameter of that function, the size that it stands for.
    pub sizes: Vec<Size>,
    /// What the call costs beyond its body: the applications.
    pub overhead: Nat,
    /// The functions that bound the sizes of the result: a name, then a phrase such as `length`. They have the
    /// parameters of `function`. A procedure returns its sizes itself, and has none here.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub results: Vec<(String, String)>,
    /// If `function` is a procedure, how each of its results is measured on the value that the call returns. It is
    /// empty if one of them cannot be measured.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub result_measures: Vec<Measure>,
    /// The kind of each parameter of some functions, by name: those that this entry is the first to reach, unless all
    /// their parameters are plain.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub size_kinds: BTreeMap<String, Vec<SizeKind>>,
}

/// How a size compares with the other sizes of a value. It guides the choice among bounds, and no bound rests on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SizeKind {
    /// A value, a length or a count.
    #[default]
    Plain,
    /// The greatest of some parts, as a height or the largest element is.
    Greatest,
    /// The sum of the sizes of some elements.
    Total,
}

/// A size of one argument of a call.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Size {
    /// The argument, counted from 0.
    pub argument: usize,
    /// How it is measured.
    pub measure: Measure,
}

impl Model {
    /// Each parameter that is not plain: the name of its function, its own name, and its kind.
    ///
    /// There are none in a model that was written before entries had kinds.
    pub fn size_kinds(&self) -> impl Iterator<Item = (&str, &str, SizeKind)> {
        let index = self.system.index();
        let tables = self.entries.iter().flat_map(|entry| &entry.size_kinds);
        let functions = tables.filter_map(move |(name, kinds)| {
            Some((self.system.functions.get(*index.get(name.as_str())?)?, kinds))
        });
        let sizes = functions.flat_map(|(function, kinds)| {
            function.parameters.iter().zip(kinds).map(|(size, kind)| (&*function.name, &*size.name, *kind))
        });
        sizes.filter(|(.., kind)| *kind != SizeKind::Plain)
    }
}

impl Query {
    /// A call of the definition at this position, with as many arguments as its type allows.
    pub fn new(definition: usize) -> Query {
        Query { definition, arguments: None }
    }

    /// The same call with this many arguments.
    pub fn with_arguments(mut self, count: usize) -> Query {
        self.arguments = Some(count);
        self
    }
}

impl Entry {
    /// An entry that says nothing of the call's result.
    pub fn new(
        interface: Interface,
        arguments: usize,
        function: String,
        sizes: Vec<Size>,
        overhead: Nat,
    ) -> Entry {
        Entry {
            interface,
            arguments,
            function,
            sizes,
            overhead,
            results: Vec::new(),
            result_measures: Vec::new(),
            size_kinds: BTreeMap::new(),
        }
    }
}

impl Document for Model {
    const FORMAT: &'static str = "recurra-model";
    const VERSION: u32 = 1;

    fn validate(&self) -> Result<(), IrError> {
        self.system.validate()?;
        let index = self.system.index();
        for (position, entry) in self.entries.iter().enumerate() {
            let fault = |message: String| Err(IrError::new(format!("entry {position}"), message));
            for name in entry.results.iter().map(|(name, _)| name).chain([&entry.function]) {
                let Some(function) = index.get(name.as_str()).map(|at| &self.system.functions[*at]) else {
                    return fault(format!("the system has no function `{name}`"));
                };
                let (needed, given) = (function.parameters.len(), entry.sizes.len());
                if needed != given {
                    return fault(format!("`{name}` has {needed} parameters, but {given} sizes are given"));
                }
            }
            for (name, kinds) in &entry.size_kinds {
                let function = index.get(name.as_str()).map(|at| &self.system.functions[*at]);
                if function.is_none_or(|function| function.parameters.len() != kinds.len()) {
                    return fault(format!(
                        "the system has no function `{name}` of {} parameters",
                        kinds.len()
                    ));
                }
            }
            if let Some(size) = entry.sizes.iter().find(|size| size.argument >= entry.arguments) {
                return fault(format!("the call has no argument {}", size.argument));
            }
        }
        Ok(())
    }
}

impl std::fmt::Display for Model {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        for entry in &self.entries {
            writeln!(formatter, "{} costs {} + {}", entry.interface.name, entry.overhead, entry.function)?;
        }
        self.system.fmt(formatter)
    }
}
