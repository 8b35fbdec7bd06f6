//! A notation for terms and derivations in tests. It is the printer's, with operators grouped from the left.
//!
//! A name is one variable wherever it stands, and its letter gives its type: `c`, `d` and `e` are costs, `f` and `g`
//! functions on naturals, `t` a function to costs, `p` and `q` pairs of naturals, and the others naturals.

use std::collections::HashMap;

use recurra_ir::{Nat, Prim};
use recurra_pcfc_sizeorder::order::{Derivation, Relation, Rule, Step};
use recurra_pcfc_sizeorder::{BinderId, Builder, NodeId, Program, Sizes, Term, Type};

/// The two terms of `M <= N`.
pub fn judgement(text: &str) -> (Program, NodeId, NodeId) {
    let mut reader = Reader::new(text);
    let (left, _, right) = reader.judgement();
    (reader.out.finish(), left, right)
}

/// Steps of the form `M <= N by rule arguments from premises`, between semicolons. The last is the conclusion.
pub fn derivation(text: &str) -> Derivation {
    let mut reader = Reader::new(text);
    let mut steps = vec![reader.step()];
    while reader.eat(";") {
        steps.push(reader.step());
    }
    assert!(reader.words.is_empty(), "{text} has words left over");
    Derivation { terms: reader.out.finish(), conclusions: vec![steps.len() - 1], steps }
}

struct Reader {
    /// The words that are left, last first.
    words: Vec<String>,
    out: Builder,
    variables: HashMap<String, BinderId>,
}

impl Reader {
    fn new(text: &str) -> Reader {
        let text = text.replace("<=", " below ").replace("->", " to ");
        let spaced = "()<>,.;$#".chars().fold(text, |text, sign| text.replace(sign, &format!(" {sign} ")));
        let words = spaced.split_whitespace().rev().map(str::to_owned).collect();
        Reader { words, out: Builder::new(Sizes::Paper), variables: HashMap::new() }
    }

    fn next(&mut self) -> String {
        self.words.pop().expect("the text goes on")
    }

    fn eat(&mut self, word: &str) -> bool {
        self.words.pop_if(|next| next == word).is_some()
    }

    fn number(&mut self) -> Option<usize> {
        self.words.pop_if(|next| next.parse::<usize>().is_ok())?.parse().ok()
    }

    fn amount(&mut self) -> Nat {
        Nat::from(self.number().expect("a number comes next") as u64)
    }

    fn after(&mut self, word: &str) -> NodeId {
        assert_eq!(self.next(), word);
        self.term()
    }

    fn judgement(&mut self) -> (NodeId, Relation, NodeId) {
        let left = self.term();
        if self.eat("=") {
            (left, Relation::Equal, self.term())
        } else {
            (left, Relation::Below, self.after("below"))
        }
    }

    fn step(&mut self) -> Step {
        let (left, relation, right) = self.judgement();
        assert_eq!(self.next(), "by");
        let rule = match self.next().as_str() {
            "ctx" => Rule::Ctx { path: std::iter::from_fn(|| self.number()).collect() },
            "rat" => Rule::Rat { unfoldings: self.number().unwrap() as u32, fix: self.after("of") },
            "cpind" => Rule::Cpind { approximant: self.variable() },
            name => serde_json::from_value(name.into()).unwrap(),
        };
        self.eat("from");
        Step { rule, left, relation, right, premises: std::iter::from_fn(|| self.number()).collect() }
    }

    fn variable(&mut self) -> BinderId {
        let (name, nat, cost) = (self.next(), self.out.nat_type(), self.out.ty(Type::Cost));
        let ty = match &name[..1] {
            "c" | "d" | "e" => cost,
            "f" | "g" => self.out.ty(Type::Arrow(nat, nat)),
            "t" => self.out.ty(Type::Arrow(nat, cost)),
            "p" | "q" => self.out.ty(Type::Product(vec![nat, nat])),
            _ => nat,
        };
        *self.variables.entry(name).or_insert_with_key(|name| self.out.binder(name, ty))
    }

    fn term(&mut self) -> NodeId {
        let term = if self.eat("fun") {
            Term::Lambda(self.variable(), self.after("to"))
        } else if self.eat("fix") {
            Term::Fix(self.variable(), self.after("to"))
        } else if self.eat("let") {
            Term::Let(self.variable(), self.after("="), self.after("in"))
        } else if self.eat("ifz") {
            Term::IfZero(self.term(), self.after("then"), self.after("else"))
        } else {
            return self.operations();
        };
        self.out.add(term)
    }

    fn operations(&mut self) -> NodeId {
        let prims = [Prim::NatAdd, Prim::NatSub, Prim::NatMul, Prim::NatDiv, Prim::NatMod];
        let mut left = self.application();
        while let Some(prim) = prims.into_iter().find(|prim| self.eat(prim.symbol())) {
            let term = match prim {
                Prim::NatSub if self.eat("#") => Term::SubtractBy(left, self.amount()),
                Prim::NatDiv if self.eat("#") => Term::DivideBy(left, self.amount()),
                _ if self.out[self.out[left].ty] == Type::Cost => Term::Plus(left, self.application()),
                _ => Term::Prim(prim, vec![left, self.application()]),
            };
            left = self.out.add(term);
        }
        left
    }

    fn application(&mut self) -> NodeId {
        let mut function = self.atom().expect("a term comes next");
        while let Some(argument) = self.atom() {
            function = self.out.add(Term::Apply(function, argument));
        }
        function
    }

    fn atom(&mut self) -> Option<NodeId> {
        let mut node = if let Some(value) = self.number() {
            self.out.nat(value as u64)
        } else if self.eat("$") {
            let amount = self.amount();
            self.out.add(Term::Cost(amount))
        } else if self.eat("cost") {
            let amount = self.atom()?;
            self.out.add(Term::CostOf(amount))
        } else if self.eat("inf") {
            let nat = self.out.nat_type();
            self.out.infinity(nat)
        } else if self.eat("(") {
            let inner = self.term();
            assert_eq!(self.next(), ")");
            inner
        } else if self.eat("<") {
            let parts = vec![self.term(), self.after(",")];
            assert_eq!(self.next(), ">");
            self.out.add(Term::Tuple(parts))
        } else {
            self.words.last().filter(|word| word.len() == 1 && word.chars().all(char::is_alphabetic))?;
            let variable = self.variable();
            self.out.var(variable)
        };
        while self.eat(".") {
            let index = self.number()? - 1;
            node = self.out.add(Term::Project(index, node));
        }
        Some(node)
    }
}
