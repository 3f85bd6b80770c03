//! Reading and writing that wait, also where a descriptor is inherited as non-blocking.
//!
//! That mode cannot just be turned off, since other processes share it.

use std::io::{self, Read, Write};

/// A standard stream or a file. Both commands read and write through nothing else.
#[derive(Debug)]
pub struct Stream<T> {
    inner: T,
    /// Whether another process takes what is written, once a long write has made that matter.
    #[cfg(unix)]
    has_reader: Option<bool>,
    #[cfg(windows)]
    is_console: Option<bool>,
    /// The first bytes of a character, which a console gets once the rest has come.
    #[cfg(windows)]
    unfinished: Vec<u8>,
}

impl<T> Stream<T> {
    /// Asks nothing of the system yet.
    pub fn new(inner: T) -> Self {
        Self {
            inner,
            #[cfg(unix)]
            has_reader: None,
            #[cfg(windows)]
            is_console: None,
            #[cfg(windows)]
            unfinished: Vec::new(),
        }
    }

    /// What it wraps.
    pub fn inner(&mut self) -> &mut T {
        &mut self.inner
    }
}

#[cfg(unix)]
mod unix {
    use std::io::{ErrorKind, IsTerminal};
    use std::os::fd::{AsFd, BorrowedFd};
    use std::thread;
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, poll};
    use rustix::fs::{FileType, fstat};

    use super::{Read, Stream, Write, io};
    use crate::signals;

    /// How often to try a device that `poll` does not serve, such as a terminal on macOS.
    const RETRY_INTERVAL: Duration = Duration::from_millis(10);

    impl<T: Read + AsFd> Read for Stream<T> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.when_ready(PollFlags::IN, |source| source.read(buffer))
        }
    }

    /// It goes straight to the descriptor, past any buffer of `T`'s.
    impl<T: AsFd> Write for Stream<T> {
        fn write(&mut self, mut bytes: &[u8]) -> io::Result<usize> {
            // A write returns only when all of it is taken. Short ones tell slow from stuck.
            if bytes.len() > libc::PIPE_BUF
                && *self.has_reader.get_or_insert_with(|| has_reader(self.inner.as_fd()))
            {
                bytes = &bytes[..libc::PIPE_BUF];
            }
            let count =
                self.when_ready(PollFlags::OUT, |sink| Ok(rustix::io::write(sink, bytes)?))?;
            signals::note_progress();
            Ok(count)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    impl<T: AsFd> Stream<T> {
        fn when_ready(
            &mut self,
            readiness: PollFlags,
            mut transfer: impl FnMut(&mut T) -> io::Result<usize>,
        ) -> io::Result<usize> {
            loop {
                match transfer(&mut self.inner) {
                    Err(error) if error.kind() == ErrorKind::Interrupted => {}
                    Err(error) if error.kind() == ErrorKind::WouldBlock => {
                        let mut watched = [PollFd::new(&self.inner, readiness)];
                        if poll(&mut watched, None).is_err()
                            || !watched[0].revents().contains(readiness)
                        {
                            thread::sleep(RETRY_INTERVAL);
                        }
                    }
                    result => return result,
                }
            }
        }
    }

    fn has_reader(sink: BorrowedFd<'_>) -> bool {
        match fstat(sink).map(|about| FileType::from_raw_mode(about.st_mode)) {
            Ok(FileType::Fifo | FileType::Socket) => true,
            Ok(FileType::CharacterDevice) => sink.is_terminal(),
            _ => false,
        }
    }
}

#[cfg(windows)]
mod windows {
    use std::io::{ErrorKind, IsTerminal};
    use std::mem;
    use std::os::windows::io::AsHandle;

    use windows_sys::Win32::Foundation::ERROR_PIPE_NOT_CONNECTED;

    use super::{Read, Stream, Write, io};

    impl<T: Read> Read for Stream<T> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.inner.read(buffer)
        }
    }

    impl<T: Write + AsHandle> Write for Stream<T> {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            if !*self.is_console.get_or_insert_with(|| self.inner.as_handle().is_terminal()) {
                return self.inner.write(bytes).map_err(with_usual_kind);
            }
            // A console takes only whole characters, and a program may write any bytes.
            let mut whole = [&mem::take(&mut self.unfinished), bytes].concat();
            self.unfinished = whole.split_off(whole.len() - unfinished_length(&whole));
            self.inner.write_all(String::from_utf8_lossy(&whole).as_bytes())?;
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            self.inner.flush().map_err(with_usual_kind)
        }
    }

    /// How many bytes at the end may yet become a character.
    fn unfinished_length(bytes: &[u8]) -> usize {
        let last = bytes.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let is_unfinished = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        if is_unfinished { last.len() } else { 0 }
    }

    /// The standard library knows only two of the three errors for a reader that has gone.
    fn with_usual_kind(error: io::Error) -> io::Error {
        match error.raw_os_error() == Some(ERROR_PIPE_NOT_CONNECTED.cast_signed()) {
            true => ErrorKind::BrokenPipe.into(),
            false => error,
        }
    }
}
