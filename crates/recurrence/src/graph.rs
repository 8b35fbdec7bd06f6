//! The call graph of a system.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::{Definition, Exit, Expr, Function, Step, System};

impl Function {
    /// Every expression in the definition that is not part of another.
    pub fn expressions(&self) -> Vec<&Expr> {
        let mut found = Vec::new();
        match &self.definition {
            Definition::Equations(equations) => {
                for equation in equations {
                    found.extend(equation.guard.operands());
                    found.push(&equation.value);
                }
            }
            Definition::Procedure(procedure) => {
                for clause in &procedure.clauses {
                    found.extend(clause.steps.iter().flat_map(Step::expressions));
                    if let Exit::Return(values) = &clause.exit {
                        found.extend(values);
                    }
                }
            }
            Definition::Unknown(_) => {}
        }
        found
    }

    /// The functions that this one calls, each once, in the order of their first calls.
    pub fn callees(&self) -> Vec<&str> {
        let mut names: Vec<&str> = Vec::new();
        if let Definition::Procedure(procedure) = &self.definition {
            for step in procedure.clauses.iter().flat_map(|clause| &clause.steps) {
                if let Step::Call { function, .. } = step {
                    names.push(function);
                }
            }
        } else {
            for expr in self.expressions() {
                expr.walk(&mut |part| {
                    if let Expr::Call(name, ..) = part {
                        names.push(name);
                    }
                });
            }
        }
        let mut seen = rustc_hash::FxHashSet::default();
        names.retain(|name| seen.insert(*name));
        names
    }
}

impl Step {
    /// Every expression in the step that is not part of another.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Step::Assume(condition) => condition.operands(),
            Step::Charge { amount, .. } => vec![amount],
            Step::Call { arguments, .. } => arguments.iter().collect(),
        }
    }
}

impl System {
    /// The position of each function, by name.
    pub fn index(&self) -> FxHashMap<&str, usize> {
        self.functions.iter().enumerate().map(|(index, function)| (function.name.as_str(), index)).collect()
    }

    /// The positions of the functions in groups that call one another, callees before callers.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let index = self.index();
        let mut graph = DiGraph::<(), ()>::new();
        let nodes: Vec<NodeIndex> = self.functions.iter().map(|_| graph.add_node(())).collect();
        for (function, caller) in self.functions.iter().zip(&nodes) {
            for callee in function.callees().iter().filter_map(|name| index.get(name)) {
                graph.add_edge(*caller, nodes[*callee], ());
            }
        }
        let positions = |group: Vec<NodeIndex>| {
            let mut group: Vec<usize> = group.into_iter().map(NodeIndex::index).collect();
            group.sort_unstable();
            group
        };
        petgraph::algo::kosaraju_scc(&graph).into_iter().map(positions).collect()
    }
}
