//! The calls that led a thread to where it stands, with the variables of each routine.

use vm_exec::{Call, Frame, ObjectKind, VariableView};

use crate::counted;
use crate::places::{Note, Places, Remark};
use crate::wording::shortened;

/// Of a routine that waits for a call, no more variables are shown.
const CALLER_VARIABLES: usize = 16;

/// Variables go on a further line after about this many bytes.
const ROW_WIDTH: usize = 80;

pub(super) struct Trail<'a> {
    /// The latest first.
    pub(super) calls: &'a [Call],
    pub(super) earlier_calls: usize,
    /// Where the thread stands, and then at each call.
    pub(super) frames: &'a [Frame],
    /// The thread to name with the variables, where several share the calls.
    pub(super) owner: Option<i64>,
}

impl Trail<'_> {
    pub(super) fn notes(&self, places: &Places<'_>) -> Vec<Note> {
        let mut notes = self.variables(0, Frame::MOST_VARIABLES, false);
        for (index, call) in self.calls.iter().enumerate() {
            let is_repeated = call.times > 1;
            let times =
                if is_repeated { format!(" ({} times)", call.times) } else { String::new() };
            notes.push(Note::new("called from", places.describe(call.address) + &times));
            notes.extend(self.variables(index + 1, CALLER_VARIABLES, is_repeated));
        }
        if self.earlier_calls > 0 {
            notes.push(Note::new("not shown", counted(self.earlier_calls, "earlier call")));
        }
        notes
    }

    /// For a thread in the standard library, the line of the user's own that led there.
    pub(super) fn library_entry(&self, places: &Places<'_>) -> Option<Remark> {
        self.frames.first().filter(|frame| places.is_in_library(frame.address))?;
        let call = self.calls.iter().find(|call| !places.is_in_library(call.address))?;
        Some((call.address, "called from here".to_owned()))
    }

    fn variables(&self, index: usize, most: usize, is_repeated: bool) -> Vec<Note> {
        let Some(frame) = self.frames.get(index) else { return Vec::new() };
        let hidden = frame.variables.len().saturating_sub(most) + frame.omitted;
        let rest = (hidden > 0).then(|| format!("and {hidden} more"));
        let mut rows: Vec<String> = Vec::new();
        for item in frame.variables.iter().take(most).map(binding).chain(rest) {
            match rows.last_mut() {
                Some(row) if row.len() + item.len() < ROW_WIDTH => row.extend([", ", &item]),
                _ => rows.push(item),
            }
        }
        let latest = if is_repeated { " (latest call)" } else { "" };
        let owner = self.owner.map(|id| format!(" of thread {id}")).unwrap_or_default();
        let heading = format!("  variables{owner}{latest}");
        rows.into_iter().map(|row| Note::new(&heading, row)).collect()
    }
}

/// `count = 3`, or for a handle `cells = array[10]`.
fn binding(variable: &VariableView) -> String {
    let name = shortened(&variable.name);
    match variable.object {
        // A number here would be taken for the one that tells channels apart.
        Some(object) if object.kind == ObjectKind::Channel => format!("{name} = channel"),
        Some(object) => format!("{name} = {}[{}]", object.kind, object.length),
        None => format!("{name} = {}", variable.value),
    }
}
