//! The `recurra` command.

mod analyze;
mod arguments;
mod baseline;
mod cache;
mod check;
mod files;
mod interrupts;
mod run;
mod solve;
mod stage;
mod terminal;
mod trace;
mod verify;
mod walk;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command};
use terminal::Failure;

/// The solver makes many small, short-lived values, on which the system's allocator spends a fifth of its time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The stack of each thread. Recursion over user-sized terms grows its own.
const STACK_BYTES: usize = 16 << 20;
/// No more threads than this are started, whatever `--jobs` says.
const MAX_THREADS: usize = 256;

fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        // The message may quote an argument.
        Err(error) if error.use_stderr() => {
            terminal::note(&error.render().to_string());
            return ExitCode::from(2);
        }
        Err(help) => help.exit(),
    };
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| dispatch(arguments.command));
    match worker.map(std::thread::JoinHandle::join) {
        Ok(Ok(Ok(()))) => ExitCode::SUCCESS,
        Ok(Ok(Err(failure))) => failure.report(),
        Ok(Err(_)) => {
            Failure::Message("this is a bug in Recurra; please report it with the input".to_owned()).report()
        }
        Err(error) => Failure::Message(format!("cannot start a thread: {error}")).report(),
    }
}

fn dispatch(command: Command) -> Result<(), Failure> {
    match &command {
        Command::Analyze(arguments) => start_threads(arguments.jobs)?,
        Command::Check(arguments) => start_threads(arguments.jobs)?,
        Command::Run(_) | Command::Solve(_) | Command::Stage(_) => start_threads(None)?,
        Command::Verify(_) | Command::Completions { .. } => {}
    }
    match command {
        Command::Analyze(arguments) => analyze::analyze(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Solve(arguments) => solve::solve(&arguments),
        Command::Verify(arguments) => verify::verify(&arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::Stage(arguments) => stage::stage(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "recurra", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))
        }
    }
}

/// Starts the pool that files and components share. This thread is one of it.
fn start_threads(jobs: Option<NonZeroUsize>) -> Result<(), Failure> {
    let threads = jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let threads = threads.min(MAX_THREADS);
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).use_current_thread();
    pool.build_global().map_err(|error| Failure::Message(format!("cannot start {threads} threads: {error}")))
}
