//! One thread of a scene.

use serde::Serialize;
use tsify::Tsify;
use vm_bytecode::{Address, Reg};
use vm_debug::describe;
use vm_exec::{Frame, Session, ThreadView, Waiting};
use vm_report::verification::column_name;

use super::{Camera, Items, Variable};

/// The innermost so many are looked at.
const MOST_FRAMES: usize = 12;

#[derive(Serialize, Tsify)]
pub(super) struct Thread {
    name: String,
    state: ThreadState,
    /// The same in words, with what it waits for.
    activity: String,
    /// In the standard library, that of the program's own call. So it is with the next two.
    line: Option<u32>,
    code: String,
    variables: Vec<Variable>,
    /// The routines that it is in, the innermost first.
    calls: Items,
    stack: Items,
    mailbox: Items,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "lowercase")]
enum ThreadState {
    Next,
    Failing,
    Ready,
    Waiting,
    Stopped,
}

impl Camera<'_> {
    pub(super) fn thread(
        &self,
        session: &mut Session<'_>,
        view: &ThreadView,
        failing: &[i64],
    ) -> Thread {
        let (state, activity) = match &view.waiting {
            None => (ThreadState::Stopped, "has stopped".to_owned()),
            _ if failing.contains(&view.id) => (ThreadState::Failing, "fails here".to_owned()),
            _ if session.next_thread() == Some(view.id) => {
                (ThreadState::Next, "runs next".to_owned())
            }
            Some(Waiting::Nothing) if session.next_thread().is_none() => {
                (ThreadState::Ready, "ends with the run".to_owned())
            }
            Some(it @ Waiting::Nothing) => (ThreadState::Ready, describe::activity(it)),
            Some(it) => (ThreadState::Waiting, describe::activity(it)),
        };
        let frames = session.frames(view.id, MOST_FRAMES).filter(|_| view.waiting.is_some());
        let frames = frames.unwrap_or_default();
        let own = frames.iter().find(|frame| !self.listing.is_included(frame.address));
        let line = own.and_then(|frame| self.listing.position(frame.address)).map(|at| at.line);
        let code = line.and_then(|line| self.listing.lines(0).get(line.checked_sub(1)? as usize));
        let routines = frames.iter().filter_map(|frame| self.routine_name(frame.address));
        let first = Vec::from_iter(routines);
        let unseen = if frames.len() < MOST_FRAMES { 0 } else { view.call_depth + 1 - MOST_FRAMES };
        Thread {
            name: column_name(view.id),
            state,
            activity,
            line,
            code: code.map_or_else(String::new, |code| describe::clipped(code.trim())),
            variables: own.map_or_else(Vec::new, |frame| self.variables(session, view, frame)),
            calls: Items { length: if first.is_empty() { 0 } else { first.len() + unseen }, first },
            stack: Items::new(session, &view.stack, view.stack_depth),
            mailbox: Items::new(session, &view.mailbox, view.messages),
        }
    }

    fn routine_name(&self, address: Address) -> Option<String> {
        Some(format!(":{}", describe::clipped(&self.listing.routine(address)?.name)))
    }

    fn variables(&self, session: &Session<'_>, view: &ThreadView, frame: &Frame) -> Vec<Variable> {
        let Some(routine) = self.listing.routine(frame.address) else {
            // During a call into the library, the registers are the library's.
            let value =
                |it: Reg| (frame.address == view.address).then(|| view.registers[it.index()]);
            return self.registers.iter().map(|it| Variable::new(session, it, value(it))).collect();
        };
        let value =
            |name: &str| frame.variables.iter().find(|it| it.name == name).map(|it| it.value);
        let variables = routine.variables.iter().take(Frame::MOST_VARIABLES);
        variables.map(|it| Variable::new(session, &it.name, value(&it.name))).collect()
    }
}
