//! Which instances of the checker's lemmas to bring into a case. Linear questions about the operands decide.

use dashu_base::Gcd;
use dashu_int::IBig;
use dashu_ratio::RBig;
use recurra_certify::kernel::Node::{Factorial, Log, Paths, Power, Quotient, Root};
use recurra_certify::kernel::{Id, Node, Poly, Rule, Table, log_step};
use recurra_recurrence::Rounding;

use super::branch::{Branch, Fact, Role, side};
use super::budget::Budget;
use super::fractions::round_up;
use super::hull::ConicHull;
use super::number::float;
use super::search::margin;

/// The most values of a logarithm, a power or a root over a finite range that each get a case.
const MAX_CASES: u32 = 40;
/// The most steps between two logarithms or powers that a lemma is sought for.
const MAX_STEPS: i32 = 64;

/// Adds lemmas or cuts to the branch, and tells whether it found any.
pub(super) fn more(branch: &mut Branch, hull: &mut ConicHull, table: &mut Table, budget: &Budget) -> bool {
    if branch.served.is_none() {
        branch.served = Some(0);
        if integer_cuts(branch, hull, table, budget) {
            return true;
        }
    }
    while let Some(start) = branch.served.filter(|start| *start < branch.special.len()) {
        let mut search = LemmaSearch { branch, hull, table, budget, lemmas: Vec::new() };
        let end = search.serve(start);
        let lemmas = search.lemmas;
        branch.served = Some(end);
        budget.spend(60 * Budget::EXACT * lemmas.len());
        if lemmas.iter().filter(|(rule, nodes, numbers)| branch.lemma(table, *rule, nodes, numbers)).count()
            > 0
        {
            return true;
        }
    }
    false
}

/// Rounds what the facts say over the rationals: the sum of two facts, and the least value of a quotient.
fn integer_cuts(branch: &mut Branch, hull: &mut ConicHull, table: &mut Table, budget: &Budget) -> bool {
    let is_coarse = |fact: &&Fact| fact.whole && fact.is_linear() && fact.is_coarse();
    let coarse: Vec<Fact> = branch.facts.iter().filter(is_coarse).cloned().collect();
    let (mut sums, mut limits) = (Vec::new(), Vec::new());
    for (at, first) in coarse.iter().enumerate() {
        for second in coarse[..at].iter().filter(|_| budget.spend(5 * Budget::EXACT)) {
            let sum = first.poly() + second.poly();
            let body = sum.terms().iter().filter(|term| !term.0.is_empty());
            let Some(divisor) = body.map(|term| term.1.numerator().clone()).reduce(|a, b| a.gcd(b).into())
            else {
                continue;
            };
            let rest = sum.offset().numerator() % &divisor;
            if !rest.is_zero() && !hull.contains(&sum, -0.999, budget) {
                sums.push([first, second]);
            }
        }
        for atom in first.body().iter().filter(|term| float(&term.1) > 1.0).map(|term| Poly::atom(term.0[0]))
        {
            let least =
                hull.greatest(&atom, &Poly::constant(1), budget).filter(|it| (it - it.round()).abs() > 1e-3);
            limits.extend(least.map(|least| atom.plus(-round_up(least, 1))));
        }
    }
    let mut found = !sums.is_empty();
    for pair in sums {
        if let Some(fact) = branch.combine(table, pair.map(|fact| (RBig::ONE, fact))) {
            branch.add(table, fact);
        }
    }
    for limit in limits {
        let formula = table.sign(limit, false);
        found |= branch.lemma(table, Rule::Split, &[formula], &[]);
    }
    found
}

struct LemmaSearch<'a> {
    branch: &'a Branch,
    hull: &'a mut ConicHull,
    table: &'a mut Table,
    budget: &'a Budget,
    lemmas: Vec<(Rule, Vec<Id>, Vec<RBig>)>,
}

