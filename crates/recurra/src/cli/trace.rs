//! `--trace`: how each component was solved, on standard error.

use recurra::report::printable;
use recurra_solve::{ComponentTrace, Reuse, StopReason};

use crate::terminal;

pub fn note(input: &str, trace: &[ComponentTrace]) {
    let mut text = format!("trace of {}\n", printable(input));
    for component in trace {
        let (names, work) = (component.functions.join(", "), component.work);
        let how = match component.reuse {
            None => format!("searched, work {work}"),
            Some(Reuse::Cached) => format!("from the cache, work {work} when it was searched"),
            Some(_) => "reused from an equal component".to_owned(),
        };
        text += &format!("  {}: {how}\n", printable(&names));
        for attempt in component.attempts.iter().filter(|_| component.reuse != Some(Reuse::Equal)) {
            let (proposer, stop) = (printable(&attempt.proposer), words(attempt.stop));
            text += &format!("    {proposer:<16} {stop:<15} work {}\n", attempt.work);
        }
    }
    terminal::note(&text);
}

fn words(stop: StopReason) -> &'static str {
    match stop {
        StopReason::Proved => "proved",
        StopReason::NotRecognised => "not recognised",
        StopReason::NoFit => "no fit",
        StopReason::OutOfWork => "out of work",
        StopReason::Cancelled => "cancelled",
        _ => "stopped",
    }
}
