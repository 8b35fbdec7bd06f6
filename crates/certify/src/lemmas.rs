//! The facts about integers that a proof may use without proving them.

use dashu_ratio::RBig;
use recurra_ir::Comparison::{Eq, Lt, Ne};
use recurra_recurrence::Rounding::{self, Down, Up};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::atoms::{MAX_DEGREE, small};
use crate::poly::{Poly, Ratio};
use crate::table::Node::{Factorial, If, Log, Paths, Power, Quotient, Remainder, Root};
use crate::table::{Id, Node, Table};

/// A rule, and what it is applied to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
pub struct Lemma {
    /// The rule.
    pub rule: Rule,
    /// The atoms that it speaks of; for `split`, a formula.
    pub nodes: Vec<Id>,
    /// Its constants.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub numbers: Vec<Ratio>,
}

/// The lemmas. Below, `u`, `v` and `w` are the atoms, and `x`, `y` and `z` their operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rule {
    /// A formula holds or it does not.
    Split,
    /// What holds of any atom of its kind.
    Definition,
    /// `u` is at least its value at `c`, if `x >= c`.
    AtLeast,
    /// `u` is at most its value at `c`, if `x <= c`.
    AtMost,
    /// How far `v` lies above `u`, of the same kind, when `y` lies `k` steps above `x`.
    Step,
    /// Two logarithms, powers or counts of paths are ordered as their bases and operands are.
    Compare,
    /// The logarithm of a root is a fraction of the logarithm.
    LogOfRoot,
    /// A power of a logarithm lies between polynomials.
    PowerOfLog,
    /// A power is at least the first terms of its binomial series.
    Series,
    /// Exponents add when powers are multiplied.
    Product,
    /// A root grows with its operand.
    RootStep,
    /// What has a power at most `x` is at most the root of `x`.
    BelowRoot,
    /// A quotient by at least `k` is at most the dividend over `k`.
    Divisor,
    /// Pascal's rule.
    Pascal,
}

