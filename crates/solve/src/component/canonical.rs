//! A system as its distinct components, each named by the hash of all that its search depends on.
//!
//! A call names its callee by that hash, so a key covers everything below it, as in a Merkle tree.

use std::collections::BTreeSet;
use std::ops::Range;

use recurra_recurrence::{Definition, Function, System, Variable};
use rustc_hash::FxHashMap;

use super::names::Names;
use crate::cache::digest;
use crate::procedures::{Demand, Interest};
use crate::relate::names_in;
use crate::{SizeKind, SizeKinds, equations};

/// The distinct components of a system, without spans, meanings or the user's names of functions and variables.
/// A parameter or a constant has the tag of its [`SizeKind`] for a meaning.
#[derive(Default)]
pub(crate) struct Canonical {
    pub system: System,
    /// Callees come first.
    pub components: Vec<Component>,
    /// The components of the user's system, callees first.
    pub instances: Vec<Instance>,
    /// For each of the user's functions, the position of its instance and that of its canonical function.
    pub origins: Vec<(usize, usize)>,
}

/// Functions that call one another, and what the rest of the system wants of them.
pub(crate) struct Component {
    pub key: u128,
    /// Their positions in the canonical system.
    pub members: Range<usize>,
    /// The other components that they call.
    pub callees: Vec<usize>,
    /// For equations, the positions of the constants that they or any below them use.
    pub constants: BTreeSet<usize>,
    /// The longest chain of components that starts here.
    pub level: usize,
    /// The interest in each result of each member.
    pub interests: Vec<Vec<Interest>>,
    /// Whether their values are used as sizes, where it matters that they are not negative.
    pub is_size: bool,
}

/// One of the user's components, which is a canonical one under other names.
pub(crate) struct Instance {
    pub component: usize,
    /// The positions of its members in the user's system.
    pub members: Vec<usize>,
    pub names: Names,
}

impl Canonical {
    /// The canonical form of a valid system without sums over a range.
    pub fn new(system: &System, roots: &[&str], kinds: &SizeKinds) -> Canonical {
        let (index, groups) = (system.index(), system.components());
        let functions = |group: &Vec<usize>| group.iter().map(|&at| &system.functions[at]).collect();
        let members: Vec<Vec<&Function>> = groups.iter().map(functions).collect();
        let (demand, sizes) = (Demand::new(&members, roots), equations::used_as_sizes(system));
        let kind = |owner: &str, size: &str| kinds.get(&(owner.to_owned(), size.to_owned())).copied();
        let constants: FxHashMap<&str, usize> =
            system.constants.iter().map(|it| &*it.name).zip(0..).collect();

        let mut all = Canonical { origins: vec![(0, 0); index.len()], ..Canonical::default() };
        for constant in &system.constants {
            let (name, meaning) = (Names::constant(&constant.name), tag(kind("", &constant.name)));
            all.system.constants.push(Variable { name, sort: constant.sort, meaning });
        }
        let (mut positions, mut twins) = (FxHashMap::default(), Twins::new(&members));
        for (instance, (group, members)) in groups.into_iter().zip(&members).enumerate() {
            let names = Names::of(members.iter().copied());
            let renamed = |key: u128| -> Vec<Function> {
                let callee = |name: &str| match group.binary_search(&index[name]) {
                    // The mark of a lifted sum stays.
                    Ok(member) => format!("f{key:x}_{member}{}", if name.contains('#') { "#" } else { "" }),
                    Err(_) => all.system.functions[all.origins[index[name]].1].name.clone(),
                };
                members.iter().map(|function| names.function(function, &callee)).collect()
            };
            let kinds_of =
                |it: &&Function| it.parameters.iter().map(|size| kind(&it.name, &size.name)).collect();
            let own_kinds: Vec<Vec<Option<SizeKind>>> = members.iter().map(kinds_of).collect();
            let used = names_in(members.iter().flat_map(|function| function.expressions()));
            let used: Vec<usize> = used.iter().filter_map(|name| constants.get(name).copied()).collect();
            let declared = used.iter().map(|&at| &system.constants[at]);
            let declared: Vec<_> = declared.map(|it| (it.sort as u8, kind("", &it.name))).collect();
            let interests: Vec<_> = members.iter().map(|function| demand.of_results(function)).collect();
            let is_size = sizes.contains(&*members[0].name);
            let text = serde_json::to_vec(&renamed(0)).expect("a function is plain data");
            let key = twins.apart(digest((text, &own_kinds, declared, &interests, is_size)), members);

            let component = *positions.entry(key).or_insert(all.components.len());
            if component == all.components.len() {
                let called = members.iter().flat_map(|function| function.callees()).map(|name| index[name]);
                let outside = called.filter(|at| group.binary_search(at).is_err());
                let mut callees: Vec<usize> = outside.map(|at| all.instance_of(at).component).collect();
                callees.sort_unstable();
                callees.dedup();
                let level = 1 + callees.iter().map(|&at| all.components[at].level).max().unwrap_or(0);
                let constants = match members[0].definition {
                    Definition::Equations(_) => callees
                        .iter()
                        .flat_map(|&at| &all.components[at].constants)
                        .chain(&used)
                        .copied()
                        .collect(),
                    _ => BTreeSet::new(),
                };
                let start = all.system.functions.len();
                for (mut function, kinds) in renamed(key).into_iter().zip(own_kinds) {
                    function
                        .parameters
                        .iter_mut()
                        .zip(kinds)
                        .for_each(|(size, kind)| size.meaning = tag(kind));
                    all.system.functions.push(function);
                }
                let members = start..all.system.functions.len();
                all.components.push(Component {
                    key,
                    members,
                    callees,
                    constants,
                    level,
                    interests,
                    is_size,
                });
            }
            for (&at, canonical) in group.iter().zip(all.components[component].members.clone()) {
                all.origins[at] = (instance, canonical);
            }
            all.instances.push(Instance { component, members: group, names });
        }
        all
    }

