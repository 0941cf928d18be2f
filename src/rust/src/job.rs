//! Runs a computation off R's thread.
//!
//! R starts a job, polls it (`run_job()` in R/utils-rust.R) and collects its value. Between polls R
//! draws progress and handles interrupts itself, so R never jumps over a Rust frame. Errors and
//! panics come back as values: extendr would hand their text to `Rf_error` as a format string.

use std::any::Any;
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::sync::mpsc::{channel, Receiver, RecvTimeoutError};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use extendr_api::prelude::*;
use numeric::monitor::Monitor;

use crate::memory;

/// Any error that can cross threads. Its text is shown to the user.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// A result that is yet to be converted, on R's thread.
type Outcome = std::result::Result<Box<dyn FnOnce() -> Robj + Send>, Failure>;

/// Keeps R vectors alive for as long as a job reads them.
#[derive(Default)]
pub struct Loans(Vec<Robj>);

impl Loans {
    /// Views an integer vector without copying it. The view may only be moved into the `work` of
    /// the [`start`] call that gave out these loans.
    pub fn integers(&mut self, vector: &Robj) -> std::result::Result<&'static [i32], Failure> {
        Ok(self.lend(vector, vector.as_integer_slice().ok_or("expected an integer vector")?))
    }

    /// The same for a raw vector.
    pub fn bytes(&mut self, vector: &Robj) -> std::result::Result<&'static [u8], Failure> {
        Ok(self.lend(vector, vector.as_raw_slice().ok_or("expected a raw vector")?))
    }

    /// The same for a numeric vector.
    pub fn doubles(&mut self, vector: &Robj) -> std::result::Result<&'static [f64], Failure> {
        Ok(self.lend(vector, vector.as_real_slice().ok_or("expected a numeric vector")?))
    }

    fn lend<T>(&mut self, vector: &Robj, view: &[T]) -> &'static [T] {
        self.0.push(vector.clone());
        // SAFETY: R never moves a vector, the clone protects this one from collection, and
        // `Job` drops its loans only after it has joined its thread.
        unsafe { std::slice::from_raw_parts(view.as_ptr(), view.len()) }
    }
}

struct Job {
    monitor: Arc<Monitor>,
    thread: Option<JoinHandle<()>>,
    receiver: Receiver<Outcome>,
    loans: Loans,
    /// [`memory::starved_threads`] at the start.
    starved: usize,
}

const STARVED: &str = "There is not enough memory. Save your work and restart R, which frees what \
    this call held; then ask for more memory, or use fewer loci or threads.";

impl Job {
    fn is_starved(&self) -> bool {
        memory::starved_threads() > self.starved
    }

    fn stop(&mut self) {
        self.monitor.cancel();
        let Some(thread) = self.thread.take() else { return };
        let pause = Duration::from_millis(20);
        while matches!(self.receiver.recv_timeout(pause), Err(RecvTimeoutError::Timeout)) {
            if self.is_starved() {
                // The job will never end, and its other threads may still be reading.
                return std::mem::forget(std::mem::take(&mut self.loans));
            }
        }
        // The thread catches its own panics, so joining has nothing to report.
        let _ = thread.join();
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.stop();
    }
}

fn catching<T>(
    work: impl FnOnce() -> std::result::Result<T, Failure>,
) -> std::result::Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic: Box<dyn Any + Send>| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown panic");
        Err(format!("Internal error, please report it: {text}").into())
    })
}

/// Runs quick work on R's thread. A failure becomes a string of class `bayescenv_failure`,
/// which `rust_value()` raises in R.
pub fn guarded(work: impl FnOnce() -> std::result::Result<Robj, Failure>) -> Robj {
    memory::prepare();
    catching(work).unwrap_or_else(|failure| {
        let mut text = Robj::from(failure.to_string().replace('\0', " "));
        // Setting a class on a fresh string cannot fail.
        let _ = text.set_class(["bayescenv_failure"]);
        text
    })
}

/// Starts a job on a private pool of `threads` threads, which also survives a fork of R.
///
/// `prepare` reads the arguments on R's thread and returns the work, which must not touch R.
/// `convert` turns the work's value into an R object, back on R's thread.
pub fn start<T, W>(
    threads: i32,
    prepare: impl FnOnce(&mut Loans) -> std::result::Result<W, Failure>,
    convert: fn(T) -> Robj,
) -> Robj
where
    T: Send + 'static,
    W: FnOnce(&Monitor) -> std::result::Result<T, Failure> + Send + 'static,
{
    guarded(|| {
        let (mut loans, starved) = (Loans::default(), memory::starved_threads());
        let work = prepare(&mut loans)?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.max(1) as usize).build()?;
        let monitor = Arc::new(Monitor::default());
        let watched = Arc::clone(&monitor);
        let (sender, receiver) = channel::<Outcome>();
        let thread = thread::Builder::new().spawn(move || {
            let value = catching(|| pool.install(|| work(&watched)));
            // Nobody listens once the job has been stopped.
            let _ = sender.send(value.map(|value| Box::new(move || convert(value)) as _));
        })?;
        let job = Job { monitor, thread: Some(thread), receiver, loans, starved };
        Ok(ExternalPtr::new(job).into())
    })
}

// Waits up to `seconds`. Returns `list(value)` if the job has ended, else its progress from 0 to 1.
#[extendr]
fn rs_job_poll(job: Robj, seconds: f64) -> Robj {
    guarded(|| {
        let job = ExternalPtr::<Job>::try_from(job).map_err(|error| error.to_string())?;
        match job.receiver.recv_timeout(Duration::from_secs_f64(seconds)) {
            Ok(outcome) => Ok(List::from_values([outcome?()]).into()),
            Err(RecvTimeoutError::Timeout) if job.is_starved() => Err(STARVED.into()),
            Err(RecvTimeoutError::Timeout) => Ok(job.monitor.fraction().into()),
            Err(error) => Err(error.into()),
        }
    })
}

// Cancels the job and waits for its threads to leave R's memory.
#[extendr]
fn rs_job_stop(job: Robj) {
    if let Ok(mut job) = ExternalPtr::<Job>::try_from(job) {
        job.stop();
    }
}

extendr_module! {
    mod job;
    fn rs_job_poll;
    fn rs_job_stop;
}