impl Lemma {
    /// The formula that the lemma gives, or `None` if the rule does not fit the atoms and constants.
    pub fn instance(&self, t: &mut Table) -> Option<Id> {
        self.nodes.iter().all(|&id| t.has(id, self.rule == Rule::Split)).then_some(())?;
        let held: Vec<_> = self.nodes.iter().take(4).map(|&id| t.node(id).clone()).collect();
        let nodes: Vec<&Node> = held.iter().map(|node| &**node).collect();
        let numbers: Vec<&RBig> = self.numbers.iter().map(|number| &number.0).collect();
        let size: u64 = nodes.iter().flat_map(|node| node.operands()).map(Poly::weight).sum();
        t.spend(size * (1 + numbers.iter().map(|number| crate::poly::bits(number) / 64).sum::<u64>()))
            .then_some(())?;
        let [u, v, w] =
            &[0, 1, 2].map(|at| self.nodes.get(at).map_or_else(Poly::default, |&id| Poly::atom(id)));
        let (zero, one) = (&Poly::default(), &Poly::constant(1));
        Some(match (self.rule, &nodes[..], &numbers[..]) {
            (Rule::Split, [_], []) => t.implies(&self.nodes, self.nodes[0]),
            (Rule::Definition, [node], []) => definition(t, node, u)?,
            (Rule::AtLeast | Rule::AtMost, [node], [c]) if c.is_int() => {
                let falls = matches!(node, Power(base, _) if base.offset() < RBig::ONE);
                let value = &Poly::constant(t.value_at(node, c.numerator()).filter(|_| !falls)?);
                let (x, c) = (node.operands().pop()?, &Poly::constant((*c).clone()));
                if self.rule == Rule::AtLeast {
                    law(t, &[(c, x)], &[(value, u)])
                } else {
                    law(t, &[(x, c)], &[(u, value)])
                }
            }
            (Rule::Step, [Log(b, rounding, x), Log(c, other, y)], [k]) if b == c && rounding == other => {
                let scale = t.raise(&b.0, small(k).or(small(&-*k))?)?;
                let premises = log_step(&b.0, *rounding, &scale, k, x, y);
                let premises: Vec<_> = premises.iter().map(|premise| (zero, premise)).collect();
                law(t, &premises, &[(&u.plus((*k).clone()), v)])
            }
            // If b >= 1, x >= 0, y >= 0 and x + k <= y, then b^k u <= v.
            (Rule::Step, [Power(b, x), Power(c, y)], [k]) if b == c => {
                let [low, high] = [(u, (*k).clone()), (v, -*k)].map(|(power, by)| {
                    let scale = t.power(b.clone(), Poly::constant(by.max(RBig::ZERO)));
                    t.multiply(&scale, power)
                });
                law(t, &[(one, b), (zero, x), (zero, y), (&x.plus((*k).clone()), y)], &[(&low, &high)])
            }
            // If x >= 0 and x + k <= y, then y (y - 1) .. (y - k + 1) u <= v.
            (Rule::Step, [Factorial(x), Factorial(y)], [k]) if **k >= RBig::ZERO => {
                let factors = t.falling(y, degree(k)?, 1);
                let low = t.multiply(&factors, u);
                law(t, &[(zero, x), (&x.plus((*k).clone()), y)], &[(&low, v)])
            }
            // If 0 <= x + k <= y, then u <= x (x - 1) .. (x + k + 1) v.
            (Rule::Step, [Factorial(x), Factorial(y)], [k]) => {
                let factors = t.falling(x, degree(&-*k)?, 1);
                let (high, end) = (&t.multiply(&factors, v), &x.plus((*k).clone()));
                law(t, &[(zero, end), (end, y)], &[(u, high)])
            }
            // If b >= 1 and x + k b <= y, then u + k <= v.
            (Rule::Step, [Quotient(x, b), Quotient(y, c)], [k]) if k.is_int() => {
                law(t, &[(one, b), (b, c), (c, b), (&(x + b.times(k)), y)], &[(&u.plus((*k).clone()), v)])
            }
            (Rule::Compare, [Log(b, rounding, x), Log(c, other, y)], []) if b.0 >= c.0 => {
                law(t, &[(x, y)], &[(u, &v.plus(u8::from((*rounding, *other) == (Up, Down))))])
            }
            (Rule::Compare, [Power(b, x), Power(c, y)], []) => law(t, &[(one, b), (b, c), (x, y)], &[(u, v)]),
            (Rule::Compare, [Paths(a, b), Paths(c, d)], []) => law(t, &[(a, c), (b, d)], &[(u, v)]),
            // If x is the d-th root w of y, then d u <= v < d (u + 1).
            (Rule::LogOfRoot, [Log(b, Down, x), Log(c, Down, y), Root(z, 1, d)], [])
                if b == c && b.0.is_int() =>
            {
                let low = &u.times(&(*d).into());
                law(t, &[(x, w), (w, x), (y, z), (z, y)], &[(low, v), (v, &low.plus(d - 1))])
            }
            (Rule::PowerOfLog, [Power(c, exponent), Log(b, rounding, y)], [k]) if exponent == v => {
                let (c, k) = (c.as_constant().filter(|c| *c >= RBig::ONE)?, degree(k)?);
                let scale = t.raise(&b.0, k)?;
                // Rounding down, b^v <= y < b^(v + 1). Rounding up, b^(v - 1) < y <= b^v. A whole power is 1 away.
                let room = i8::from(b.0.is_int());
                let [at, after, before] = [0, room, -room].map(|by| t.falling(&y.plus(by), k, 0));
                let (above, below) = match rounding {
                    Down => (
                        law(t, &[(zero, y)], &[(&after, &u.times(&scale))]),
                        law(t, &[(one, y)], &[(u, &at)]),
                    ),
                    Up => (
                        law(t, &[(zero, y)], &[(&at, u)]),
                        law(t, &[(one, &y.plus(-room))], &[(u, &before.times(&scale))]),
                    ),
                };
                let (above, below) =
                    (if c >= scale { above } else { Id::TRUE }, if c <= scale { below } else { Id::TRUE });
                t.all(&[above, below])
            }
            // If x >= s, then u >= b^s times the sum for j up to k of C(x - s, j) (b - 1)^j.
            (Rule::Series, [Power(b, x)], [s, k]) => {
                let b = b.as_constant().filter(|b| *b >= RBig::ONE)?;
                let (mut term, rest) = (Poly::constant(t.raise(&b, small(s)?)?), x.plus(-*s));
                let mut sum = term.clone();
                for j in 0..degree(k)? as i64 {
                    term = t.multiply(&term, &rest.plus(-j).times(&((&b - RBig::ONE) / RBig::from(j + 1))));
                    sum = &sum + &term;
                }
                law(t, &[(zero, &rest)], &[(&sum, u)])
            }
            (Rule::Product, [Power(b, x), Power(c, y), Power(d, z)], []) if b == c && c == d => {
                law(t, &[(one, b), (zero, x), (zero, y), (&(x + y), z)], &[(&(u * v), w)])
            }
            // If s x <= y + e and r^d <= s^k, then r u < v + 1 + e; e is 0 unless k <= d.
            (Rule::RootStep, [Root(x, k, d), Root(y, l, m)], [s, r, e]) if (k, d) == (l, m) => {
                let fits = **s > RBig::ZERO && **r > RBig::ZERO && (small(e)? == 0 || k <= d);
                (fits && t.raise(r, *d as usize)? <= t.raise(s, *k as usize)?).then_some(())?;
                let premise = t.at_most(&x.times(s), &y.plus((*e).clone()));
                let conclusion = t.compare(&u.times(r), Lt, &v.plus(*e + RBig::ONE));
                t.implies(&[premise], conclusion)
            }
            (Rule::BelowRoot, [Root(x, 1, d), _], []) if t.is_whole(v) => {
                let power = t.falling(v, degree(&(*d).into())?, 0);
                law(t, &[(&power, x)], &[(v, u)])
            }
            (Rule::Divisor, [Quotient(x, b)], [k]) if **k >= RBig::ONE => {
                law(t, &[(zero, x), (&Poly::constant((*k).clone()), b)], &[(&u.times(k), x)])
            }
            // If a >= 1 and b >= 1, then paths(a, b) = paths(a - 1, b) + paths(a, b - 1).
            (Rule::Pascal, [Paths(a, b), Paths(c, d), Paths(e, f)], []) => {
                let (c, f) = (&c.plus(1), &f.plus(1));
                let sides =
                    [(c, a), (a, c), (d, b), (b, d), (e, a), (a, e), (f, b), (b, f), (one, a), (one, b)];
                law(t, &sides, &[(u, &(v + w)), (&(v + w), u)])
            }
            _ => return None,
        })
    }
}

