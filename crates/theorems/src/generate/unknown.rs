//! Functions that come from outside the program, and the closures that they return and raise.
//!
//! A model knows such a function by two constants. A stand-in is a real one of which those are true.

use super::expression::construct;
use super::types::{N, STREAM, UNARY};
use super::{Generator, Name, Ty};

/// What a stand-in pays for each call, and a probe for each unit of size.
pub(crate) const HEAVY_TICKS: u64 = 1_000;
/// No size of what a stand-in returns is larger.
pub(crate) const STAND_IN_SIZE: u64 = 6;

/// An exception whose payload holds closures.
pub(super) type Carrier = (&'static str, Ty);

pub(super) const CARRIERS: [Carrier; 4] =
    [("Retry", UNARY), ("Later", Ty::List(&UNARY)), ("Paired", Ty::Pair(&UNARY, &N)), ("Resume", STREAM)];

/// The types of the functions that a guard takes, with their weights. Most return no closure, since a model that
/// learns of a returned one would know the raised ones of its type too.
const GUARDED: [(usize, Ty); 4] = [
    (9, UNARY),
    (1, Ty::Arrow(&N, &Ty::List(&UNARY))),
    (1, Ty::Arrow(&N, &Ty::Pair(&UNARY, &N))),
    (1, Ty::Arrow(&N, &STREAM)),
];

impl Generator<'_> {
    /// A value whose functions each pay heavily. If it is a function itself, it may then raise the carrier.
    pub(super) fn stand_in(&mut self, ty: Ty, carrier: Option<Carrier>) -> String {
        match ty {
            Ty::Arrow(parameter, result) => {
                let (value, body) = match carrier.filter(|_| self.choices.percent(80)) {
                    Some((name, payload)) => {
                        (construct(name, vec![self.stand_in(payload, None)]), "raise value")
                    }
                    None => (self.stand_in(*result, None), "value"),
                };
                format!(
                    "(let value = {value} in fun (_ : {parameter}) -> ((tick {HEAVY_TICKS}; {body}) : {result}))"
                )
            }
            Ty::Number => STAND_IN_SIZE.to_string(),
            _ if ty.is_first_order() => self.constant(ty, 1),
            Ty::List(element) => format!("[{}]", self.stand_in(*element, None)),
            Ty::Pair(left, right) => {
                format!("({}, {})", self.stand_in(*left, None), self.stand_in(*right, None))
            }
            _ => format!("(More (1, fun _ -> (tick {HEAVY_TICKS}; Dry)))"),
        }
    }

    /// Defines a function that calls its argument some callees down, and uses what that returns or raises.
    ///
    /// ```text
    /// let rec relay1 n g = ifz n then g 0 else (tick 1; relay1 (n - 1) g)
    /// let guard n g = try relay1 n g with Retry x -> x 2
    /// ```
    pub(super) fn guard(&mut self, (exception, payload): Carrier) -> Name {
        let function @ Ty::Arrow(_, result) = self.choices.among(&GUARDED) else {
            unreachable!("a guard takes a function")
        };
        let (parameters, mut call) = (format!("(n : nat) (g : {function})"), "g n".to_owned());
        self.repeat(&[85, 40, 25], |it| {
            let relay = it.fresh("relay");
            let body = match it.choices.weighted(&[8, 1, 1]) {
                0 => call.clone(),
                1 => format!("(try {call} with Stop -> g 1)"),
                _ => format!("(try {call} with {exception} x -> raise ({exception} x))"),
            };
            it.items.push(format!(
                "let rec {relay} {parameters} = ifz n then {body} else (tick 1; {relay} (n - 1) g)"
            ));
            call = format!("{relay} n g");
        });
        let returned = self.size(&format!("({call})"), *result, &mut Vec::new());
        let raised = self.size("x", payload, &mut Vec::new());
        self.items.push(format!("let guard {parameters} = try {returned} with {exception} x -> {raised}"));
        Name { text: "guard".to_owned(), parameters: vec![N, function], result: N }
    }
}
