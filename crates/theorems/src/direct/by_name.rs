//! The by-name extraction figure. A variable stands for a complexity.

use recurra_cost::Event;
use recurra_pcfc_sizeorder::{NodeId, Term};
use recurra_syntax as pcf;

use super::{Direct, variable};

impl Direct<'_> {
    pub(super) fn by_name(&mut self, id: pcf::NodeId) -> NodeId {
        let term = match &self.program[id].term {
            pcf::Term::Var(binder) => Term::Var(variable(*binder)),
            pcf::Term::Global(definition) => Term::Var(self.global(*definition)),
            // `(M, N)` gives `<1 + M, 1 + N>`.
            pcf::Term::Tuple(parts) => {
                Term::Tuple(parts.iter().map(|it| self.paying(Event::Project, *it)).collect())
            }
            pcf::Term::Project { index, pair } => Term::Project(*index as usize, self.term(*pair)),
            // `fun x -> M` gives `fun x -> 1 + M`.
            pcf::Term::Lambda { parameter, body } => {
                Term::Lambda(variable(*parameter), self.paying(Event::Apply, *body))
            }
            pcf::Term::Apply { function, argument } => {
                Term::Apply(self.term(*function), self.term(*argument))
            }
            // `fix x -> M` gives `fix x -> 1 + M`.
            pcf::Term::Fix { binder, body } => {
                Term::Fix(variable(*binder), self.paying(Event::Unfold, *body))
            }
            pcf::Term::Let { bindings, body, free } => {
                let body = if *free { self.term(*body) } else { self.paying(Event::Let, *body) };
                return bindings.iter().rfold(body, |body, binding| {
                    let value = self.term(binding.value);
                    self.out.add(Term::Let(variable(binding.binder), value, body))
                });
            }
            pcf::Term::Bind { binder, value, body } => {
                return self.after(0, &[*value], |it, sizes| {
                    let (value, body) = (it.free(it.out[sizes[0]].term.clone()), it.term(*body));
                    it.out.add(Term::Let(variable(*binder), value, body))
                });
            }
            _ => unreachable!("a valid by-name program has no other form"),
        };
        self.out.add(term)
    }

    fn paying(&mut self, event: Event, id: pcf::NodeId) -> NodeId {
        let complexity = self.term(id);
        self.charged(event, complexity)
    }
}
