//! The simplifier, which tidies an extracted program and derives that nothing changed.
//!
//! ```
//! use recurra_ir::Interface;
//! use recurra_pcfc_sizeorder::simplify::simplify;
//! use recurra_pcfc_sizeorder::{Body, Builder, Definition, Sizes, Term};
//!
//! let mut raw = Builder::new(Sizes::Paper);
//! let parts = vec![raw.cost(2), raw.nat(7)];
//! let pair = raw.add(Term::Tuple(parts));
//! let (one, own) = (raw.cost(1), raw.add(Term::Project(0, pair)));
//! let cost = raw.add(Term::Plus(one, own));
//! let binder = raw.binder("total", raw[cost].ty);
//! raw.definitions_mut().push(Definition { interface: Interface::named("total"), binder, body: Body::Term(cost) });
//!
//! let simplified = simplify(raw.finish());
//! assert_eq!(simplified.tidy.to_string(), "let total : cost = $3\n");
//! assert!(simplified.check().is_ok());
//! ```

mod lets;
mod normal;

use recurra_ir::{Document, IrError};
use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use self::normal::{Normaliser, open_redexes};
use crate::order::copy::copy;
use crate::order::proofs::Proofs;
use crate::order::terms::Terms;
use crate::order::{Derivation, Refusal, Relation, Rule, RuleSet, Step};
use crate::{BinderId, Body, Builder, Definition, NodeId, Program, Sizes};

/// The most times that a definition is simplified. Each round takes one argument of a curried redex.
pub(crate) const MAX_ROUNDS: usize = 8;

/// A program, a tidy form of it, and a derivation that the two are equal, so that each bounds the other.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Simplified {
    /// The program as it was extracted.
    pub raw: Program,
    /// The program that people read.
    pub tidy: Program,
    /// It concludes `raw = tidy` for each definition that has a term, in order. Its first variables stand for the
    /// definitions.
    pub derivation: Derivation,
}

/// Tidies a valid program: lets and projections that extraction made up go, and constant costs are added up.
pub fn simplify(raw: Program) -> Simplified {
    let mut proofs = Proofs::new(with_definition_variables(&raw));
    let mut names = definition_variables(&raw);
    let (mut renamed, mut conclusions) = (Vec::new(), Vec::new());
    for body in raw.definitions.iter().filter_map(|definition| definition.body.node()) {
        let term = copy(&mut proofs.terms.builder, Some(&raw), body, &mut names);
        conclusions.push(tidy_term(&mut proofs, term, &mut renamed));
    }
    let results: Vec<NodeId> = conclusions.iter().map(|step| proofs.steps[*step].right).collect();
    let mut terms = proofs.terms.builder.finish();
    for (parameter, user) in renamed {
        if parameter.index() >= raw.definitions.len() && terms[parameter].name.is_empty() {
            terms.binders[parameter.index()].name = terms[user].name.clone();
            terms.binders[parameter.index()].source = terms[parameter].source.or(terms[user].source);
        }
    }
    let tidy = assemble(&raw, &terms, results);
    terms.nodes.iter_mut().for_each(|node| node.span = None);
    Simplified { raw, tidy, derivation: Derivation { terms, steps: proofs.steps, conclusions } }
}

impl Simplified {
    /// Checks both programs, the derivation, and that it is about them. Gives the sets of rules that it uses.
    pub fn check(&self) -> Result<Vec<RuleSet>, Refusal> {
        for (name, program) in [("raw", &self.raw), ("tidy", &self.tidy)] {
            program
                .validate()
                .map_err(|error| Refusal::at(format!("{name} {}", error.place), error.message))?;
        }
        let (sets, mut terms) = self.derivation.checked()?;
        self.check_tables()?;
        if self.raw.sizes == Sizes::Relational
            && let Some((position, step)) =
                self.derivation.steps.iter().enumerate().find(|it| !is_exact(&terms, it.1))
        {
            return Err(Refusal::of_step(position, step, "it does not hold when a term is read exactly"));
        }
        let mut names = [&self.raw, &self.tidy].map(definition_variables);
        let mut conclusions =
            self.derivation.conclusions.iter().map(|position| &self.derivation.steps[*position]);
        for (raw, tidy) in self.raw.definitions.iter().zip(&self.tidy.definitions) {
            let (Some(raw_body), Some(tidy_body)) = (raw.body.node(), tidy.body.node()) else { continue };
            let fault = |reason: &str| Refusal::at(format!("definition `{}`", raw.interface.name), reason);
            let step = conclusions.next().filter(|step| step.relation == Relation::Equal);
            let step = step.ok_or_else(|| fault("the derivation concludes no equality for it"))?;
            let sides =
                [(&self.raw, raw_body, step.left, "raw"), (&self.tidy, tidy_body, step.right, "tidy")];
            for ((program, body, side, which), names) in sides.into_iter().zip(&mut names) {
                let body = copy(&mut terms.builder, Some(program), body, names);
                if !terms.same(body, side).map_err(|reason| fault(&reason))? {
                    return Err(fault(&format!("its conclusion is not about its {which} term")));
                }
            }
        }
        Ok(sets)
    }