impl LemmaSearch<'_> {
    /// Finds the lemmas for the special atoms from `start` on, up to one whose operand needs those first.
    fn serve(&mut self, start: usize) -> usize {
        let special = &self.branch.special;
        for (at, &atom) in special.iter().enumerate().skip(start) {
            let node = self.table.node(atom).clone();
            let waits = |operand: &&Poly| {
                self.branch.reduce(operand).atoms().any(|it| special[start..at].contains(&it))
            };
            if node.operands().iter().any(waits) {
                return at;
            }
            if let Some(split) = self.limits(atom, &node) {
                self.lemmas = vec![(Rule::Split, vec![split], Vec::new())];
                return special.len();
            }
            self.alone(atom, &node);
            for &other in &special[..at] {
                self.pair(atom, other);
                self.pair(other, atom);
            }
        }
        special.len()
    }

    /// Bounds an atom by its values at the limits of its operand; or gives a formula that splits a short range.
    fn limits(&mut self, atom: Id, node: &Node) -> Option<Id> {
        let operand = self.branch.reduce(node.operands().last()?);
        self.table.value_at(node, &IBig::ONE)?;
        let (low, high) = (self.least(&operand), self.least(&-&operand).map(|least| -least));
        if let (Some(low), Some(high)) = (&low, &high)
            && let Some(last) = self.first_stretch(node, low, high)
            && !self.holds(&(-&operand).plus(last.clone()))
            && !self.holds(&operand.plus(-&last - IBig::ONE))
        {
            let split = self.table.at_most(&operand, &Poly::constant(last));
            let denial = self.table.not(split);
            if !self.branch.known.contains(&split) && !self.branch.known.contains(&denial) {
                return Some(split);
            }
        }
        for (rule, limit) in [(Rule::AtLeast, low), (Rule::AtMost, high)] {
            self.lemmas.extend(limit.map(|limit| (rule, vec![atom], vec![limit.into()])));
        }
        None
    }

    /// The end of the first stretch of a range on which an atom is constant, if it has several but not too many.
    fn first_stretch(&mut self, node: &Node, low: &IBig, high: &IBig) -> Option<IBig> {
        let (first, last) = (self.table.value_at(node, low)?, self.table.value_at(node, high)?);
        let values = if matches!(node, Log(..) | Root(..)) {
            (&last - &first).floor().min(high - low)
        } else {
            high - low
        };
        (first != last && low < high && values <= MAX_CASES.into()).then_some(())?;
        let (mut inside, mut outside) = (low.clone(), high.clone());
        while &outside - &inside > IBig::ONE {
            let middle = (&inside + &outside) >> 1;
            if self.table.value_at(node, &middle)? == first { inside = middle } else { outside = middle }
        }
        Some(inside)
    }

    /// The lemmas that set an atom against polynomials.
    fn alone(&mut self, atom: Id, node: &Node) {
        let degree = self.degree();
        match node {
            Quotient(_, divisor) => {
                let least = self.least(divisor).filter(|least| *least > IBig::ONE);
                self.lemmas.extend(least.map(|least| (Rule::Divisor, vec![atom], vec![least.into()])));
            }
            Power(base, exponent) => {
                let log = exponent.atoms().next().map(|log| (log, self.table.node(log).clone()));
                if let Some((log, Log(other, ..))) = log.as_ref().map(|(log, node)| (*log, &**node)) {
                    let power = float(&base.offset()).ln() / float(&other.0).ln();
                    for k in [(power + 1e-9).floor().min(degree as f64), (power - 1e-9).ceil()] {
                        if (1.0..=degree as f64).contains(&k) {
                            self.lemmas.push((Rule::PowerOfLog, vec![atom, log], vec![(k as u8).into()]));
                        }
                    }
                } else if let Some(start) = self
                    .least(exponent)
                    .filter(|least| (0..100).contains(&i32::try_from(least).unwrap_or(-1)))
                {
                    self.lemmas.push((Rule::Series, vec![atom], vec![start.into(), degree.into()]));
                }
            }
            Root(operand, 1, degree @ 2..=3) => {
                let monomials = self.branch.facts.iter().flat_map(Fact::body).map(|term| &term.0);
                let powers =
                    monomials.filter(|it| it.len() == *degree as usize && it.iter().all(|of| *of == it[0]));
                for power in powers.filter(|power| power[0] != atom) {
                    if self.holds(&(operand - Poly::from_iter([(power.clone(), RBig::ONE)]))) {
                        self.lemmas.push((Rule::BelowRoot, vec![atom, power[0]], Vec::new()));
                    }
                }
            }
            _ => {}
        }
    }

    /// The lemmas that bound `low` by `high`.
    fn pair(&mut self, low: Id, high: Id) {
        let nodes = [low, high].map(|atom| self.table.node(atom).clone());
        let step = match [&*nodes[0], &*nodes[1]] {
            [Log(b, rounding, x), Log(c, other, y)] if b == c && rounding == other => {
                for &root in &self.branch.special {
                    if let Root(z, ..) = &*self.table.node(root).clone()
                        && self.branch.reduce(&(x - Poly::atom(root))) == Poly::default()
                        && self.branch.reduce(&(y - z)) == Poly::default()
                    {
                        self.lemmas.push((Rule::LogOfRoot, vec![low, high, root], Vec::new()));
                    }
                }
                self.log_steps(&b.0, *rounding, x, y).map(IBig::from)
            }
            [Power(b, x), Power(c, y)] if b == c => {
                self.products(low, high, &(x + y));
                self.gap(x, y);
                self.least(&(y - x)).filter(|k| *k >= (-MAX_STEPS).into()).map(|k| k.min(MAX_STEPS.into()))
            }
            [Factorial(x), Factorial(y)] => {
                self.least(&(y - x)).filter(|k| *k >= (-4).into()).map(|k| k.min(4.into()))
            }
            [Quotient(x, b), Quotient(y, c)] if self.holds(&(b - c)) && self.holds(&(c - b)) => [2, 1, 0, -1]
                .into_iter()
                .find(|&k| self.holds(&(&(y - x) - b.times(&k.into()))))
                .map(IBig::from),
            [Log(.., x), Log(.., y)] | [Power(_, x), Power(_, y)] => {
                if self.holds(&(y - x)) {
                    self.lemmas.push((Rule::Compare, vec![low, high], Vec::new()));
                }
                None
            }
            [Root(x, k, d), Root(y, l, m)] if (k, d) == (l, m) => {
                self.root_steps([low, high], [x, y], f64::from(*k) / f64::from(*d));
                None
            }
            [Paths(c, d), Paths(e, f)] => {
                if self.holds(&(e - c)) && self.holds(&(f - d)) {
                    self.lemmas.push((Rule::Compare, vec![low, high], Vec::new()));
                }
                let is_zero = |poly: Poly| self.branch.reduce(&poly) == Poly::default();
                for &other in &self.branch.special {
                    if let Paths(a, b) = &**self.table.node(other)
                        && [&c.plus(1) - a, d - b, e - a, &f.plus(1) - b].into_iter().all(is_zero)
                    {
                        self.lemmas.push((Rule::Pascal, vec![other, low, high], Vec::new()));
                    }
                }
                None
            }
            _ => None,
        };
        self.lemmas.extend(step.map(|k| (Rule::Step, vec![low, high], vec![k.into()])));
    }

    /// The most steps by which the logarithm of `y` is known to exceed that of `x`, once `y` is large enough.
    fn log_steps(&mut self, base: &RBig, rounding: Rounding, x: &Poly, y: &Poly) -> Option<i32> {
        let (x, y) = (self.branch.reduce(x), self.branch.reduce(y));
        if x.as_constant().is_some() || y.as_constant().is_some() || self.holds(&(-&x).plus(1)) {
            return None;
        }
        let mut holds = |k: &i32| {
            let scale = base.pow(k.unsigned_abs() as isize);
            self.holds(&log_step(base, rounding, &scale, &(*k).into(), &x, &y)[0])
        };
        (0..MAX_STEPS).take_while(&mut holds).last().or_else(|| (-6..0).rev().find(holds))
    }

    /// The lemmas for two roots, from the greatest `s` with `s x <= y`, and with `s x <= y + 1`.
    fn root_steps(&mut self, atoms: [Id; 2], operands: [&Poly; 2], exponent: f64) {
        let [x, y] = operands.map(|operand| self.branch.reduce(operand));
        let mut best = 0.0;
        for slack in 0..=u8::from(exponent <= 1.0) {
            let Some(ratio) = self.hull.greatest(&y.plus(slack), &x, self.budget) else { continue };
            let scale = simple_below(ratio.min(1e6), 1_000);
            if float(&scale) > best {
                best = float(&scale);
                let factor = simple_below(best.powf(exponent), 100_000);
                self.lemmas.push((Rule::RootStep, atoms.to_vec(), vec![scale, factor, slack.into()]));
            }
        }
    }

    /// Splits on how far apart two logarithms are, where they are both exponents and factors of sizes.
    fn gap(&mut self, low: &Poly, high: &Poly) {
        let is_factor = |log: Id| {
            // An unknown does not count, or a template would be split where the bound that it gives is not.
            let is_known = |atom: &&Id| !matches!(**self.table.node(**atom), Node::Unknown(_));
            let is_product = |atoms: &[Id]| atoms.contains(&log) && atoms.iter().filter(is_known).count() > 1;
            let multiplies = |poly: &Poly| poly.terms().iter().any(|term| is_product(&term.0));
            matches!(**self.table.node(log), Log(..)) && self.inequalities().any(multiplies)
        };
        let gap = high - low;
        if gap.atoms().any(is_factor)
            && let (Some(least), Some(most)) = (self.least(&gap), self.least(&-&gap).map(|least| -least))
            && IBig::ZERO <= least
            && least < most
            && most - &least <= IBig::from(2)
        {
            let split = self.table.at_most(&gap, &Poly::constant(least));
            self.lemmas.push((Rule::Split, vec![split], Vec::new()));
        }
    }

    /// The lemmas that bound a product of two powers by a third, if a goal has it or a call may bring it.
    fn products(&mut self, left: Id, right: Id, exponent: &Poly) {
        let is_call = |atom: &Id| matches!(**self.table.node(*atom), Node::Call(..) | Node::Cost(_));
        let count = |atoms: &[Id]| [atoms.contains(&left), atoms.contains(&right), atoms.iter().any(is_call)];
        let has_both = |poly: &Poly| {
            poly.terms().iter().any(|term| count(&term.0).iter().filter(|has| **has).count() > 1)
        };
        if left < right && self.inequalities().any(has_both) {
            for &other in &self.branch.special {
                if matches!(&*self.table.node(other).clone(), Power(_, sum) if self.holds(&(sum - exponent)))
                {
                    self.lemmas.push((Rule::Product, vec![left, right, other], Vec::new()));
                }
            }
        }
    }

    /// The polynomials of the facts and of the inequalities with unknowns.
    fn inequalities(&self) -> impl Iterator<Item = &Poly> {
        let templates = self.branch.templates.iter().map(|(id, _)| side(self.table.node(*id)));
        self.branch.facts.iter().map(Fact::poly).chain(templates)
    }

    /// The greatest degree in sizes of the negated goal and of the bounds on calls; at least 1.
    fn degree(&self) -> usize {
        let facts = self.branch.facts.iter().map(|fact| (fact.id, fact.role));
        let is_amount = |atom| matches!(**self.table.node(atom), Node::Call(..) | Node::Cost(_));
        let counts = |(id, role): &(Id, Role)| {
            *role == Role::Denial || side(self.table.node(*id)).atoms().any(is_amount)
        };
        let denials = facts.chain(self.branch.templates.iter().copied()).filter(counts);
        let is_size = |atom: &&Id| {
            matches!(**self.table.node(**atom), Node::Variable(_) | Node::Index(_) | Quotient(..))
        };
        let terms = denials.flat_map(|(id, _)| side(self.table.node(id)).terms());
        terms.map(|term| term.0.iter().filter(is_size).count()).fold(1, usize::max).min(4)
    }

    /// Whether the facts show linearly that a polynomial is not negative.
    fn holds(&mut self, poly: &Poly) -> bool {
        self.budget.spend(10 * Budget::EXACT * poly.terms().len());
        let formula = self.table.sign(self.branch.reduce(poly), false);
        match &**self.table.node(formula) {
            Node::NonNegative(poly) if self.table.is_whole(poly) => {
                self.hull.contains(poly, (1.0 - 2.0 * margin(poly)).max(0.0), self.budget)
            }
            _ => formula == Id::TRUE,
        }
    }

    /// The least value of a whole polynomial.
    fn least(&mut self, poly: &Poly) -> Option<IBig> {
        let poly = self.branch.reduce(poly);
        let least = self.hull.greatest(&poly.plus(-poly.offset()), &Poly::constant(1), self.budget)?;
        Some((round_up(least - 4e-3, 1 << 10) + poly.offset()).ceil())
    }
}

/// The value if it is a simple fraction, and else one just below it with this denominator.
fn simple_below(value: f64, denominator: u64) -> RBig {
    let simple = round_up(value, 2520);
    if float(&simple) - value < 1e-9 { simple } else { -round_up(-value * (1.0 - 1e-8), denominator) }
}
