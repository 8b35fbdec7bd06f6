//! Where equations are defined, and why their recursion ends. Sample calls suggest both, and the prover decides.

use recurra_certify::kernel::Need;
use recurra_certify::{Claim, Statement};
use recurra_ir::Comparison;
use recurra_recurrence::{Condition, Expr, Sort};

use super::group::{Group, distinct, is_formula};
use super::probe::{self, Value};
use crate::prover::{Failure, Prover};

/// The most ways of measuring a whole group that are compared.
const MAX_AXES: usize = 64;
/// How many ranks are tried on one domain.
const MAX_RANKS: usize = 3;
/// How often the least value of some parameter may be raised to leave out points where nothing is defined.
const MAX_RAISES: usize = 8;

/// One measure for each member.
pub(super) type Axis = Vec<Expr>;

/// A call between members that is made at a sample point.
pub(super) struct Edge {
    pub caller: (usize, Vec<f64>),
    pub callee: (usize, Vec<f64>),
}

/// The values of members at given arguments, where one is needed as an argument.
pub(super) type Oracle<'a> = dyn FnMut(usize, &[f64]) -> f64 + 'a;

/// Proves the members defined, on domains that it records. `level` exceeds that of every group called.
pub(super) fn establish(
    prover: &mut Prover,
    group: &mut Group,
    level: usize,
    oracle: &mut Oracle,
) -> Result<(), Failure> {
    let mut first_failure = None;
    for condition in conditions(group) {
        let everywhere = vec![Condition::TRUE; group.members.len()];
        let (domains, edges) = match narrow(group, &condition, oracle) {
            Some(found) => found,
            None if first_failure.is_none() => (everywhere, Vec::new()),
            None => continue,
        };
        let mut axes = axes(group);
        for _ in 0..MAX_RANKS {
            let (rank, leading) = rank(group, &axes, &edges);
            let claims = group.members.iter().zip(&domains).enumerate().map(|(at, (member, domain))| {
                let rank =
                    [Expr::int(level)].into_iter().chain(rank.iter().map(|axis| axis[at].clone())).collect();
                Claim {
                    function: member.function.name.clone(),
                    statement: Statement::Defined { domain: domain.clone(), rank },
                }
            });
            group.pay(prover);
            let Err(failure) = prover.establish(claims.collect()) else {
                group.members.iter_mut().zip(domains).for_each(|(member, domain)| member.domain = domain);
                return Ok(());
            };
            let another = leading.filter(|_| failure.need == Some(Need::Smaller));
            first_failure.get_or_insert(failure);
            let Some(leading) = another else { break };
            axes.remove(leading);
        }
    }
    Err(first_failure.unwrap_or_default())
}

/// The ways of picking a measure for each member: the same one for all, and then other combinations.
pub(super) fn axes(group: &Group) -> Vec<Axis> {
    let measures: Vec<Vec<Expr>> = group.members.iter().map(|member| member.measures()).collect();
    let alike = |measure: &Expr| {
        measures.iter().map(|own| own.iter().find(|it| *it == measure).unwrap_or(&own[0]).clone()).collect()
    };
    let sums = group.members.iter().map(|member| Expr::Sum(member.sizes()).tidy()).collect();
    let mut all = vec![Vec::new()];
    for own in &measures {
        let longer = own.iter().flat_map(|measure| {
            all.iter().map(move |axis| [&axis[..], std::slice::from_ref(measure)].concat())
        });
        all = longer.take(MAX_AXES).collect();
    }
    let mut axes = distinct(measures[0].iter().map(alike).chain([sums]).chain(all));
    axes.truncate(MAX_AXES);
    axes
}

/// What a caller may be expected to ensure: nothing, or an order between two things that a guard tests for equality.
fn conditions(group: &Group) -> Vec<Condition> {
    let mut conditions = vec![Condition::TRUE];
    if let [member] = &group.members[..] {
        for (left, _, right) in
            member.comparisons().into_iter().filter(|it| matches!(it.1, Comparison::Eq | Comparison::Ne))
        {
            let orders = [Comparison::Le, Comparison::Ge].into_iter().filter(|_| *right != Expr::int(0));
            conditions.extend(orders.map(|order| Condition::Compare(left.clone(), order, right.clone())));
        }
    }
    conditions.truncate(7);
    distinct(conditions)
}