/// What must not be negative for `log x + k <= log y`, where `scale` is the base to the size of `k`.
///
/// In general `y >= base^k x`. A whole base leaves room for the rounding of a quotient, since its powers are whole.
pub fn log_step(base: &RBig, rounding: Rounding, scale: &RBig, k: &RBig, x: &Poly, y: &Poly) -> Vec<Poly> {
    match (k.cmp(&RBig::ZERO), rounding, base.is_int()) {
        (std::cmp::Ordering::Greater, Up, true) => {
            vec![&y.plus(-1) - x.plus(-1).times(scale), y.plus(-(scale / base) - RBig::ONE)]
        }
        (std::cmp::Ordering::Greater, ..) => vec![y - x.times(scale), y.plus(-scale)],
        (_, Down, true) => vec![&y.plus(1).times(scale) - x.plus(1)],
        _ => vec![&y.times(scale) - x],
    }
}

/// What holds of the atom `u`, which is `node`.
fn definition(t: &mut Table, node: &Node, u: &Poly) -> Option<Id> {
    let (zero, one) = (&Poly::default(), &Poly::constant(1));
    let parts = match node {
        If(condition, yes, no) => {
            let (otherwise, yes, no) = (t.not(*condition), t.compare(u, Eq, yes), t.compare(u, Eq, no));
            let cases = [t.all(&[*condition, yes]), t.all(&[otherwise, no])];
            return Some(t.any(&cases));
        }
        Quotient(a, b) => {
            let product = &t.multiply(b, u);
            let (next, last) = (&(product + b), &b.plus(-1));
            let positive = law(t, &[], &[(one, b), (product, a), (&a.plus(1), next)]);
            if b.as_constant().is_some_and(|b| b > RBig::ZERO) {
                return Some(positive);
            }
            let sizes = [
                law(t, &[], &[(a, &-one), (a, u), (u, &-one)]),
                law(t, &[], &[(zero, a), (a, last), (zero, u), (u, zero)]),
                law(t, &[], &[(b, a), (one, u), (&(last + u), product)]),
            ];
            let sizes = t.any(&sizes);
            let cases = [
                t.all(&[positive, sizes]),
                law(t, &[], &[(b, zero), (zero, b), (u, zero), (zero, u)]),
                law(t, &[], &[(b, &-one), (a, product), (&next.plus(1), a)]),
            ];
            return Some(t.any(&cases));
        }
        Remainder(a, b) => {
            let quotient = t.quotient(a, b);
            let rest = a - t.multiply(b, &quotient);
            let (divides, value) = (t.compare(b, Ne, zero), t.compare(u, Eq, &rest));
            let cases =
                [t.all(&[divides, value]), law(t, &[], &[(b, zero), (zero, b), (u, zero), (zero, u)])];
            return Some(t.any(&cases));
        }
        // With e the logarithm rounded down, x >= b^e >= (b - 1) e; and b^e >= b e if b is whole.
        Log(Ratio(b), rounding, x) => {
            let up = u8::from(*rounding == Up);
            let below = u.plus(-i16::from(up));
            let least = if b.is_int() { below.times(b).plus(up) } else { below.times(&(b - RBig::ONE)) };
            vec![t.at_most(zero, u), law(t, &[(zero, x)], &[(&least, x)])]
        }
        Root(x, k, d) => {
            let mut parts = vec![
                t.at_most(zero, u),
                if k >= d { t.at_most(x, u) } else { law(t, &[(zero, x)], &[(u, x)]) },
            ];
            if *k == 1 && (2..=4).contains(d) {
                let (low, high) = (t.falling(u, *d as usize, 0), t.falling(&u.plus(1), *d as usize, 0));
                parts.push(law(t, &[(zero, x)], &[(&low, x), (&x.plus(1), &high), (&(u + u), &x.plus(1))]));
            }
            parts
        }
        Power(b, _) => vec![law(t, &[(zero, b)], &[(zero, u)]), law(t, &[(one, b)], &[(one, u)])],
        Factorial(x) => vec![t.at_most(one, u), t.at_most(x, u)],
        Paths(..) => vec![t.at_most(one, u)],
        _ => return None,
    };
    Some(t.all(&parts))
}

/// The formula: if `a <= b` for each premise `(a, b)`, then so for each conclusion.
fn law(t: &mut Table, premises: &[(&Poly, &Poly)], conclusions: &[(&Poly, &Poly)]) -> Id {
    let [premises, conclusions] =
        [premises, conclusions].map(|pairs| pairs.iter().map(|(a, b)| t.at_most(a, b)).collect::<Vec<Id>>());
    let conclusion = t.all(&conclusions);
    t.implies(&premises, conclusion)
}

fn degree(value: &RBig) -> Option<usize> {
    small(value).filter(|&degree| degree <= MAX_DEGREE)
}
