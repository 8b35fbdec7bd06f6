//! A system and the claims about it, by name.

use foldhash::HashMap;
use recurra_recurrence::{Condition, Expr, Function, System, Variable};

use crate::{Claim, Statement};

/// What obligations are made from: functions, constants, and the claims that are assumed at calls.
#[derive(Debug, Default)]
pub struct Context<'a> {
    functions: HashMap<&'a str, &'a Function>,
    constants: HashMap<&'a str, &'a Variable>,
    statements: HashMap<&'a str, Vec<&'a Statement>>,
    defined: HashMap<&'a str, (&'a Condition, &'a [Expr])>,
    /// In a search, the context of the whole system.
    whole: Option<&'a Context<'a>>,
}

impl<'a> Context<'a> {
    /// The context of a system that has no sum over a range, without claims.
    pub fn new(system: &'a System) -> Context<'a> {
        Context {
            functions: system.functions.iter().map(|function| (&*function.name, function)).collect(),
            constants: system.constants.iter().map(|constant| (&*constant.name, constant)).collect(),
            ..Context::default()
        }
    }

    /// A context for a search, without claims. In it `variants` stand in for the functions of their names, and a
    /// variable such as `?1` is an unknown coefficient.
    pub fn for_search(&'a self, variants: &'a [Function]) -> Context<'a> {
        let functions = variants.iter().map(|function| (&*function.name, function)).collect();
        Context { functions, whole: Some(self), ..Context::default() }
    }

    /// Adds a claim to those that are assumed at calls.
    pub fn assume(&mut self, claim: &'a Claim) {
        if let Statement::Defined { domain, rank } = &claim.statement {
            self.defined.entry(&claim.function).or_insert((domain, rank));
        } else {
            self.statements.entry(&claim.function).or_default().push(&claim.statement);
        }
    }

    /// The function of this name.
    pub fn function(&self, name: &str) -> Option<&'a Function> {
        self.functions.get(name).copied().or_else(|| self.whole?.function(name))
    }

    pub(crate) fn constant(&self, name: &str) -> Option<&'a Variable> {
        self.whole.unwrap_or(self).constants.get(name).copied()
    }

    pub(crate) fn statements(&self, function: &str) -> &[&'a Statement] {
        self.statements.get(function).map_or(&[], Vec::as_slice)
    }

    /// Where equations are claimed to be defined, and their rank.
    pub(crate) fn definedness(&self, function: &str) -> Option<(&'a Condition, &'a [Expr])> {
        self.defined.get(function).copied()
    }

    pub(crate) fn has_unknowns(&self) -> bool {
        self.whole.is_some()
    }
}
