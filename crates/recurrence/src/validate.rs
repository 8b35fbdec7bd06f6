//! The checks that a system from another tool must pass: names, scopes, arities and depth.

use dashu_ratio::RBig;
use recurra_ir::IrError;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Clause, Definition, Exit, Expr, Function, Step, System, Variable};

impl System {
    /// Checks that names are unique and in scope, that calls fit what they call, and that nesting is bounded.
    pub fn validate(&self) -> Result<(), IrError> {
        let mut scope = Scope { functions: FxHashMap::default(), variables: FxHashSet::default() };
        scope.declare(&self.constants).map_err(|message| IrError::new("constants", message))?;
        let at =
            |function: &Function, message| IrError::new(format!("function `{}`", function.name), message);
        for function in &self.functions {
            if scope.functions.insert(&function.name, function).is_some() {
                return Err(at(function, "the name is used twice".to_owned()));
            }
        }
        self.functions
            .iter()
            .try_for_each(|function| scope.function(function).map_err(|message| at(function, message)))
    }
}

struct Scope<'a> {
    functions: FxHashMap<&'a str, &'a Function>,
    variables: FxHashSet<&'a str>,
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Equation,
    Clause,
}

impl<'a> Scope<'a> {
    fn function(&mut self, function: &'a Function) -> Result<(), String> {
        self.declare(&function.parameters)?;
        match &function.definition {
            Definition::Equations(_) => {
                function
                    .expressions()
                    .into_iter()
                    .try_for_each(|expr| self.expr(expr, Place::Equation, 0))?;
            }
            Definition::Procedure(procedure) => {
                for (index, clause) in procedure.clauses.iter().enumerate() {
                    self.clause(clause, procedure.results.len())
                        .map_err(|message| format!("clause {index}: {message}"))?;
                }
            }
            Definition::Unknown(_) => {}
        }
        self.forget(&function.parameters);
        Ok(())
    }

    fn clause(&mut self, clause: &'a Clause, results: usize) -> Result<(), String> {
        self.declare(&clause.locals)?;
        let mut unused: FxHashSet<&str> = clause.locals.iter().map(|local| local.name.as_str()).collect();
        for step in &clause.steps {
            for expr in step.expressions() {
                self.expr(expr, Place::Clause, 0)?;
                expr.walk(&mut |part| {
                    if let Expr::Variable(name) = part {
                        unused.remove(name.as_str());
                    }
                });
            }
            let Step::Call { function, arguments, results, .. } = step else { continue };
            match (self.callee(function, arguments.len())?, results) {
                (Definition::Equations(_), _) => return Err(format!("`{function}` is not a procedure")),
                (Definition::Procedure(callee), Some(results)) if callee.results.len() != results.len() => {
                    return Err(format!(
                        "`{function}` returns {} sizes, not {}",
                        callee.results.len(),
                        results.len()
                    ));
                }
                _ => {}
            }
            if let Some(name) = results.iter().flatten().find(|name| !unused.remove(name.as_str())) {
                return Err(format!("the result `{name}` is not a fresh local"));
            }
        }
        if let Exit::Return(values) = &clause.exit {
            if values.len() != results {
                return Err(format!("it returns {} sizes, not {results}", values.len()));
            }
            values.iter().try_for_each(|value| self.expr(value, Place::Clause, 0))?;
        }
        self.forget(&clause.locals);
        Ok(())
    }

    fn expr(&mut self, expr: &'a Expr, place: Place, depth: usize) -> Result<(), String> {
        if depth > Expr::MAX_DEPTH {
            return Err(format!("an expression is nested more than {} deep", Expr::MAX_DEPTH));
        }
        match expr {
            Expr::Call(..) | Expr::Range { .. } | Expr::Infinity if place == Place::Clause => {
                return Err("an expression in a clause holds a call, a range or an infinity".to_owned());
            }
            Expr::Variable(name) if !self.variables.contains(name.as_str()) => {
                return Err(format!("the variable `{name}` is not declared"));
            }
            Expr::Log(base, ..) if *base <= RBig::ONE => {
                return Err(format!("a logarithm has the base {base}"));
            }
            Expr::Root(degree, ..) if *degree < 2 => return Err(format!("a root has the degree {degree}")),
            Expr::Call(name, arguments, _) => {
                if let Definition::Procedure(_) = self.callee(name, arguments.len())? {
                    return Err(format!("`{name}` is a procedure, which an expression cannot call"));
                }
            }
            Expr::Range { variable, from, to, body, .. } => {
                self.expr(from, place, depth + 1)?;
                self.expr(to, place, depth + 1)?;
                self.name(variable)?;
                self.expr(body, place, depth + 1)?;
                self.variables.remove(variable.as_str());
                return Ok(());
            }
            _ => {}
        }
        expr.children().into_iter().try_for_each(|child| self.expr(child, place, depth + 1))
    }

    fn callee(&self, name: &str, arguments: usize) -> Result<&'a Definition, String> {
        let callee = self.functions.get(name).ok_or_else(|| format!("`{name}` is called but not defined"))?;
        if callee.parameters.len() != arguments {
            return Err(format!("`{name}` takes {} arguments, not {arguments}", callee.parameters.len()));
        }
        Ok(&callee.definition)
    }

    fn declare(&mut self, variables: &'a [Variable]) -> Result<(), String> {
        variables.iter().try_for_each(|variable| self.name(&variable.name))
    }

    fn name(&mut self, name: &'a str) -> Result<(), String> {
        if self.variables.insert(name) {
            Ok(())
        } else {
            Err(format!("the variable `{name}` is declared twice"))
        }
    }

    fn forget(&mut self, variables: &[Variable]) {
        for variable in variables {
            self.variables.remove(variable.name.as_str());
        }
    }
}
