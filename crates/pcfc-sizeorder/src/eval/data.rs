//! What forces a value all the way down: comparing it, and writing it out.

use std::cmp::Ordering;

use recurra_ir::{Datum, deep};

use super::{Head, Machine, Scope, Stop, ill_typed};
use crate::NodeId;

impl Machine<'_> {
    /// The structural order of two terms' values; `None` at a NaN, unless the order is `total`.
    pub(super) fn order(
        &mut self,
        operands: [NodeId; 2],
        scope: Scope,
        total: bool,
    ) -> Result<Option<Ordering>, Stop> {
        let [left, right] = operands.map(|operand| self.suspend(operand, scope));
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (order, left, right) = match deep(|| Ok((self.force(left)?, self.force(right)?)))? {
                (Head::Literal(left), Head::Literal(right)) => {
                    let nan_first = || total.then(|| left.compare(&left).cmp(&right.compare(&right)));
                    (left.compare(&right).or_else(nan_first), Vec::new(), Vec::new())
                }
                (Head::Tuple(left), Head::Tuple(right)) | (Head::List(left), Head::List(right)) => {
                    (Some(left.len().cmp(&right.len())), left, right)
                }
                (Head::Data(_, first, left), Head::Data(_, second, right)) => {
                    (Some((!left.is_empty(), first).cmp(&(!right.is_empty(), second))), left, right)
                }
                _ => return Err(Stop::Stuck("functions cannot be compared".to_owned())),
            };
            if order != Some(Ordering::Equal) {
                return Ok(order);
            }
            pending.extend(left.into_iter().zip(right).rev());
        }
        Ok(Some(Ordering::Equal))
    }

    pub(super) fn datum(&mut self, cell: usize) -> Result<Datum, Stop> {
        Ok(match self.force(cell)? {
            Head::Literal(literal) => Datum::Literal(literal),
            Head::Tuple(parts) => Datum::Tuple(self.data(parts)?),
            Head::Function(..) => Datum::Function,
            Head::List(mut parts) => {
                let mut elements = Vec::new();
                while let [head, tail] = parts[..] {
                    elements.push(head);
                    let Head::List(rest) = self.force(tail)? else { return ill_typed() };
                    parts = rest;
                }
                Datum::List(self.data(elements)?)
            }
            Head::Data(datatype, index, fields) => Datum::Constructor(
                self.program[datatype].constructors[index].name.clone(),
                self.data(fields)?,
            ),
            Head::Raised(Some(exception)) | Head::Stopped(Some(exception)) => {
                return Err(Stop::Raised(deep(|| self.datum(exception))?));
            }
            Head::Raised(None) | Head::Stopped(None) => return Err(Stop::Failed),
        })
    }

    fn data(&mut self, cells: Vec<usize>) -> Result<Vec<Datum>, Stop> {
        cells.into_iter().map(|cell| deep(|| self.datum(cell))).collect()
    }
}
