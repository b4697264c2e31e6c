//! Holds back Ctrl-C and its kin while a temporary file exists.

/// Runs a short job to its end. A signal that arrives meanwhile takes effect after it.
#[cfg(unix)]
pub fn deferred<T>(job: impl FnOnce() -> T) -> T {
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
    use std::sync::{Arc, LazyLock};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::flag;

    /// Whether a signal may act at once, and the one that was held back.
    static STATE: LazyLock<(Arc<AtomicBool>, Arc<AtomicUsize>)> = LazyLock::new(|| {
        let (at_once, held) = (Arc::new(AtomicBool::new(false)), Arc::default());
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            // Without a handler the signal acts at once, which is no worse than not trying.
            _ = flag::register_conditional_default(signal, Arc::clone(&at_once))
                .and_then(|_| flag::register_usize(signal, Arc::clone(&held), signal as usize));
        }
        // A limit on the size of files is then an error to report, as a full disk is, and does not end the process.
        _ = flag::register(SIGXFSZ, Arc::default());
        (at_once, held)
    });
    let (at_once, held) = &*STATE;
    at_once.store(false, SeqCst);
    let result = job();
    at_once.store(true, SeqCst);
    if let signal @ 1.. = held.load(SeqCst) {
        _ = signal_hook::low_level::emulate_default_handler(signal as i32);
    }
    result
}

#[cfg(not(unix))]
pub fn deferred<T>(job: impl FnOnce() -> T) -> T {
    job()
}
