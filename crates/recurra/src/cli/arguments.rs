//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use dashu_int::UBig;
use recurra::{CostModel, Language, Options, Sizes};

/// What does this function cost? Recurra extracts its recurrence, solves it, and checks the proof.
#[derive(Parser)]
#[command(
    name = "recurra",
    bin_name = "recurra",
    version,
    after_help = "\
Examples:
  recurra analyze sort.pcf
  recurra analyze list.ml --cost comparisons --html report.html
  recurra run sort.pcf --call 'sort [3; 1; 2]'
  recurra solve 'T(1) = 0; T(n) = 2T(n/2) + n' --at 1024
  recurra check src/

RECURRA_CACHE names the folder where proofs are kept between runs, or is `off`.

Exit status: 0 done, even with functions unsolved; 1 bad input, a broken budget or a false certificate; 2 wrong usage."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print each function's type, recurrence and bound
    Analyze(Analyze),
    /// Evaluate a call, and show its cost beside the analysis
    Run(Run),
    /// Solve a typed-in recurrence
    Solve(Solve),
    /// Check a certificate, or the derivation of a simplified term
    Verify(Verify),
    /// Fail when a function exceeds its declared budget
    Check(Check),
    /// Run one stage of the pipeline, JSON in and JSON out
    Stage(Stage),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  recurra completions bash > ~/.local/share/bash-completion/completions/recurra"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The options of every command that reads a program.
#[derive(Args)]
pub struct Common {
    /// What costs: steps, comparisons, allocations, ticks, or weights such as apply=1,construct=2
    #[arg(long, default_value = "steps", value_name = "MODEL")]
    pub cost: CostModel,
    /// What is known of data
    #[arg(long, value_enum, default_value_t = SizeModel::Relational, value_name = "MODEL")]
    sizes: SizeModel,
    /// The source language, where the file's extension does not say
    #[arg(long, value_enum)]
    language: Option<SourceLanguage>,
    /// Write JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum SizeModel {
    /// Related sizes of any datatype
    Relational,
    /// Upper bounds on numbers and list lengths, as published
    Paper,
}

#[derive(Clone, Copy, ValueEnum)]
enum SourceLanguage {
    Pcf,
    Ocaml,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  recurra analyze sort.pcf --function sort --measure
  recurra analyze list.ml --cost comparisons --html report.html
  recurra analyze sort.pcf --certificate sort.json && recurra verify sort.json")]
pub struct Analyze {
    /// .pcf, .ml or .raml files; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Report only this function; may be repeated
    #[arg(long = "function", value_name = "NAME")]
    pub functions: Vec<String>,
    /// Search for the costliest inputs, and show their costs beside the bound
    #[arg(long)]
    pub measure: bool,
    /// The seed of that search
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub seed: u64,
    /// Write a self-contained page that explains each bound
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
    /// Write the certificate of one file's bounds
    #[arg(long, value_name = "OUT")]
    pub certificate: Option<PathBuf>,
    /// Print recurrences and bounds as LaTeX
    #[arg(long, conflicts_with = "json")]
    pub latex: bool,
    /// Say on standard error what the solver tried for each group of functions, and its work
    #[arg(long)]
    pub trace: bool,
    /// How many threads to use, across files and within each [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  recurra run sort.pcf --call 'sort [3; 1; 2]'
  recurra run sort.pcf --call 'sort [3; 1; 2]' --cost comparisons --json")]
pub struct Run {
    /// The program; - is standard input
    pub file: PathBuf,
    /// The expression to evaluate; - reads it from standard input
    #[arg(long, value_name = "EXPRESSION")]
    pub call: String,
    /// Stop after this many evaluator steps
    #[arg(long, default_value_t = recurra_pcf_eval::DEFAULT_FUEL, value_name = "N")]
    pub fuel: u64,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  recurra solve 'T(0) = 0; T(n) = 3 + T(n/2)' --at 1024
  recurra solve 'T(n) = 2T(n/2) + O(n)'
  recurra solve 'T(0,n) = 0; T(m,n) = T(m-1,n+1) + c*n' --at 30,40 --let c=2")]
pub struct Solve {
    /// Clauses separated by ; or new lines; - reads them from standard input
    pub recurrence: String,
    /// Evaluate the recurrence and its bound at these arguments
    #[arg(long, value_delimiter = ',', value_parser = natural, value_name = "N[,N...]")]
    pub at: Vec<UBig>,
    /// The value of a constant, for --at; may be repeated
    #[arg(long = "let", value_delimiter = ',', value_parser = binding, requires = "at", value_name = "NAME=N")]
    pub constants: Vec<(String, UBig)>,
    /// Write the certificate
    #[arg(long, value_name = "OUT")]
    pub certificate: Option<PathBuf>,
    /// Print the recurrence and its bound as LaTeX
    #[arg(long, conflicts_with = "json")]
    pub latex: bool,
    /// Say on standard error what the solver tried for each group of functions, and its work
    #[arg(long)]
    pub trace: bool,
    /// Write JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
#[command(
    after_help = "Example:\n  recurra solve 'T(0) = 0; T(n) = 3 + T(n/2)' --certificate t.json && recurra verify t.json"
)]
pub struct Verify {
    /// A certificate, a derivation, or the output of `stage simplify` or `stage solve`; - is standard input
    #[arg(default_value = "-")]
    pub certificate: PathBuf,
    /// Write JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
#[command(after_help = "\
A budget follows a definition: [@@cost \"n*log(n)\"] is a growth, and [@@cost \"3n + 2\"] a formula.

Examples:
  recurra check src/
  recurra analyze src/*.ml --json > costs.json
  recurra check src/ --baseline costs.json")]
pub struct Check {
    /// Files, and directories to search for them
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Also fail on any function whose growth is worse than in this output of `analyze --json`
    #[arg(long, value_name = "OLD.json")]
    pub baseline: Option<PathBuf>,
    /// How many threads to use, across files and within each [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(after_help = "\
`embed` takes --cost, and `extract` takes --sizes.

Examples:
  recurra stage parse sort.pcf | recurra stage embed --text
  recurra stage parse sort.pcf | recurra stage embed | recurra stage extract |
    recurra stage simplify | recurra stage model | recurra stage solve")]
pub struct Stage {
    /// The stage
    #[arg(value_enum)]
    pub name: StageName,
    /// Its input; - is standard input
    #[arg(default_value = "-")]
    pub file: PathBuf,
    /// Print the readable form instead of JSON
    #[arg(long, conflicts_with = "json")]
    pub text: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum StageName {
    /// Source to typed PCF
    Parse,
    /// PCF to call-by-push-value
    Embed,
    /// Call-by-push-value to PCF with costs
    Extract,
    /// Tidy a term, with a derivation that it bounds the raw one
    Simplify,
    /// A raw or tidy term to a recurrence system
    Model,
    /// A recurrence system to certified bounds
    Solve,
}

impl Common {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.cost = self.cost;
        options.cache = crate::cache::open();
        options.sizes = match self.sizes {
            SizeModel::Relational => Sizes::Relational,
            SizeModel::Paper => Sizes::Paper,
        };
        options
    }

    pub fn language(&self) -> Option<Language> {
        self.language.map(|language| match language {
            SourceLanguage::Pcf => Language::Pcf,
            SourceLanguage::Ocaml => Language::Ocaml,
        })
    }
}

fn natural(text: &str) -> Result<UBig, String> {
    text.trim().parse().map_err(|_| "expected a natural number".to_owned())
}

fn binding(text: &str) -> Result<(String, UBig), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=N, such as c=2")?;
    Ok((name.trim().to_owned(), natural(value)?))
}
