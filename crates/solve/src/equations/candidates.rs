//! The bases that are tried for a bound, from slow growth to fast.

use recurra_recurrence::Expr;

use super::group::{Group, Member};
use super::recursion::{Recursion, Scale};
use super::toll::Toll;
use crate::proposers::{Order, Proposer, Role, Term};

/// The most bases that are tried for one group.
const MAX_BASES: usize = 40;
/// The most terms in the basis of one function.
const MAX_TERMS: usize = 130;

/// For each member, the terms that its bound is a combination of, fastest first.
pub(super) type Basis = Vec<Vec<Term>>;

/// A basis, the proposer of its leading terms, and their growth.
pub(super) struct Candidate {
    pub proposer: Proposer,
    pub top: Order,
    pub basis: Basis,
}

/// Factors to multiply monomials by, each with the highest degree of those.
type Factors = Vec<(Expr, u32)>;

/// The candidates for a group, in the order in which to try them.
pub(super) fn candidates<'a>(
    group: &'a Group,
    recursion: &Recursion,
    subtracts: bool,
) -> impl Iterator<Item = Candidate> + use<'a> {
    let (tolls, plain) = (Toll::of(group), recursion.scales[0].proposer);
    let scales = |role: Role| recursion.scales.iter().filter(move |scale| scale.role == role);
    let several = group.members.iter().any(|member| member.sizes().len() > 1);
    let recursive = group.has(&|expr| group.called(expr).is_some());
    let toll_degree = tolls[0].degree;
    let degree = toll_degree.max(recursion.least.power().ceil() as u32)
        + if recursive { 2 + u32::from(several || subtracts) } else { 0 };
    // Each choice has, for each member, the factors that may lead and those that only follow.
    let mut choices: Vec<(Proposer, Vec<[Factors; 2]>)> = Vec::new();
    let mut add = |proposer, choose: &dyn Fn(usize, &Toll) -> [Factors; 2]| {
        choices.push((proposer, tolls.iter().enumerate().map(|(at, toll)| choose(at, toll)).collect()))
    };
    let up_to = |factors: &[Expr], degree: u32| {
        factors.iter().map(|factor| (factor.clone(), degree)).collect::<Factors>()
    };
    let products = |left: &[Expr], right: &[Expr]| {
        left.iter().flat_map(|a| right.iter().map(|b| (a.clone() * b.clone()).tidy())).collect::<Vec<_>>()
    };
    let minor = |at: usize, toll: &Toll| {
        [toll.factors.clone(), scales(Role::Minor).flat_map(|scale| scale.factors[at].clone()).collect()]
            .concat()
    };
    add(plain, &|at, toll| [up_to(&minor(at, toll), degree), Vec::new()]);
    if several && tolls[0].factors.len() > 1 {
        add(plain, &|at, toll| [up_to(&toll.widened(&group.members[at]), degree), Vec::new()]);
    }
    for Scale { proposer, factors: logs, .. } in scales(Role::Levels) {
        let stairs = |at: usize| {
            let stairs = scales(Role::Stair).filter(move |_| group.members[at].is_sum());
            stairs.flat_map(move |scale| up_to(&scale.factors[at], 0))
        };
        add(*proposer, &|at, toll| {
            let lower = minor(at, toll);
            // A size that rises by a step at each level adds up to a square of the levels.
            let squares =
                if several && logs[at].len() == 1 { products(&logs[at], &logs[at]) } else { Vec::new() };
            [
                up_to(&products(&logs[at], &lower), degree),
                up_to(&lower, degree).into_iter().chain(stairs(at)).chain(up_to(&squares, 0)).collect(),
            ]
        });
        // A toll's logarithms may have to give way to those that step with the calls.
        if tolls[0].logs > 0 {
            add(*proposer, &|at, toll| {
                let powers = (0..=toll.logs).scan(vec![Expr::int(1)], |power, _| {
                    *power = products(power, &logs[at]);
                    Some(power.clone())
                });
                [up_to(&powers.flatten().collect::<Vec<_>>(), degree), up_to(&[Expr::int(1)], degree)]
            });
        }
    }
    let has_sum = group.members.iter().any(Member::is_sum);
    let lower = toll_degree + if subtracts { 2 } else { u32::from(has_sum) };
    let leads = |scale: &&Scale| matches!(scale.role, Role::Leading | Role::Count);
    for Scale { proposer, factors: leading, .. } in recursion.scales.iter().filter(leads) {
        let logs = scales(Role::Levels).next().map(|scale| &scale.factors);
        add(*proposer, &|at, toll| {
            let resonant = recursion.resonant
                || toll.factors.len() > 1
                || several
                || subtracts
                || group.members.len() > 1;
            let mut leads = up_to(&leading[at], if resonant { toll_degree + 1 } else { 0 });
            leads.extend(
                logs.filter(|_| resonant)
                    .map_or(Vec::new(), |logs| up_to(&products(&leading[at], &logs[at]), 0)),
            );
            [leads, up_to(&minor(at, toll), lower)]
        });
    }
    let mut tops: Vec<(Order, usize)> = Vec::new();
    for (choice, (_, factors)) in choices.iter().enumerate() {
        for (member, [leads, _]) in group.members.iter().zip(factors) {
            for (factor, most) in leads {
                let order = Order::of(factor, &member.varying);
                tops.extend(
                    (0..=*most).map(|degree| (order.times(Order::new(0.0, degree.into(), 0.0)), choice)),
                );
            }
        }
    }
    tops.retain(|(top, _)| *top >= recursion.least || *top == Order::PATHS);
    tops.sort();
    tops.dedup();
    let mut seen: Vec<Basis> = Vec::new();
    let candidates = tops.into_iter().filter_map(move |(top, choice)| {
        let (proposer, factors) = &choices[choice];
        let members = group.members.iter().zip(factors).zip(&tolls);
        let terms = members.map(|((member, factors), toll)| terms(member, &factors.concat(), toll, top));
        let basis = terms.collect::<Option<Basis>>().filter(|basis| !seen.contains(basis))?;
        seen.push(basis.clone());
        Some(Candidate { proposer: *proposer, top, basis })
    });
    candidates.take(MAX_BASES)
}

