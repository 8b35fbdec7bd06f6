//! Puts off a signal that would end the process, so that it leaves no temporary file.

use std::sync::{Mutex, Once};

/// Held while a signal has to wait.
static BUSY: Mutex<()> = Mutex::new(());

/// Runs `work` to its end. An interrupt that comes meanwhile takes effect afterwards.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    static WATCH: Once = Once::new();
    WATCH.call_once(watch);
    let _busy = BUSY.lock();
    work()
}

#[cfg(unix)]
fn watch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ])
    else {
        return;
    };
    // A file that passes the system's limit on its size is an error of the write, which is reported.
    std::thread::spawn(move || {
        for signal in signals.forever().filter(|signal| *signal != SIGXFSZ) {
            let _idle = BUSY.lock();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
fn watch() {}
