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
}

impl<T> Stream<T> {
    /// Asks nothing of the system yet.
    pub fn new(inner: T) -> Self {
        Self {
            inner,
            #[cfg(unix)]
            has_reader: None,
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

#[cfg(not(unix))]
impl<T: Read> Read for Stream<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer)
    }
}

#[cfg(not(unix))]
impl<T: Write> Write for Stream<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).inspect(|_| crate::signals::note_progress())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