    /// Everything but the terms must be the same in all three.
    fn check_tables(&self) -> Result<(), Refusal> {
        let (raw, terms) = (with_definition_variables(&self.raw), &self.derivation.terms);
        let heads = |program: &Program| -> Vec<Definition> {
            program.definitions.iter().map(|it| redefined(it, BinderId(0), || NodeId(0))).collect()
        };
        if with_definition_variables(&self.tidy) != raw || heads(&self.tidy) != heads(&self.raw) {
            return Err(Refusal::at("tidy", "it differs from the raw program in more than its terms"));
        }
        if tables(terms) != tables(&raw) || !terms.binders.starts_with(&raw.binders) {
            return Err(Refusal::at(
                "derivation",
                "its types or its first variables are not the raw program's",
            ));
        }
        Ok(())
    }
}

impl Document for Simplified {
    const FORMAT: &'static str = "recurra-simplified";
    const VERSION: u32 = 1;

    fn validate(&self) -> Result<(), IrError> {
        Ok(self.check().map(drop)?)
    }
}

/// Simplifies one term. Gives the step `term = tidy`.
fn tidy_term(proofs: &mut Proofs, term: NodeId, renamed: &mut Vec<(BinderId, BinderId)>) -> usize {
    let (mut current, mut steps) = (term, Vec::new());
    for _ in 0..MAX_ROUNDS {
        let (opened, to_current) = open_redexes(proofs, current);
        let normal = Normaliser::run(proofs, opened);
        let (tidy, has_redex) = lets::with_lets(&mut proofs.terms.builder, normal.node, &normal.layout);
        let back = proofs.chain([normal.proof, to_current]);
        steps.extend([proofs.flip(back), Some(proofs.equal(Rule::Unfold, normal.node, tidy, Vec::new()))]);
        renamed.extend(normal.layout.renamed);
        current = tidy;
        if !has_redex {
            break;
        }
    }
    proofs.chain(steps).expect("every round ends with a step")
}

/// The raw program with other terms, which lie in `terms`.
fn assemble(raw: &Program, terms: &Program, bodies: Vec<NodeId>) -> Program {
    let mut tidy = Builder::extend(with_definition_variables(raw));
    let (mut bodies, mut names) = (bodies.into_iter(), FxHashMap::default());
    for (definition, binder) in raw.definitions.iter().zip((0..).map(BinderId)) {
        let definition = redefined(definition, binder, || {
            let body = bodies.next().expect("each definition with a term has a result");
            copy(&mut tidy, Some(terms), body, &mut names)
        });
        tidy.definitions_mut().push(definition);
    }
    tidy.finish()
}

/// A definition with another variable and, if it has a term, another term.
fn redefined(definition: &Definition, binder: BinderId, term: impl FnOnce() -> NodeId) -> Definition {
    let mut definition = Definition { binder, ..definition.clone() };
    if let Body::Term(node) | Body::Assumed(node) = &mut definition.body {
        *node = term();
    }
    definition
}

/// A program without variables, terms and definitions.
fn tables(program: &Program) -> Program {
    Program {
        params: program.params.clone(),
        types: program.types.clone(),
        datatypes: program.datatypes.clone(),
        binders: Vec::new(),
        nodes: Vec::new(),
        definitions: Vec::new(),
        ..*program
    }
}

/// A program's tables, and a variable for each definition, in order.
fn with_definition_variables(program: &Program) -> Program {
    let binders = program.definitions.iter().map(|definition| program[definition.binder].clone()).collect();
    Program { binders, ..tables(program) }
}

fn definition_variables(program: &Program) -> FxHashMap<BinderId, BinderId> {
    program.definitions.iter().map(|definition| definition.binder).zip((0..).map(BinderId)).collect()
}

/// Whether a step holds without joins, where a potential may also be one that was raised.
///
/// Such a potential has no components and is no summand: a handler sees it in `M`, but not in `0 + M`.
fn is_exact(terms: &Terms, step: &Step) -> bool {
    let is_complexity = terms.potential_of(terms[step.left].ty).is_some();
    step.relation == Relation::Equal
        && match step.rule {
            Rule::EtaArrow | Rule::EtaProduct => is_complexity && !terms.may_be_raised(step.left),
            Rule::Sum | Rule::Zero => !terms.may_be_raised(step.left),
            _ => true,
        }
}
