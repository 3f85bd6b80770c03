//! The handlers. They run on any OS thread, so they use only atomics and async-signal-safe calls.
#![expect(unsafe_code, reason = "no safe crate can ask whether a signal is ignored")]

use std::ffi::{c_int, c_uint};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64};
use std::{mem, ptr};

use libc::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ, sigset_t};
use rustix::time::{ClockId, clock_gettime};

use super::RAISED;

/// A signal this soon after the first is the same request: `timeout` signals child and group.
const REPEAT_MILLISECONDS: u64 = 500;

/// How long a signalled process may go without writing. It is more than the executor gives a port.
const PATIENCE_SECONDS: c_uint = 5;

const FATAL: [c_int; 5] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGALRM];

/// The number of the first signal and the millisecond at which it came, or 0.
static FIRST: AtomicI32 = AtomicI32::new(0);
static FIRST_TIME: AtomicU64 = AtomicU64::new(0);

static IS_POSTPONING: AtomicBool = AtomicBool::new(false);

enum Disposition {
    Default,
    Ignore,
    Call(extern "C" fn(c_int)),
}

/// Catches SIGINT, SIGTERM and SIGHUP, unless they are ignored, and gives the flag that they raise.
pub fn catch() -> Arc<AtomicBool> {
    let raised = RAISED.get_or_init(Arc::default).clone();
    // The first reading of the clock finds out how to read it, which is no work for a handler.
    milliseconds();
    change_mask(libc::SIG_UNBLOCK, &set_of(&[SIGALRM]));
    [SIGINT, SIGTERM, SIGHUP].into_iter().for_each(catch_unless_ignored);
    raised
}

/// After [`catch`], treats SIGQUIT in the same way, for the sake of a terminal in raw mode.
pub fn catch_quit() {
    catch_unless_ignored(SIGQUIT);
}

/// Makes a write past `ulimit -f` fail as on a full disk, where it would kill the process.
pub fn survive_size_limit() {
    dispose(SIGXFSZ, Disposition::Ignore);
}

/// The signal that was caught, as the user knows it.
pub fn name() -> &'static str {
    match FIRST.load(SeqCst) {
        SIGTERM => "SIGTERM",
        SIGHUP => "SIGHUP",
        SIGQUIT => "SIGQUIT",
        _ => "Ctrl-C",
    }
}

/// Ends the process with the signal that was caught, if one was.
pub fn die_if_received() {
    if let signal @ 1.. = FIRST.load(SeqCst) {
        die_of(signal);
    }
}

/// Gives a signalled process its time anew.
pub(crate) fn note_progress() {
    if super::is_received() {
        // SAFETY: it takes any number.
        unsafe { libc::alarm(PATIENCE_SECONDS) };
    }
}

/// Lets no signal end the process during `work`, which must not wait for another process.
pub(crate) fn postponed<T>(work: impl FnOnce() -> T) -> T {
    // The mask holds signals back from this OS thread. A handler on another one sees the flag.
    let mask = change_mask(libc::SIG_BLOCK, &set_of(&FATAL));
    IS_POSTPONING.store(true, SeqCst);
    let result = work();
    IS_POSTPONING.store(false, SeqCst);
    change_mask(libc::SIG_SETMASK, &mask);
    result
}

extern "C" fn on_signal(signal: c_int) {
    let now = milliseconds();
    match FIRST_TIME.compare_exchange(0, now, SeqCst, SeqCst) {
        Ok(_) => {
            FIRST.store(signal, SeqCst);
            dispose(SIGALRM, Disposition::Call(on_alarm));
            RAISED.get().inspect(|raised| raised.store(true, SeqCst));
            note_progress();
        }
        Err(first) if now < first + REPEAT_MILLISECONDS => {}
        Err(_) => give_up(signal),
    }
}

extern "C" fn on_alarm(_: c_int) {
    give_up(FIRST.load(SeqCst));
}

fn give_up(signal: c_int) {
    if IS_POSTPONING.load(SeqCst) { note_progress() } else { die_of(signal) }
}

fn die_of(signal: c_int) -> ! {
    dispose(signal, Disposition::Default);
    change_mask(libc::SIG_UNBLOCK, &set_of(&[signal]));
    // SAFETY: both take any number.
    unsafe {
        libc::raise(signal);
        // The first process of a container survives that.
        libc::_exit(128 + signal)
    }
}

/// Never 0.
fn milliseconds() -> u64 {
    let time = clock_gettime(ClockId::Monotonic);
    time.tv_sec as u64 * 1000 + time.tv_nsec as u64 / 1_000_000 + 1
}

fn catch_unless_ignored(signal: c_int) {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it in.
    let inherited = unsafe {
        let mut inherited: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut inherited);
        inherited.sa_sigaction
    };
    if inherited != libc::SIG_IGN {
        dispose(signal, Disposition::Call(on_signal));
    }
}

fn dispose(signal: c_int, disposition: Disposition) {
    // SAFETY: zeros are a valid `sigaction`, and the handlers of this file are async-signal-safe.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = match disposition {
            Disposition::Default => libc::SIG_DFL,
            Disposition::Ignore => libc::SIG_IGN,
            Disposition::Call(handler) => handler as libc::sighandler_t,
        };
        (action.sa_mask, action.sa_flags) = (set_of(&FATAL), libc::SA_RESTART);
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

fn set_of(signals: &[c_int]) -> sigset_t {
    // SAFETY: a set is plain bits, and the calls write only to it.
    unsafe {
        let mut set = mem::zeroed();
        libc::sigemptyset(&mut set);
        signals.iter().for_each(|&signal| _ = libc::sigaddset(&mut set, signal));
        set
    }
}

/// Changes which signals this OS thread blocks, and gives those that it did.
fn change_mask(how: c_int, set: &sigset_t) -> sigset_t {
    let mut earlier = set_of(&[]);
    // SAFETY: both pointers lead to valid sets.
    unsafe { libc::pthread_sigmask(how, set, &mut earlier) };
    earlier
}
