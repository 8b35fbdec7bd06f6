//! The properties, each named by the sentence that a report prints.

mod algebra;
mod bounds;
mod cbpv;
mod domains;
mod model;
mod pcf;
mod recurrences;
mod replay;

use std::any::Any;
use std::fmt::Display;

use recurra_ir::{Datum, Document, Nat, from_json, to_json};

pub(crate) use bounds::bounds;
pub(crate) use recurrences::recurrences;

use crate::choices::Choices;
use crate::generate::{Purpose, RECURSION_CHARGE, cbpv_program, source};

/// The steps of one run of a source program. Later stages take more steps for the same work.
const FUEL: u64 = 3_000;
const LATER_FUEL: u64 = 200 * FUEL;

/// Generates one program and tries every theorem on it.
pub(crate) fn theorems(choices: &mut Choices, trial: &mut Trial) -> Checked {
    let extras = [(4, Extra::Json), (4, Extra::Printing), (4, Extra::TidyExact), (1, Extra::Domains)];
    trial.extra = choices.among(&extras);
    if !choices.percent(20) {
        return pcf::check(&source(choices, Purpose::Theorems), trial);
    }
    let program = cbpv_program(choices);
    trial.program = program.to_string();
    trial.valid(&program)?;
    let run = cbpv::run(&program, 0, FUEL);
    let recursed = run.cost >= Nat::from(RECURSION_CHARGE);
    let extracted = cbpv::check(&program, &[Main { position: 0, run, recursed }], trial)?;
    algebra::check(&extracted, trial)
}

/// The checks that take most time. Each program gets one of them.
#[derive(Clone, Copy, Default, PartialEq)]
enum Extra {
    #[default]
    Json,
    Printing,
    /// The relational extraction is simplified too.
    TidyExact,
    Domains,
}

/// A closed definition, and how it really runs.
struct Main {
    position: usize,
    run: Run,
    recursed: bool,
}

/// A run at any stage.
#[derive(Clone, Debug, PartialEq)]
struct Run {
    end: End,
    cost: Nat,
}

#[derive(Clone, Debug, PartialEq)]
enum End {
    Returned(Datum),
    Raised(Datum),
    /// A match missed, or a number grew past the limit.
    Error,
    OutOfFuel,
}

impl Display for Run {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.end {
            End::Returned(value) => write!(formatter, "{value}"),
            End::Raised(exception) => write!(formatter, "the exception {exception}"),
            End::Error => write!(formatter, "an error"),
            End::OutOfFuel => write!(formatter, "no end"),
        }?;
        write!(formatter, " at cost {}", self.cost)
    }
}

/// What has been learnt of one program.
#[derive(Default)]
pub(crate) struct Trial {
    pub program: String,
    pub recursed: bool,
    pub higher_order: bool,
    pub finite: bool,
    pub recursed_and_finite: bool,
    pub endless: bool,
    pub checked: Vec<&'static str>,
    extra: Extra,
    /// While a failure is being shrunk, the property that it breaks.
    sought: Option<&'static str>,
}

pub(crate) struct Violation {
    pub property: &'static str,
    pub detail: String,
}

type Checked<T = ()> = Result<T, Violation>;

impl Violation {
    pub(crate) fn panic(payload: &(dyn Any + Send)) -> Violation {
        let message =
            payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Violation { property: "nothing panics", detail: message.unwrap_or_default().to_owned() }
    }
}

impl Trial {
    pub(crate) fn seeking(sought: Option<&'static str>) -> Trial {
        Trial { sought, ..Trial::default() }
    }

    /// Whether the property that a shrunk program should break has held, so that the rest can be skipped.
    fn has_passed_sought(&self) -> bool {
        self.sought.is_some_and(|sought| self.checked.contains(&sought))
    }

    fn require(&mut self, property: &'static str, holds: bool, detail: impl FnOnce() -> String) -> Checked {
        self.succeeds(property, if holds { Ok(()) } else { Err(detail()) })
    }

    fn succeeds<T>(&mut self, property: &'static str, result: Result<T, impl Display>) -> Checked<T> {
        self.checked.push(property);
        result.map_err(|error| Violation { property, detail: error.to_string() })
    }

    fn same_run(&mut self, property: &'static str, expected: &Run, found: &Run) -> Checked {
        self.require(property, expected == found, || format!("expected {expected}, found {found}"))
    }

    fn valid<D: Document>(&mut self, document: &D) -> Checked {
        self.succeeds(
            "each stage is well typed",
            document.validate().map_err(|error| format!("{}: {error}", D::FORMAT)),
        )
    }

    fn round_trip<D: Document + PartialEq>(&mut self, document: &D) -> Checked {
        if self.extra != Extra::Json {
            return Ok(());
        }
        let read = from_json::<D>(&to_json(document));
        let detail = || format!("{}: {:?}", D::FORMAT, read.as_ref().err());
        self.require("a JSON round trip changes nothing", read.as_ref() == Ok(document), detail)
    }
}
