//! Small changes to an input, which keep its type and keep it within its size.

use fastrand::Rng;
use recurra_ir::{Datum, Literal, deep};
use recurra_syntax::{Type, TypeId};

use crate::generate::{Shape, Types, literal};

/// Changes one thing about the arguments.
pub fn mutate(types: &Types<'_>, parameters: &[TypeId], arguments: &mut [Datum], size: usize, rng: &mut Rng) {
    let position = rng.usize(..arguments.len());
    let (ty, argument) = (parameters[position], &mut arguments[position]);
    match rng.u8(..16) {
        0 => *argument = types.argument(ty, size, Shape::random(rng), rng),
        1..=4 => change_structure(types, ty, argument, size, rng),
        5..=9 => change_literal(argument, size, rng),
        _ => swap_literals(argument, size, rng),
    }
}

/// Changes the sign of one integer, if there is any.
pub fn negate(arguments: &mut [Datum], rng: &mut Rng) {
    let mut found = Vec::new();
    arguments.iter_mut().for_each(|argument| literals(argument, &mut found));
    found.retain(|literal| matches!(literal, Literal::Int(_)));
    if let Some(Literal::Int(number)) = rng.choice(found) {
        number.0 = -&number.0;
    }
}

fn change_literal(argument: &mut Datum, size: usize, rng: &mut Rng) {
    let mut found = Vec::new();
    literals(argument, &mut found);
    let number = [0, 1, size, size.saturating_sub(1), rng.usize(..=size), rng.usize(..=size)][rng.usize(..6)];
    if let Some(target) = rng.choice(found) {
        *target = literal(target.base_type(), number);
    }
}

fn swap_literals(argument: &mut Datum, size: usize, rng: &mut Rng) {
    let mut found = Vec::new();
    literals(argument, &mut found);
    if found.len() < 2 {
        return change_literal(argument, size, rng);
    }
    let first = found.swap_remove(rng.usize(..found.len()));
    if let Some(second) = rng.choice(found).filter(|second| second.base_type() == first.base_type()) {
        std::mem::swap(first, second);
    }
}

fn literals<'d>(datum: &'d mut Datum, found: &mut Vec<&'d mut Literal>) {
    match datum {
        Datum::Literal(literal) => found.push(literal),
        Datum::Tuple(parts) | Datum::List(parts) | Datum::Constructor(_, parts) => {
            deep(|| parts.iter_mut().for_each(|part| literals(part, found)));
        }
        Datum::Function => {}
    }
}

/// Replaces or moves one element of a list, or swaps two like fields of a constructor, somewhere in the value.
fn change_structure(types: &Types<'_>, ty: TypeId, datum: &mut Datum, size: usize, rng: &mut Rng) {
    let (fields, parts) = match (&types.program[ty], datum) {
        (Type::List(element), Datum::List(parts)) if !parts.is_empty() => {
            let (from, to) = (rng.usize(..parts.len()), rng.usize(..parts.len()));
            match rng.u8(..3) {
                0 if !types.leads_to(*element, ty) => parts[from] = types.element(*element, size, rng),
                1 => parts[from.min(to)..=from.max(to)].rotate_left(1),
                _ => deep(|| change_structure(types, *element, &mut parts[from], size, rng)),
            }
            return;
        }
        (Type::Tuple(fields), Datum::Tuple(parts)) => (fields, parts),
        (Type::Data(data), Datum::Constructor(name, parts)) if !parts.is_empty() => {
            let Some(case) = types.program[*data].constructors.iter().find(|case| case.name == *name) else {
                return;
            };
            (&case.fields, parts)
        }
        _ => return,
    };
    let (first, second) = (rng.usize(..parts.len()), rng.usize(..parts.len()));
    if first != second && fields[first] == fields[second] {
        parts.swap(first, second);
    } else {
        deep(|| change_structure(types, fields[first], &mut parts[first], size, rng));
    }
}
