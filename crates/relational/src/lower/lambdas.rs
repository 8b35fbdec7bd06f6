//! What each function captures, which functions recurse, and which are small enough to copy.

use std::collections::BTreeSet;

use recurra_ir::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{LambdaId, Mentions, Module, Var};
use crate::graph::components;
use crate::label::Label;

/// The most nodes of a function that is copied into its callers, those that it copies in turn included.
const MAX_INLINED_SIZE: usize = 100;

pub(super) fn analyse(module: &mut Module) {
    let mut mentions: Vec<Mentions> =
        module.lambdas.iter().map(|lambda| module.mentions(lambda.body, |_| false)).collect();
    for (mentions, lambda) in mentions.iter_mut().zip(&module.lambdas) {
        mentions.bound.extend(&lambda.parameters);
    }
    find_captures(module, &mentions);

    let successors = |lambda: usize| mentions[lambda].closures.iter().map(|next| next.0).collect();
    let mut copied = vec![0; mentions.len()];
    for component in components(0..mentions.len(), successors) {
        let is_cycle =
            component.len() > 1 || mentions[component[0]].closures.contains(&LambdaId(component[0]));
        for index in component.into_iter().rev() {
            let own = module.nodes[module.lambdas[index].body].size;
            let size =
                mentions[index].closures.iter().map(|next| copied[next.0]).fold(own, usize::saturating_add);
            module.lambdas[index].is_small = size <= MAX_INLINED_SIZE;
            if size <= MAX_INLINED_SIZE && !is_cycle {
                copied[index] = size;
            }
            if is_cycle && module.lambdas[index].is_fixpoint {
                let stages = std::iter::successors(Some(LambdaId(index)), |stage| module.next_stage(*stage));
                let last = stages.last().unwrap_or(LambdaId(index));
                module.loops.insert(module.lambdas[last].body);
            }
        }
    }
    qualify_names(module);
    name_stages(module);
}

/// A function captures what it uses and what the closures that it builds capture, less what it binds.
fn find_captures(module: &mut Module, mentions: &[Mentions]) {
    let mut builders = vec![Vec::new(); mentions.len()];
    let mut pending: Vec<(usize, Var)> = Vec::new();
    for (index, mentions) in mentions.iter().enumerate() {
        mentions.closures.iter().for_each(|built| builders[built.0].push(index));
        pending.extend(mentions.used.iter().map(|variable| (index, *variable)));
    }
    builders.iter_mut().for_each(Vec::dedup);
    let mut captures = vec![BTreeSet::new(); mentions.len()];
    while let Some((index, variable)) = pending.pop() {
        if !mentions[index].bound.contains(&variable) && captures[index].insert(variable) {
            pending.extend(builders[index].iter().map(|builder| (*builder, variable)));
        }
    }
    for (lambda, captures) in module.lambdas.iter_mut().zip(captures) {
        lambda.captures = captures.into_iter().collect();
    }
}

/// Where several functions have one name, a local one is known by its definition too, as `filteri.aux` is.
fn qualify_names(module: &mut Module) {
    let mut places: FxHashMap<String, FxHashSet<Option<Span>>> = FxHashMap::default();
    for lambda in &module.lambdas {
        places.entry(lambda.name.clone()).or_default().insert(lambda.span);
    }
    for lambda in &mut module.lambdas {
        let is_local =
            !lambda.definition.is_empty() && lambda.name.trim_end_matches("_fun") != &*lambda.definition;
        if is_local && places[&lambda.name].len() > 1 {
            lambda.name = format!("{}.{}", lambda.definition, lambda.name);
        }
    }
}

/// The later stages of a curried function are that function, as far as its author is concerned.
fn name_stages(module: &mut Module) {
    let mut earlier = vec![0; module.lambdas.len()];
    for lambda in (0..module.lambdas.len()).map(LambdaId) {
        for parameter in &module.lambdas[lambda].parameters {
            module.names[*parameter].get_or_insert_with(|| Label::position(earlier[lambda.0]));
            earlier[lambda.0] += 1;
        }
        if let Some(next) = module.next_stage(lambda) {
            earlier[next.0] = earlier[lambda.0];
            let (name, span) = (module.lambdas[lambda].name.clone(), module.lambdas[lambda].span);
            (module.lambdas[next].name, module.lambdas[next].span) = (name, span);
        }
    }
}
