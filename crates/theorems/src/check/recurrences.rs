//! What a size model says of a function, beside its real calls.

use dashu_int::IBig;
use recurra::Sizes;
use recurra::stage::{model, model_simplified, simplify};
use recurra_cost::{CostModel, Event};
use recurra_ir::{Datum, Nat};
use recurra_pcf_eval::{Evaluator, Options};
use recurra_recurrence::{Definition, Function, Stuck};
use recurra_sized_domains::{Entry, Model};
use recurra_syntax::Program;

use super::{Checked, End, FUEL, Run, Trial, cbpv, pcf, replay};
use crate::choices::Choices;
use crate::generate::{Dialect, HEAVY_TICKS, Purpose, STAND_IN_SIZE, Source, Subject, source};

/// The sizes of the arguments that each function is called on. Small calls are cheap to predict, and among a few
/// of them one is likely to be the costliest.
const SIZES: [usize; 24] = [0, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 6, 8, 11, 17, 40];
/// The work allowed for evaluating a recurrence at one call.
const PREDICTION_BUDGET: u64 = 30_000;

/// Generates one program, and holds the recurrence of each of its functions against calls of it.
pub(crate) fn recurrences(choices: &mut Choices, trial: &mut Trial) -> Checked {
    let modelled = Modelled::new(choices, trial)?;
    for (subject, entry) in modelled.entries() {
        for call in modelled.calls(subject, entry, trial)? {
            trial.finite |= call.predicted.is_ok();
            trial.recursed_and_finite |= call.predicted.is_ok() && call.recursed;
        }
    }
    Ok(())
}

/// A generated program with its recurrences.
pub(super) struct Modelled {
    pub source: Source,
    pub sizes: Sizes,
    pub model: Model,
    program: Program,
}

/// A real call of a function, and what its recurrence says there.
pub(super) struct Call<'a> {
    pub modelled: &'a Modelled,
    pub subject: &'a Subject,
    pub entry: &'a Entry,
    pub function: &'a Function,
    /// About how large the arguments are.
    pub size: usize,
    /// The arguments that are data.
    pub arguments: Vec<Datum>,
    /// The values of the function's parameters and of the system's constants.
    pub sizes: Vec<(&'a str, IBig)>,
    pub run: Run,
    pub recursed: bool,
    pub predicted: Result<IBig, Stuck>,
}

impl Modelled {
    pub(super) fn new(choices: &mut Choices, trial: &mut Trial) -> Checked<Modelled> {
        let (is_paper, is_simplified) = (choices.percent(25), choices.percent(25));
        let source = source(choices, Purpose::Bounds);
        let (sizes, flag) =
            if is_paper { (Sizes::Paper, "paper") } else { (Sizes::Relational, "relational") };
        let route = if is_simplified { ", simplified" } else { "" };
        trial.program = format!("(* --cost {} --sizes {flag}{route} *)\n{}", source.costs, source.text);

        let program = pcf::read(&source.text, source.dialect, "a generated program compiles", trial)?;
        let embedded = pcf::embed(&program, source.costs, trial)?;
        trial.higher_order = cbpv::is_higher_order(&embedded);
        let extracted = cbpv::extracted(&embedded, sizes, trial)?;
        let model = if is_simplified { model_simplified(&simplify(extracted)) } else { model(&extracted) };
        trial.valid(&model)?;
        Ok(Modelled { source, sizes, model, program })
    }

    /// Each function that can be called, with its entry. One that returns a function has an entry for a longer call.
    pub(super) fn entries(&self) -> impl Iterator<Item = (&Subject, &Entry)> {
        self.source.subjects.iter().filter_map(|subject| {
            let fits =
                |it: &&Entry| it.interface.name == subject.name && it.arguments == subject.parameters.len();
            Some((subject, self.model.entries.iter().find(fits)?))
        })
    }

