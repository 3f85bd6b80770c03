//! What a bundle carries: each option with a NUL after it, one more NUL, and then a `.vmb` file.

use vm_bytecode::MAX_FILE_BYTES;

/// No command line has that many options.
pub(super) const MAX_PAYLOAD_BYTES: usize = MAX_FILE_BYTES + (16 << 20);

pub(super) struct Payload<'a> {
    /// As on the command line of `vmexec`, such as `--workers=2`.
    pub(super) options: Vec<&'a str>,
    pub(super) bytecode: &'a [u8],
}

impl<'a> Payload<'a> {
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let options = self.options.iter().flat_map(|option| [option.as_bytes(), b"\0"]);
        Vec::from_iter(options.chain([b"\0", self.bytecode])).concat()
    }

    pub(super) fn from_bytes(mut rest: &'a [u8]) -> Option<Self> {
        let mut options = Vec::new();
        loop {
            let end = rest.iter().position(|&byte| byte == 0)?;
            let option = str::from_utf8(&rest[..end]).ok()?;
            rest = &rest[end + 1..];
            if option.is_empty() {
                return Some(Self { options, bytecode: rest });
            }
            options.push(option);
        }
    }
}
