//! The commands that move the cursor, or act where it is.

use vm_bytecode::Address;
use vm_debug::listing::{Row, Sheet};
use vm_debug::travel::Timeline;

use super::{Debugger, Pane};

impl Debugger<'_> {
    pub(super) fn turn_to(&mut self, address: Address) {
        let text_row = self.listing.text_row(address).filter(|_| !self.prefers_code);
        self.cursor = text_row.unwrap_or(Row { sheet: Sheet::Code, index: address as usize });
    }

    pub(super) fn address_at_cursor(&self) -> Option<Address> {
        self.listing.code_from(self.cursor)?.1.first().copied()
    }

    pub(super) fn toggle_code(&mut self) {
        let own = self.timeline.session().thread(self.thread, 0..0).map(|view| view.address);
        let is_at_cursor = |&address: &Address| {
            self.listing.index_on(self.cursor.sheet, address) == Some(self.cursor.index)
        };
        let address =
            own.filter(is_at_cursor).or_else(|| self.address_at_cursor()).or(own).unwrap_or(0);
        let wants_code = self.cursor.sheet != Sheet::Code;
        if wants_code || self.listing.text_row(address).is_some() {
            self.prefers_code = wants_code;
            self.turn_to(address);
        } else {
            self.message = "There is no source text for this code; `vmasm -g` keeps it.".to_owned();
        }
        self.pane = Pane::Source;
    }

    pub(super) fn file_at_cursor(&self) -> usize {
        match self.cursor.sheet {
            Sheet::Text(file) => file,
            Sheet::Code => {
                let address = (self.cursor.index as Address)
                    .min(self.listing.program.end().saturating_sub(1));
                self.listing.position(address).map_or(0, |position| position.file as usize)
            }
        }
    }

    pub(super) fn turn_to_file(&mut self, by: isize) {
        let count = self.listing.files.len().cast_signed();
        if count < 2 {
            self.message = "There is no other source file.".to_owned();
            return;
        }
        let file = (self.file_at_cursor().cast_signed() + by).rem_euclid(count) as usize;
        match self.listing.first_address(file, 0) {
            Some(address) => self.turn_to(address),
            None => self.cursor = Row { sheet: Sheet::Text(file), index: 0 },
        }
    }

    pub(super) fn scroll_by(&mut self, rows: isize) {
        let moved =
            |index: usize, len: usize| index.saturating_add_signed(rows).min(len.saturating_sub(1));
        match self.pane {
            Pane::Source => {
                self.cursor.index = moved(self.cursor.index, self.listing.len(self.cursor.sheet))
            }
            Pane::Threads => {
                self.look_at(self.threads[moved(self.thread_index(), self.threads.len())])
            }
            // It is counted from the end.
            Pane::Output => self.scroll = self.scroll.saturating_add_signed(-rows),
            _ => self.scroll = self.scroll.saturating_add_signed(rows),
        }
    }

    pub(super) fn toggle_breakpoint(&mut self) {
        self.pane = Pane::Source;
        let Some((row, mut addresses)) = self.listing.code_from(self.cursor) else {
            self.message = "There is no code on this line or after it.".to_owned();
            return;
        };
        self.cursor = row;
        let place = match row.sheet {
            Sheet::Text(_) => self.listing.place(addresses[0]),
            Sheet::Code => format!("address {}", row.index),
        };
        let Timeline { stops, line_starts, .. } = &mut self.timeline;
        let cleared = addresses.iter().filter(|address| stops.breakpoints.remove(address)).count();
        if cleared == 0 {
            addresses.retain(|&address| row.sheet == Sheet::Code || line_starts.contains(address));
            stops.breakpoints.extend(addresses);
        }
        self.message =
            format!("Breakpoint {} at {place}.", if cleared == 0 { "set" } else { "cleared" });
    }
}