    /// Makes calls of one function, and checks each against the recurrences, which assume that no integer overflows.
    pub(super) fn calls<'a>(
        &'a self,
        subject: &'a Subject,
        entry: &'a Entry,
        trial: &mut Trial,
    ) -> Checked<Vec<Call<'a>>> {
        let system = &self.model.system;
        let function = system.function(&entry.function).expect("a valid model has its entries' functions");
        let constants: Vec<(&str, IBig)> =
            system.constants.iter().map(|it| (&*it.name, self.constant(&it.name))).collect();
        let extended = replay::with_replay(system, function);
        let predictions = recurra_recurrence::Evaluator::new(extended.as_ref().unwrap_or(system));
        let mut predictions = predictions.with_budget(PREDICTION_BUDGET);
        for (name, value) in &constants {
            predictions = predictions.with_constant(name, value.clone());
        }
        let [mut paying, mut ticking] =
            [self.source.costs, CostModel::TICKS].map(|it| Evaluator::new(&self.program, it));

        let (mut random, mut calls, mut failures) = (fastrand::Rng::with_seed(0), Vec::new(), 0);
        for size in SIZES {
            let all: Vec<Datum> = subject
                .parameters
                .iter()
                .map(|ty| ty.sample(&mut random, size, self.source.dialect))
                .collect();
            let sizes = entry
                .sizes
                .iter()
                .map(|size| size.measure.of(&all[size.argument]).map(|it| it.0).ok_or(size));
            let sizes = sizes
                .collect::<Result<Vec<IBig>, _>>()
                .map_err(|size| format!("{size:?} of {}", subject.name));
            let sizes = trial.succeeds("each size can be measured", sizes)?;
            let arguments: Vec<Datum> = all.into_iter().filter(|it| *it != Datum::Function).collect();

            // Once the budget has run out three times, larger calls are not worth predicting.
            let predicted =
                if failures < 3 { predictions.call(&entry.function, &sizes) } else { Err(Stuck::Budget) };
            failures += usize::from(predicted == Err(Stuck::Budget));
            let ticks = self.run(&mut ticking, subject, &arguments, FUEL / 10).cost;
            let run = self.run(&mut paying, subject, &arguments, 3 * FUEL);
            if run.overflowed {
                continue;
            }
            let (run, recursed) = (pcf::measured(run), ticks.0 % HEAVY_TICKS > 0);
            let names = function.parameters.iter().map(|parameter| parameter.name.as_str());
            let sizes = names.zip(sizes).chain(constants.iter().cloned()).collect();
            let call = Call {
                modelled: self,
                subject,
                entry,
                function,
                size,
                arguments,
                sizes,
                run,
                recursed,
                predicted,
            };
            call.check(&mut predictions, trial)?;
            calls.push(call);
        }
        Ok(calls)
    }

    /// What is true of every stand-in: `cost(f)` or `size(f)`.
    fn constant(&self, name: &str) -> IBig {
        let cost = HEAVY_TICKS * self.source.costs.weight(Event::Tick);
        if name.starts_with("size") { STAND_IN_SIZE } else { cost }.into()
    }

    /// The run of a whole call. It includes the applications of a runner, if there is one.
    fn run(
        &self,
        evaluator: &mut Evaluator,
        subject: &Subject,
        arguments: &[Datum],
        fuel: u64,
    ) -> recurra_pcf_eval::Run {
        let runner = self.program.find(&subject.runner).expect("the program defines each runner");
        evaluator.call(runner, arguments, &Options::default().fuel(fuel))
    }
}

impl Call<'_> {
    fn check(&self, predictions: &mut recurra_recurrence::Evaluator, trial: &mut Trial) -> Checked {
        trial.recursed |= self.recursed;
        trial.endless |= self.run.end == End::OutOfFuel;
        let predicted = match &self.predicted {
            Ok(predicted) => predicted,
            Err(stuck) => {
                let is_fault = matches!(stuck, Stuck::NoCase(_) | Stuck::Negative(..));
                return trial.require("a recurrence covers its calls", !is_fault, || self.describe(stuck));
            }
        };
        self.costs_at_most("no prediction is below a run", predicted, trial)?;
        let arguments: Vec<IBig> =
            self.sizes[..self.entry.sizes.len()].iter().map(|it| it.1.clone()).collect();
        let results = self.result_sizes();
        if let (Definition::Procedure(procedure), End::Returned(_)) =
            (&self.function.definition, &self.run.end)
            && procedure.results.len() == results.len()
            && let Ok(replayed) =
                predictions.call(replay::NAME, &[arguments.clone(), results.clone()].concat())
        {
            let property = "each run is a run of its procedure";
            let cost = replay::matching_cost(replayed)
                .ok_or_else(|| self.describe(format!("none returns {results:?}")));
            let cost = trial.succeeds(property, cost)?;
            self.costs_at_most(property, &cost, trial)?;
        }
        for ((name, _), size) in self.entry.results.iter().zip(results) {
            if let Ok(predicted) = predictions.call(name, &arguments) {
                let detail = || self.describe(format!("{name} gives {predicted}"));
                trial.require("no predicted size is below a result", size <= predicted, detail)?;
            }
        }
        Ok(())
    }

    /// The sizes of the result that the entry speaks of; none if the call did not return.
    pub(super) fn result_sizes(&self) -> Vec<IBig> {
        let End::Returned(value) = &self.run.end else { return Vec::new() };
        self.entry.result_measures.iter().map_while(|measure| Some(measure.of(value)?.0)).collect()
    }

    /// What a run has paid counts, whether or not it ends.
    pub(super) fn costs_at_most(&self, property: &'static str, body: &IBig, trial: &mut Trial) -> Checked {
        let (Nat(overhead), costs) = (&self.entry.overhead, self.modelled.source.costs);
        let runner = if self.subject.runner == self.subject.name { 0 } else { self.arguments.len() as u64 };
        let whole = body + overhead + runner * costs.weight(Event::Apply);
        let holds = IBig::from(self.run.cost.0.clone()) <= whole;
        trial.require(property, holds, || self.describe(format!("said to cost {whole}")))
    }

    /// Whether the call is still running after this much fuel.
    pub(super) fn outlasts(&self, fuel: u64) -> bool {
        let mut evaluator = Evaluator::new(&self.modelled.program, self.modelled.source.costs);
        pcf::measured(self.modelled.run(&mut evaluator, self.subject, &self.arguments, fuel)).end
            == End::OutOfFuel
    }

    /// The call as a user would type it.
    pub(super) fn text(&self) -> String {
        self.arguments
            .iter()
            .fold(self.subject.runner.clone(), |text, argument| format!("{text} ({argument})"))
    }

    pub(super) fn describe(&self, said: impl std::fmt::Display) -> String {
        let sizes: String = self.sizes.iter().map(|(name, size)| format!(" {name} = {size};")).collect();
        format!("{} gives {}\nat{sizes} {said}\n\n{}", self.text(), self.run, self.modelled.model)
    }

    /// The name of a file in the call's language.
    pub(super) fn file_name(&self) -> &'static str {
        if self.modelled.source.dialect == Dialect::Ocaml { "generated.ml" } else { "generated.pcf" }
    }
}
