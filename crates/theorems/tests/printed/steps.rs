//! The rows of the page's induction: `value = expanded <= limit = B(arguments)`.

use dashu_int::IBig;
use dashu_int::ops::Abs;
use dashu_ratio::RBig;
use recurra::report::Finding;
use recurra_recurrence::{Function, Line, Sort, System, Variable};

use crate::Tally;
use crate::lines::{Values, borrowed, choices, holds, matched, value};

pub const HOLDS: &str = "each step of the induction holds";
const EQUALS: &str = "each equality of the induction holds";

/// The most values of its own variables that one row is tried at.
const WORK: usize = 4_000;

/// The first points of a grid, smallest first.
pub fn grid(variables: &[Variable], count: usize) -> Vec<Values> {
    let mut points = vec![Values::new()];
    for variable in variables {
        let sizes = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 17, -1, -2, -3, -8];
        let sizes = sizes.into_iter().filter(|size| *size >= 0 || variable.sort == Sort::Integer);
        let extended = |size: i32| {
            points.iter().map(move |it| [&it[..], &[(variable.name.clone(), size.into())]].concat())
        };
        points = sizes.flat_map(extended).collect();
        points.sort_by_cached_key(|point| point.iter().map(|(_, size)| size.clone().abs()).sum::<IBig>());
        points.truncate(count);
    }
    points
}

pub fn check(finding: &Finding, entry: &Function, system: &System, constants: &Values, tally: &mut Tally) {
    let Some(induction) = &finding.induction else { return };
    let claimed = |name: &str, arguments: &[IBig]| {
        induction.claims.iter().filter(|claim| claim.function == name).find_map(|claim: &Line| {
            let values = [constants.clone(), matched(claim, arguments)?].concat();
            claim.guard.at(&borrowed(&values)).ok()?.then(|| claim.value.at(&borrowed(&values)).ok())?
        })
    };
    for case in &induction.cases {
        let line = &case.line;
        let suffix = &line.function[1..];
        let named =
            [format!("T{suffix}"), suffix.to_owned()].into_iter().find_map(|name| system.function(&name));
        let function = if suffix.is_empty() { entry } else { named.unwrap() };
        let mut work = WORK;
        for point in grid(&function.parameters, 120) {
            let arguments: Vec<IBig> = point.into_iter().map(|(_, size)| size).collect();
            let Some(values) = matched(line, &arguments).map(|values| [constants.clone(), values].concat())
            else {
                continue;
            };
            let mut call = |name: &str, arguments: Vec<IBig>| claimed(name, &arguments);
            if holds(&line.guard, &values, &mut call) != Some(true) {
                continue;
            }
            let claim = claimed(&line.function, &arguments);
            tally.require(HOLDS, claim.is_some(), || format!("{line} has no claim at {values:?}"));
            let reach = i64::try_from(arguments.iter().map(|it| it.clone().abs()).sum::<IBig>()).unwrap() + 2;
            for choice in choices(line, &values, reach, &mut work).unwrap_or_default() {
                let Some(cost) = value(&line.value, &choice, &mut call) else { continue };
                let detail = || format!("{line}, {:?}: {cost} and {claim:?} at {choice:?}", case.expanded);
                tally.require(HOLDS, claim.as_ref().is_none_or(|claim| cost <= *claim), detail);
                let sides: [(_, Option<&RBig>); 2] =
                    [(&case.expanded, Some(&cost)), (&case.limit, claim.as_ref())];
                for (written, meant) in sides {
                    let Some(written) = written else { continue };
                    tally.require(EQUALS, written.at(&borrowed(&choice)).ok().as_ref() == meant, detail);
                }
            }
        }
    }
}
