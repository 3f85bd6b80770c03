//! The bytes by which an executable knows whether it is a bundle, and where its payload is.
#![expect(unsafe_code, reason = "the compiler knows of neither the slot's value nor the payload")]

use std::io::{self, ErrorKind};
use std::ptr;

/// The four fields of a [`Slot`], as they lie in the file.
type Fields = [[u8; 8]; 4];

/// Makes the slot's bytes occur only once in the file.
const MARK: [u8; 8] = *b"\x89VMslot\xfe";

/// The length in `vmexec` itself. It is not 0, so that wiping a bundle's slot does not make it one.
const VACANT: u64 = 0x9e37_79b9_7f4a_7c15;

static OWN: Fields = Slot { distance: 0, length: VACANT, checksum: 0 }.fields();

#[derive(Clone, Copy)]
pub(crate) struct Slot {
    /// From the slot to the payload, in memory. It holds wherever the executable is loaded.
    distance: u64,
    length: u64,
    checksum: u64,
}

impl Slot {
    pub(super) fn new(payload: &[u8], distance: u64) -> Self {
        Self { distance, length: payload.len() as u64, checksum: crc32fast::hash(payload).into() }
    }

    /// That of the running executable, if it is a bundle.
    pub(crate) fn filled() -> Option<Self> {
        let [_, distance, length, checksum] = own_fields().map(u64::from_le_bytes);
        (length != VACANT).then_some(Self { distance, length, checksum })
    }

    /// Where the running executable's slot is in `file`, if that is a copy of it.
    pub(super) fn find_own(file: &[u8]) -> Option<usize> {
        memchr::memmem::find(file, own_fields().as_flattened())
    }

    pub(super) fn write_at(self, file: &mut [u8], offset: usize) {
        file[offset..][..size_of::<Fields>()].copy_from_slice(self.fields().as_flattened());
    }

    const fn fields(self) -> Fields {
        [MARK, self.distance.to_le_bytes(), self.length.to_le_bytes(), self.checksum.to_le_bytes()]
    }

    /// The payload, unless it is missing or damaged.
    ///
    /// The system does the copying, and refuses memory that is not there. Touching it would be a
    /// crash, if the file has been cut short or has lost the section.
    pub(super) fn payload(self, longest: usize) -> io::Result<Option<Vec<u8>>> {
        let Some(length) =
            usize::try_from(self.length).ok().filter(|it| (1..=longest).contains(it))
        else {
            return Ok(None);
        };
        let mut payload = Vec::new();
        payload.try_reserve_exact(length).map_err(|_| ErrorKind::OutOfMemory)?;
        payload.resize(length, 0);
        let address = (&raw const OWN).expose_provenance().wrapping_add(self.distance as usize);
        let is_whole = copy_from(ptr::with_exposed_provenance(address), &mut payload)?
            && u64::from(crc32fast::hash(&payload)) == self.checksum;
        Ok(is_whole.then_some(payload))
    }
}

fn own_fields() -> Fields {
    // SAFETY: it is a static. A plain read would be replaced by the value in this source.
    unsafe { ptr::read_volatile(&raw const OWN) }
}

/// Fills `rest` from the memory at `source`, and tells whether all of that could be read.
#[cfg(unix)]
fn copy_from(mut source: *const u8, mut rest: &mut [u8]) -> io::Result<bool> {
    use std::io::Read;
    use std::os::fd::AsRawFd;

    let (mut reader, writer) = io::pipe()?;
    // Then a write takes as much as fits.
    rustix::io::ioctl_fionbio(&writer, true)?;
    while !rest.is_empty() {
        // SAFETY: the call only reads the memory, and fails for any that it cannot.
        let written = unsafe { libc::write(writer.as_raw_fd(), source.cast(), rest.len()) };
        let Ok(count @ 1..) = usize::try_from(written) else { return Ok(false) };
        reader.read_exact(&mut rest[..count])?;
        (source, rest) = (source.wrapping_add(count), &mut rest[count..]);
    }
    Ok(true)
}

#[cfg(windows)]
fn copy_from(source: *const u8, copy: &mut [u8]) -> io::Result<bool> {
    use windows_sys::Win32::System::Diagnostics::Debug::ReadProcessMemory;
    use windows_sys::Win32::System::Threading::GetCurrentProcess;

    let (target, length) = (copy.as_mut_ptr().cast(), copy.len());
    // SAFETY: the call writes only to `copy`, and fails for memory that it cannot read.
    let result = unsafe {
        ReadProcessMemory(GetCurrentProcess(), source.cast(), target, length, ptr::null_mut())
    };
    Ok(result != 0)
}