/// The terms of one member up to an order, unless there are too many.
fn terms(member: &Member, factors: &Factors, toll: &Toll, top: Order) -> Option<Vec<Term>> {
    let (sizes, mut terms) = (member.sizes(), Vec::new());
    let residues = member.residues().into_iter().map(|residue| (residue, 0));
    for (factor, most) in residues.chain(factors.iter().cloned()) {
        let mut order = Order::of(&factor, &member.varying);
        // The monomials of the degree at hand, each with the first size that may still multiply it.
        let mut monomials = vec![(Expr::int(1), 0)];
        for _ in 0..=most {
            for ((monomial, _), constant) in monomials
                .iter()
                .flat_map(|it| toll.constants.iter().rev().map(move |constant| (it, constant)))
            {
                let term =
                    Term::of(Expr::Product(vec![constant.clone(), monomial.clone(), factor.clone()]).tidy());
                terms.extend((order <= top && !terms.contains(&term)).then_some(term));
            }
            order = order.times(Order::SIZE);
            (terms.len() <= MAX_TERMS).then_some(())?;
            if order > top {
                break;
            }
            let longer = |(monomial, first): &(Expr, usize)| {
                (*first..sizes.len()).map(|at| (monomial.clone() * sizes[at].clone(), at)).collect::<Vec<_>>()
            };
            monomials = monomials.iter().flat_map(longer).take(MAX_TERMS + 1).collect();
        }
    }
    terms.sort_by_cached_key(|term| std::cmp::Reverse(term.order(&member.varying)));
    Some(terms)
}
