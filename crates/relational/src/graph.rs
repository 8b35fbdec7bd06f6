//! Strongly connected components, and fixed points over them.

use recurra_ir::deep;
use rustc_hash::FxHashMap;

/// The components that the roots reach, each after all those that it leads to. This is Tarjan's algorithm.
pub(crate) fn components(
    roots: impl IntoIterator<Item = usize>,
    successors: impl Fn(usize) -> Vec<usize>,
) -> Vec<Vec<usize>> {
    let mut search = Search { successors, order: FxHashMap::default(), stack: Vec::new(), found: Vec::new() };
    for root in roots {
        search.visit(root);
    }
    search.found
}

struct Search<F> {
    successors: F,
    /// The place of each visited vertex on the stack, or `FINISHED`.
    order: FxHashMap<usize, usize>,
    stack: Vec<usize>,
    found: Vec<Vec<usize>>,
}

const FINISHED: usize = usize::MAX;

impl<F: Fn(usize) -> Vec<usize>> Search<F> {
    /// Returns the lowest place on the stack that the vertex leads to.
    fn visit(&mut self, vertex: usize) -> usize {
        if let Some(place) = self.order.get(&vertex) {
            return *place;
        }
        let place = self.stack.len();
        self.order.insert(vertex, place);
        self.stack.push(vertex);
        let next = (self.successors)(vertex);
        let lowest = deep(|| next.into_iter().map(|next| self.visit(next)).fold(place, usize::min));
        if lowest < place {
            return lowest;
        }
        let component = self.stack.split_off(place);
        self.order.extend(component.iter().map(|member| (*member, FINISHED)));
        self.found.push(component);
        FINISHED
    }
}

/// Calls `update` on each position, there and back, until a whole sweep changes nothing. What flows along a ring of
/// calls, in either direction, so takes a few sweeps and not one for each member.
pub(crate) fn sweep(count: usize, mut update: impl FnMut(usize) -> bool) {
    let mut order: Vec<usize> = (0..count).collect();
    while order.iter().filter(|position| update(**position)).count() > 0 {
        order.reverse();
    }
}