    /// The instance that one of the user's functions belongs to.
    pub fn instance_of(&self, function: usize) -> &Instance {
        &self.instances[self.origins[function].0]
    }

    /// The canonical name of one of the user's functions.
    pub fn name_of(&self, function: usize) -> &str {
        &self.system.functions[self.origins[function].1].name
    }
}

fn tag(kind: Option<SizeKind>) -> String {
    match kind.unwrap_or_default() {
        SizeKind::Total => "total".to_owned(),
        SizeKind::Greatest => "largest".to_owned(),
        SizeKind::Other => String::new(),
    }
}

/// Keeps equal equations apart where one component calls both. A proof about `U(n) + V(n)` has an atom for each call,
/// so it cannot be made from one about `U(n) + U(n)`.
struct Twins<'a> {
    /// The components of equations that call each function.
    callers: FxHashMap<&'a str, Vec<usize>>,
    /// For a key and a caller, a number above those that its callees with that key have had.
    next: FxHashMap<(u128, usize), usize>,
}

impl<'a> Twins<'a> {
    fn new(components: &[Vec<&'a Function>]) -> Twins<'a> {
        let mut callers: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (at, members) in components.iter().enumerate() {
            let equations = members.iter().filter(|it| matches!(it.definition, Definition::Equations(_)));
            for callee in equations.flat_map(|function| function.callees()) {
                callers.entry(callee).or_default().push(at);
            }
        }
        Twins { callers, next: FxHashMap::default() }
    }

    /// The key of a component, made different from those of the other callees of its callers.
    fn apart(&mut self, key: u128, members: &[&Function]) -> u128 {
        let callers = members.iter().filter_map(|function| self.callers.get(&*function.name)).flatten();
        let number = callers.clone().filter_map(|&at| self.next.get(&(key, at))).max().map_or(0, |it| *it);
        self.next.extend(callers.map(|&at| ((key, at), number + 1)));
        digest((key, number))
    }
}