/// Domains within the condition on which no sample point goes wrong, and the calls that are made there.
fn narrow(group: &Group, condition: &Condition, oracle: &mut Oracle) -> Option<(Vec<Condition>, Vec<Edge>)> {
    let mut limits: Vec<Vec<f64>> =
        group.members.iter().map(|it| vec![0.0; it.function.parameters.len()]).collect();
    let mut covered = vec![true; limits.len()];
    for _ in 0..=MAX_RAISES + limits.len() {
        let domain = |(at, member): (usize, &super::group::Member)| {
            let raised = member.parameters().into_iter().zip(&limits[at]).filter(|(_, least)| **least > 0.0);
            let raised = raised.map(|(parameter, least)| {
                Condition::Compare(parameter, Comparison::Ge, Expr::int(*least as u64))
            });
            let guards = (!covered[at])
                .then(|| Condition::Any(member.cases.iter().map(|case| case.guard.clone()).collect()));
            Condition::All(raised.chain(guards).chain([condition.clone()]).collect()).tidy()
        };
        let domains: Vec<Condition> = group.members.iter().enumerate().map(domain).collect();
        let (at, point, has_case) = match sample(group, &domains, oracle) {
            // A domain that holds base cases only would hide that the recursion goes wrong.
            Ok(edges)
                if edges.is_empty()
                    && domains[0] != Condition::TRUE
                    && group.has(&|it| group.called(it).is_some()) =>
            {
                return None;
            }
            Ok(edges) => return Some((domains, edges)),
            Err(wrong) => wrong,
        };
        let member = &group.members[at];
        if !has_case && std::mem::take(&mut covered[at]) {
            member.cases.iter().flat_map(|case| case.guard.operands()).all(is_formula).then_some(())?;
            continue;
        }
        let naturals =
            (0..point.len()).filter(|&place| member.function.parameters[place].sort == Sort::Natural);
        let least =
            naturals.min_by(|&a, &b| (point[a] - limits[at][a]).total_cmp(&(point[b] - limits[at][b])))?;
        (point[least] <= limits[at][least] + 4.0).then_some(())?;
        limits[at][least] = point[least] + 1.0;
    }
    None
}

/// The calls at the sample points of the domains; or a point that goes wrong, and whether an equation applies there.
fn sample(
    group: &Group,
    domains: &[Condition],
    oracle: &mut Oracle,
) -> Result<Vec<Edge>, (usize, Vec<f64>, bool)> {
    let mut edges = Vec::new();
    for (at, member) in group.members.iter().enumerate() {
        let points = member.points.iter().cloned().chain(member.large_points(24.0));
        for point in points.filter(|point| member.holds(&domains[at], point)) {
            let mut wrong = false;
            let value = group.step_with(member.function, &point, &mut |call, arguments| {
                let own = group.called(call);
                let (function, domain) = match (own, group.callee(call)) {
                    (Some(callee), _) => (group.members[callee].function, Some(&domains[callee])),
                    (_, Some(callee)) => (callee.function, callee.domain.as_ref()),
                    _ => return Value::default(),
                };
                let negative = function
                    .parameters
                    .iter()
                    .zip(arguments)
                    .any(|(it, value)| it.sort == Sort::Natural && *value < 0.0);
                let inside =
                    domain.is_some_and(|domain| probe::holds(domain, &function.parameters, arguments));
                wrong |= negative
                    || (own == Some(at) && arguments == point)
                    || !(inside || arguments.iter().any(|it| it.is_nan()));
                let Some(callee) = own else { return group.outside(call, arguments) };
                edges.push(Edge { caller: (at, point.clone()), callee: (callee, arguments.to_vec()) });
                Value::plain(oracle(callee, arguments))
            });
            if wrong || (value.is_none() && !group.is_tired()) {
                return Err((at, point, value.is_some()));
            }
        }
    }
    Ok(edges)
}

/// A lexicographic rank for the sample calls, and the position of the first axis in it.
///
/// Each step takes the axis that falls at the most calls still left and grows at none; or, failing that, an order
/// of the members.
fn rank(group: &Group, axes: &[Axis], edges: &[Edge]) -> (Vec<Axis>, Option<usize>) {
    let measure = |axis: &Axis, (member, point): &(usize, Vec<f64>)| {
        group.members[*member].value(&axis[*member], point)
    };
    let falls = |axis: &Axis, edge: &Edge| {
        (0.0..).contains(&measure(axis, &edge.caller))
            && measure(axis, &edge.callee) < measure(axis, &edge.caller)
    };
    let (mut rank, mut leading, mut left) = (Vec::new(), None, edges.iter().collect::<Vec<_>>());
    while !left.is_empty() {
        let steady = |(_, axis): &(usize, &Axis)| {
            !left.iter().any(|edge| measure(axis, &edge.callee) > measure(axis, &edge.caller))
        };
        let gains = axes
            .iter()
            .enumerate()
            .filter(steady)
            .map(|(at, axis)| (left.iter().filter(|edge| falls(axis, edge)).count(), at));
        let best =
            gains.filter(|(gain, _)| *gain > 0).min_by_key(|&(gain, at)| (std::cmp::Reverse(gain), at));
        let axis = best.map_or_else(|| order(group.members.len(), &left), |(_, at)| axes[at].clone());
        let before = left.len();
        left.retain(|edge| !falls(&axis, edge));
        if left.len() == before {
            break;
        }
        leading = leading.or(best.map(|(_, at)| at));
        rank.push(axis);
    }
    // The samples may have missed calls, for which any measure is better than none.
    rank.extend(axes.first().filter(|axis| edges.is_empty() || !rank.contains(axis)).cloned());
    (rank, leading)
}

/// For each member, how many members it reaches by these calls.
fn order(members: usize, edges: &[&Edge]) -> Axis {
    let mut callees = vec![Vec::new(); members];
    edges.iter().for_each(|edge| callees[edge.caller.0].push(edge.callee.0));
    callees.iter_mut().for_each(Vec::dedup);
    let reached = |start: usize| {
        let (mut seen, mut waiting) = (vec![false; members], vec![start]);
        while let Some(member) = waiting.pop() {
            if !std::mem::replace(&mut seen[member], true) {
                waiting.extend(&callees[member]);
            }
        }
        Expr::int(seen.iter().filter(|seen| **seen).count())
    };
    (0..members).map(reached).collect()
}
