//! Which answers assume that integers do not overflow.
//!
//! A size model reads `n + 1` as the true sum. That reaches an answer in two ways: the number decides what is run or
//! built, or a `returns` line speaks of it.

use std::ops::BitOr;

use recurra_ir::{BaseType, Literal, Prim};

use crate::{Body, NodeId, Program, Term, Type};

const ASSUMPTION: &str = "No integer operation overflows.";

/// A size model takes a character's code to be a byte. The prelude's own conversions see to that.
const UNSAFE_CODE: &str = "Each `unsafe_chr` is given a code from 0 to 255.";

/// What some code does with OCaml's integers, itself or through what it names.
#[derive(Clone, Copy, Default)]
struct Arithmetic {
    /// It computes one by an operation that can wrap around.
    wraps: bool,
    /// It compares some, or makes a size of one.
    steers: bool,
    /// It takes one for a character, unchecked.
    casts: bool,
}

impl BitOr for Arithmetic {
    type Output = Arithmetic;

    fn bitor(self, other: Arithmetic) -> Arithmetic {
        Arithmetic {
            wraps: self.wraps || other.wraps,
            steers: self.steers || other.steers,
            casts: self.casts || other.casts,
        }
    }
}

/// Lists the assumption with each reported definition whose answers may be false after an overflow.
pub(crate) fn list_assumption(program: &mut Program) {
    for (found, definition) in arithmetic(program).into_iter().zip(&mut program.definitions) {
        let interface = &mut definition.interface;
        if found.casts && !interface.hidden {
            interface.assumptions.push(UNSAFE_CODE.to_owned());
        }
        if found.wraps && !interface.hidden {
            let list =
                if found.steers { &mut interface.assumptions } else { &mut interface.value_assumptions };
            list.push(ASSUMPTION.to_owned());
        }
    }
}

/// The arithmetic of each definition.
fn arithmetic(program: &Program) -> Vec<Arithmetic> {
    let holds_integers = program.types_holding(|ty| *ty == Type::Base(BaseType::Int) || program.is_exn(ty));
    let mut found = vec![Arithmetic::default(); program.definitions.len()];
    for group in program.groups() {
        let bodies = program.definitions[group.definitions.clone()].iter().map(|definition| &definition.body);
        let mut waiting: Vec<NodeId> = bodies
            .filter_map(
                |body| if let Body::Term(root) | Body::Assumed(root) = body { Some(*root) } else { None },
            )
            .collect();
        let mut all = Arithmetic::default();
        while let Some(node) = waiting.pop() {
            let term = &program[node].term;
            let operands = term.children();
            let is_closed = || operands.iter().all(|operand| literal(program, *operand).is_some());
            all = all
                | match term {
                    Term::Global(other) => found[other.index()],
                    Term::Prim { prim, .. } => Arithmetic {
                        wraps: wraps(program, *prim, &operands),
                        steers: matches!(prim, Prim::NatOfInt | Prim::StringMake | Prim::StringSub),
                        casts: *prim == Prim::CharOfCode && program[node].span.is_some(),
                    },
                    Term::Compare { left, .. } | Term::Order { left, .. } => Arithmetic {
                        steers: holds_integers[program[*left].ty.index()] && !is_closed(),
                        ..Arithmetic::default()
                    },
                    _ => Arithmetic::default(),
                };
            waiting.extend(operands);
        }
        found[group.definitions].fill(all);
    }
    found
}

fn wraps(program: &Program, prim: Prim, operands: &[NodeId]) -> bool {
    let literals: Vec<Option<&Literal>> = operands.iter().map(|operand| literal(program, *operand)).collect();
    if let Some(known) = literals.iter().map(|literal| literal.cloned()).collect::<Option<Vec<Literal>>>() {
        return prim.overflows(&known);
    }
    match (prim, literals.as_slice()) {
        // Only `min_int / -1` does.
        (Prim::IntDiv, [_, Some(Literal::Int(divisor))]) => divisor.0 == (-1).into(),
        _ => matches!(
            prim,
            Prim::IntAdd | Prim::IntSub | Prim::IntMul | Prim::IntDiv | Prim::IntLsl | Prim::IntOfNat
        ),
    }
}

fn literal(program: &Program, node: NodeId) -> Option<&Literal> {
    if let Term::Literal(literal) = &program[node].term { Some(literal) } else { None }
}
