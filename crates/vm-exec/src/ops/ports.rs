//! Reading and writing ports.

use super::marking::find;
use super::{Core, Exit, Flow, Need};
use crate::port::{self, NoInteger, Port, STANDARD_OUTPUT, Scan, Unread, Written};
use crate::thread::Wait;
use crate::types::fault::{Cause, ObjectKind, Quantity};
use crate::types::outcome::Ending;

impl Core<'_> {
    pub(crate) fn print(&mut self, value: i64) -> Flow {
        let mut digits = itoa::Buffer::new();
        let digits = digits.format(value).as_bytes();
        let line = (0..digits.len() + 1).map(|index| digits.get(index).copied().unwrap_or(b'\n'));
        self.write(STANDARD_OUTPUT, line)
    }

    /// `puti`.
    pub(crate) fn put_integer(&mut self, port: i64, value: i64) -> Flow {
        self.put_text(port, itoa::Buffer::new().format(value).as_bytes())
    }

    /// `putb` to a leased port.
    #[inline(always)]
    pub(crate) fn try_put_byte(&mut self, port: i64, value: i64) -> Option<()> {
        let byte = u8::try_from(value).ok()?;
        self.ports.room(port, 1).map(|room| room[0] = byte)
    }

    /// `putb`.
    pub(crate) fn put_byte(&mut self, port: i64, value: i64) -> Flow {
        let byte = self.byte(Quantity::Byte, value)?;
        self.put_text(port, &[byte])
    }

    /// `puts` of a literal.
    pub(crate) fn put_text(&mut self, port: i64, text: &[u8]) -> Flow {
        self.write(port, text.iter().copied())
    }

    /// `puts` of a handle.
    pub(crate) fn put_buffer(&mut self, port: i64, handle: i64) -> Flow {
        let bytes = find!(self, readable_bytes(handle), Buffer | String)?;
        self.write(port, bytes.iter())
    }

    /// `write`.
    pub(crate) fn put_part(&mut self, port: i64, handle: i64, start: i64, count: i64) -> Flow {
        let bytes = find!(self, readable_bytes(handle), Buffer | String)?;
        let Some(part) = bytes.part(start, count) else {
            let kind = self.heap.kind_of(handle).unwrap_or(ObjectKind::Buffer);
            return Err(self.fault(Cause::Range { start, count, kind, length: bytes.len() }));
        };
        self.write(port, part.iter())
    }

    fn write(&mut self, port: i64, bytes: impl ExactSizeIterator<Item = u8>) -> Flow {
        let (length, max_bytes) = (bytes.len(), self.machine.ports.max_bytes);
        if let Some(room) = self.ports.room(port, length) {
            room.iter_mut().zip(bytes).for_each(|(place, byte)| *place = byte);
            self.charge_fuel(length / 8);
            return Ok(());
        }
        let written = match self.machine.ports.get(port) {
            Some(Port::Output(output)) => {
                self.ports.end_output_of(output);
                let enqueued =
                    |ticket| self.thread.set_wait(Wait::Output { port: output.number, ticket });
                let wants_lease = self.ports.wants_output();
                let written = output.write(bytes, self.id.slot(), max_bytes, wants_lease, enqueued);
                if let Ok(Written::AndLeased) = written {
                    self.ports.begin_output(port, output);
                }
                written
            }
            Some(Port::Capture(capture)) => {
                let mut kept = capture.0.lock();
                port::reserve(&mut kept, length, max_bytes)
                    .map(|()| kept.extend(bytes))
                    .map(|()| Written::Done)
            }
            Some(Port::Tap(look)) => {
                let piece = Vec::from_iter(bytes);
                let shown = port::guard(|| {
                    look(&piece);
                    Ok(Written::Done)
                });
                Ok(shown
                    .map_err(|error| self.end(Ending::PortFailed { port: port as u32, error }))?)
            }
            Some(Port::Discard) => Ok(Written::Done),
            Some(Port::Input(_)) | None => return Err(self.fault(Cause::NotWritable { port })),
        };
        let written = written.map_err(|limit| self.fault(Cause::Limit(limit)))?;
        self.charge_fuel(length / 8);
        match written {
            Written::Done | Written::AndLeased => Ok(()),
            Written::AndQueued => Err(Exit::Suspended),
            Written::Refused => Err(self.stall(Need::Solitude)),
        }
    }

    /// `getb`.
    pub(crate) fn get_port_byte(&mut self, port: i64) -> Flow<i64> {
        Ok(self.read(port, Unread::byte)?.map_or(-1, i64::from))
    }

    /// `read`.
    pub(crate) fn fill_buffer(&mut self, port: i64, handle: i64) -> Flow<i64> {
        let buffer = find!(self, writable_bytes(handle), Buffer)?;
        // How the input arrives must make no difference to a schedule.
        let least = if self.machine.has_schedule { buffer.len() } else { buffer.len().min(1) };
        let fill = |unread: &mut Unread| match unread.bytes(least, buffer.len()) {
            Scan::Found(bytes) => {
                buffer.fill_from(bytes);
                Scan::Found(bytes.len())
            }
            Scan::End => Scan::End,
            Scan::NeedsMore => Scan::NeedsMore,
        };
        let count = self.read(port, fill)?.unwrap_or(0);
        self.charge_fuel(count / 8);
        Ok(count as i64)
    }

    /// `geti`; nothing at the end.
    pub(crate) fn get_integer(&mut self, port: i64) -> Flow<Option<i64>> {
        let number = self.read(port, Unread::integer)?.transpose();
        number.map_err(|obstacle| {
            self.fault(match obstacle {
                NoInteger::Text(text) => Cause::NotAnInteger { port, text },
                NoInteger::Utf16 => Cause::Utf16Input { port },
            })
        })
    }

    fn read<T>(
        &mut self,
        port: i64,
        mut scan: impl FnMut(&mut Unread) -> Scan<T>,
    ) -> Flow<Option<T>> {
        let Some(Port::Input(input)) = self.machine.ports.get(port) else {
            return Err(self.fault(Cause::NotReadable { port }));
        };
        match self.ports.scan(input, &mut scan) {
            Scan::Found(found) => return Ok(Some(found)),
            Scan::End => return Ok(None),
            Scan::NeedsMore => {}
        }
        let mut state = input.state.lock();
        if !state.admits() {
            return Err(self.stall(Need::Solitude));
        }
        match input.scan(&mut state, scan) {
            Scan::Found(found) => {
                self.ports.begin_input(port, input, || state.lend());
                Ok(Some(found))
            }
            Scan::End => Ok(None),
            Scan::NeedsMore => {
                let ticket = state.waiters.push_uncharged(self.id.slot(), ());
                self.thread.set_wait(Wait::Input { port: input.number, ticket });
                self.ports.end_output();
                self.machine.ports.hurry();
                input.request_more(state);
                Err(Exit::Suspended)
            }
        }
    }
}
