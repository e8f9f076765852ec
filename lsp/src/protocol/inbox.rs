//! The messages that wait, and the thread that reads them.

use super::framing::{self, Incoming};
use lsp_server::{ErrorCode, RequestId};
use std::collections::VecDeque;
use std::io::BufRead;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// How long work may go on once the client has said that it is leaving.
const GRACE: Duration = Duration::from_secs(3);

pub(super) struct Inbox {
    state: Mutex<State>,
    arrival: Condvar,
    finish: Condvar,
    /// It stops the work in hand.
    cancel: Arc<AtomicBool>,
}

#[derive(Default)]
struct State {
    waiting: VecDeque<Incoming>,
    /// How many of those change a text.
    changes: usize,
    work: Work,
    is_closed: bool,
    /// Whether the session has ended.
    is_finished: bool,
    /// Whether an `initialize` has come. A `shutdown` before that is refused.
    is_initialized: bool,
    /// Whether the client is leaving, and the grace is over.
    is_out_of_time: bool,
}

/// What the session is doing.
#[derive(Default, PartialEq)]
enum Work {
    #[default]
    Other,
    Request(RequestId),
    Diagnostics,
}

fn is_change(message: &Incoming) -> bool {
    matches!(message, Incoming::Notification(notification) if notification.method == "textDocument/didChange")
}

impl Inbox {
    /// The thread ends with its input. Nobody waits for it, since a read cannot be broken off.
    pub fn reading(mut input: Box<dyn BufRead + Send>, cancel: Arc<AtomicBool>) -> Arc<Self> {
        let inbox = Arc::new(Self {
            state: Mutex::default(),
            arrival: Condvar::new(),
            finish: Condvar::new(),
            cancel,
        });
        let own = inbox.clone();
        std::thread::spawn(move || {
            while let Ok(Some(message)) = framing::read(&mut input) {
                own.add(message);
            }
            own.lock().is_closed = true;
            own.arrival.notify_one();
            own.cancel_soon();
        });
        inbox
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A script may have sent its last requests just before, and still wants their answers.
    fn cancel_soon(self: &Arc<Self>) {
        let inbox = self.clone();
        std::thread::spawn(move || {
            let waited = inbox.finish.wait_timeout_while(inbox.lock(), GRACE, |state| !state.is_finished);
            let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
            state.is_out_of_time = true;
            inbox.cancel.store(true, Ordering::Relaxed);
        });
    }

    pub fn finish(&self) {
        self.lock().is_finished = true;
        self.finish.notify_all();
    }

    fn add(self: &Arc<Self>, message: Incoming) {
        let mut state = self.lock();
        match &message {
            Incoming::Notification(notification) if notification.method == "$/cancelRequest" => {
                if let Ok(id) = serde_json::from_value(notification.params["id"].clone()) {
                    self.cancel_request(&mut state, id);
                }
                return;
            }
            Incoming::Request(request) if request.method == "shutdown" && state.is_initialized => self.cancel_soon(),
            Incoming::Request(request) if request.method == "initialize" => state.is_initialized = true,
            _ if is_change(&message) => {
                state.changes += 1;
                self.cancel.fetch_or(state.work == Work::Diagnostics, Ordering::Relaxed);
            }
            _ => {}
        }
        state.waiting.push_back(message);
        self.arrival.notify_one();
    }

    /// A request that still waits is answered in its turn, with an error.
    fn cancel_request(&self, state: &mut State, id: RequestId) {
        let is_meant = |message: &&mut Incoming| matches!(message, Incoming::Request(request) if request.id == id);
        if let Some(waiting) = state.waiting.iter_mut().find(is_meant) {
            *waiting = Incoming::Refused {
                id: Some(id),
                code: ErrorCode::RequestCanceled,
                why: CANCELLED.to_owned(),
            };
        } else if state.work == Work::Request(id) {
            self.cancel.store(true, Ordering::Relaxed);
        }
    }

    fn start(&self, state: &mut State, work: Work) {
        state.work = work;
        self.cancel.store(state.is_out_of_time, Ordering::Relaxed);
    }

    /// Waits for the next message. There is none once the input has ended.
    pub fn take(&self) -> Option<Incoming> {
        let is_idle = |state: &mut State| state.waiting.is_empty() && !state.is_closed;
        let mut state = self
            .arrival
            .wait_while(self.lock(), is_idle)
            .unwrap_or_else(PoisonError::into_inner);
        let message = state.waiting.pop_front()?;
        state.changes -= usize::from(is_change(&message));
        let work = if let Incoming::Request(request) = &message {
            Work::Request(request.id.clone())
        } else {
            Work::Other
        };
        self.start(&mut state, work);
        Some(message)
    }

    /// Returns whether to find diagnostics now. They would be stale if an edit waits. And one request that waits goes
    /// before them, since a person waits for that, unless they `have_waited` for one already.
    pub fn start_diagnostics(&self, have_waited: bool) -> bool {
        let mut state = self.lock();
        let is_urgent = |next: &Incoming| !matches!(next, Incoming::Request(request) if request.method == "shutdown");
        let is_due = state.changes == 0 && (have_waited || !state.waiting.front().is_some_and(is_urgent));
        if is_due {
            self.start(&mut state, Work::Diagnostics);
        }
        is_due
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }
}

pub(super) const CANCELLED: &str = "the request was cancelled";
