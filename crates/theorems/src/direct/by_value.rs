//! The by-value extraction figure, extended to lists and the rest of the core. A variable stands for a potential.

use recurra_cost::Event;
use recurra_ir::{Literal, Nat, Prim};
use recurra_pcfc_sizeorder::{NodeId, Term};
use recurra_syntax as pcf;

use super::{Direct, variable};

impl Direct<'_> {
    pub(super) fn by_value(&mut self, id: pcf::NodeId) -> NodeId {
        let construct = self.costs.weight(Event::Construct);
        match &self.program[id].term {
            pcf::Term::Var(binder) => self.free(Term::Var(variable(*binder))),
            pcf::Term::Global(definition) => self.free(Term::Var(self.global(*definition))),
            // `(M, N)` gives `<M.c + N.c, <M.p, N.p>>`.
            pcf::Term::Tuple(parts) => self.after(0, parts, |it, sizes| it.free(Term::Tuple(sizes.to_vec()))),
            // `fst M` gives `<1 + M.c, fst M.p>`.
            pcf::Term::Project { index, pair } => {
                self.after(self.costs.weight(Event::Project), &[*pair], |it, sizes| {
                    it.free(Term::Project(*index as usize, sizes[0]))
                })
            }
            // `fun x -> M` gives `<0, fun x -> M>`.
            pcf::Term::Lambda { parameter, body } => {
                let function = Term::Lambda(variable(*parameter), self.term(*body));
                self.free(function)
            }
            // `M N` gives `1 + M.c + N.c + M.p N.p`.
            pcf::Term::Apply { function, argument } => {
                self.after(self.costs.weight(Event::Apply), &[*function, *argument], |it, sizes| {
                    it.out.add(Term::Apply(sizes[0], sizes[1]))
                })
            }
            // `rec f x -> M` gives `<0, fix f -> fun x -> M>`.
            pcf::Term::Rec { function, parameter, body } => {
                let body = Term::Lambda(variable(*parameter), self.term(*body));
                let body = self.out.add(body);
                self.free(Term::Fix(variable(*function), body))
            }
            pcf::Term::List(elements) => {
                let length = elements.len() as u64;
                self.after(construct * length, elements, |it, _| {
                    it.free(Term::Literal(Literal::Nat(length.into())))
                })
            }
            pcf::Term::Cons { head, tail } => self.after(construct, &[*head, *tail], |it, sizes| {
                let one = it.out.nat(1);
                it.free(Term::Prim(Prim::NatAdd, vec![sizes[1], one]))
            }),
            pcf::Term::MatchList { list, nil, head, tail, cons } => self.after(0, &[*list], |it, sizes| {
                let shorter = it.out.add(Term::SubtractBy(sizes[0], Nat::from(1)));
                let (nil, cons) = (it.term(*nil), it.with_unknown(&[*head], *cons));
                let cons = it.out.add(Term::Let(variable(*tail), shorter, cons));
                it.out.add(Term::IfZero(sizes[0], nil, cons))
            }),
            pcf::Term::Construct { fields, .. } => {
                self.sizeless(if fields.is_empty() { 0 } else { construct }, fields)
            }
            pcf::Term::Match { scrutinee, arms, default } => self.after(0, &[*scrutinee], |it, _| {
                let arms = arms
                    .iter()
                    .map(|arm| (&arm.binders[..], arm.body))
                    .chain(default.map(|body| (&[][..], body)));
                let arms: Vec<NodeId> = arms.map(|(binders, body)| it.with_unknown(binders, body)).collect();
                arms[1..].iter().fold(arms[0], |joined, arm| it.join(joined, *arm))
            }),
            pcf::Term::Split { tuple, binders, body } => self.after(0, &[*tuple], |it, sizes| {
                let parts: Vec<NodeId> =
                    (0..binders.len()).map(|at| it.out.add(Term::Project(at, sizes[0]))).collect();
                it.with(binders, &parts, *body)
            }),
            pcf::Term::Let { bindings, body, free } => {
                let (binders, values): (Vec<_>, Vec<_>) =
                    bindings.iter().map(|it| (it.binder, it.value)).unzip();
                let own = if *free { 0 } else { self.costs.weight(Event::Let) };
                self.after(own, &values, |it, sizes| it.with(&binders, sizes, *body))
            }
            pcf::Term::Bind { binder, value, body } => {
                self.after(0, &[*value], |it, sizes| it.with(&[*binder], sizes, *body))
            }
            pcf::Term::LetRec { bindings, body } => {
                let functions = bindings.iter().map(|binding| {
                    let complexity = self.term(binding.value);
                    (variable(binding.binder), self.out.add(Term::Project(1, complexity)))
                });
                let bound = Term::LetRec(functions.collect(), self.term(*body));
                let bound = self.out.add(bound);
                self.charged(Event::Let, bound)
            }
            pcf::Term::Raise(exception) => self.after(0, &[*exception], |it, _| it.nothing(id)),
            pcf::Term::Try { body, binder, handler } => self.after(0, &[*body], |it, sizes| {
                let (returned, handled) =
                    (it.free(it.out[sizes[0]].term.clone()), it.with_unknown(&[*binder], *handler));
                it.join(returned, handled)
            }),
            _ => unreachable!("a valid by-value definition has no other form"),
        }
    }

    /// The complexity of `body`, with these potentials for its variables.
    fn with(&mut self, binders: &[pcf::BinderId], sizes: &[NodeId], body: pcf::NodeId) -> NodeId {
        let body = self.term(body);
        binders
            .iter()
            .zip(sizes)
            .fold(body, |body, (binder, size)| self.out.add(Term::Let(variable(*binder), *size, body)))
    }

    fn with_unknown(&mut self, binders: &[pcf::BinderId], body: pcf::NodeId) -> NodeId {
        let sizes: Vec<NodeId> =
            binders.iter().map(|it| self.out.infinity(self.out[variable(*it)].ty)).collect();
        self.with(binders, &sizes, body)
    }
}
