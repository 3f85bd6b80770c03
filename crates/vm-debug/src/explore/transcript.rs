//! What a run wrote to one port, in bounded memory.

use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

const HEAD_BYTES: usize = 1 << 20;
const TAIL_BYTES: usize = 1 << 10;

/// Both ends of the output, and enough to compare the whole.
#[derive(Default)]
pub struct Transcript {
    /// The first bytes, and all of them unless there is a tail.
    pub head: Vec<u8>,
    /// The last bytes, as far as they are not in the head.
    pub tail: Vec<u8>,
    /// In bytes.
    pub length: u64,
    /// Of every byte.
    pub digest: u128,
}

impl Transcript {
    /// Keeps only as much of the start as of the end.
    pub(super) fn abridge(&mut self) {
        let mut rest = self.head.split_off(self.head.len().min(TAIL_BYTES));
        rest.append(&mut self.tail);
        self.tail = last_bytes(&rest).to_vec();
        self.head.shrink_to_fit();
    }
}

#[derive(Default)]
pub(super) struct Transcriber {
    transcript: Transcript,
    /// Only output that outgrows the head is hashed as it comes.
    hasher: Option<Box<Xxh3Default>>,
}

impl Transcriber {
    pub(super) fn add(&mut self, bytes: &[u8]) {
        let Transcript { head, tail, length, .. } = &mut self.transcript;
        *length += bytes.len() as u64;
        let (early, late) = bytes.split_at(bytes.len().min(HEAD_BYTES - head.len()));
        head.extend_from_slice(early);
        if late.is_empty() {
            return;
        }
        let hasher = self.hasher.get_or_insert_with(|| {
            let mut hasher = Box::<Xxh3Default>::default();
            hasher.update(head);
            hasher
        });
        hasher.update(late);
        tail.extend_from_slice(last_bytes(late));
        if tail.len() > 2 * TAIL_BYTES {
            tail.drain(..tail.len() - TAIL_BYTES);
        }
    }

    pub(super) fn finish(&mut self) -> Transcript {
        let Self { transcript, hasher } = std::mem::take(self);
        let digest = hasher.map_or_else(|| xxh3_128(&transcript.head), |hasher| hasher.digest128());
        Transcript { digest, tail: last_bytes(&transcript.tail).to_vec(), ..transcript }
    }
}

fn last_bytes(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.len().saturating_sub(TAIL_BYTES)..]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn transcribe(text: &[u8], piece: usize) -> Transcript {
        let mut transcriber = Transcriber::default();
        text.chunks(piece).for_each(|bytes| transcriber.add(bytes));
        transcriber.finish()
    }

    #[test]
    fn keeps_both_ends_and_a_digest_of_all_however_it_is_written() {
        let text = Vec::from_iter((0..HEAD_BYTES + 50_000).map(|index| (index % 251) as u8));
        for piece in [7, 1500, usize::MAX] {
            let mut transcript = transcribe(&text, piece);
            assert_eq!(
                (transcript.length, transcript.digest),
                (text.len() as u64, xxh3_128(&text))
            );
            assert!(transcript.head == text[..HEAD_BYTES] && transcript.tail == last_bytes(&text));
            transcript.abridge();
            assert!(transcript.head == text[..TAIL_BYTES] && transcript.tail == last_bytes(&text));
        }
    }
}
