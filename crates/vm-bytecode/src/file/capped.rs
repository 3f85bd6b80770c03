//! Lists and strings that take memory only for what the file really holds, and that report it
//! when there is none.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Deserialize, Deserializer, Error, SeqAccess, Visitor};

use super::MAX_FILE_BYTES;

/// The message by which the loader knows that the system refused memory.
pub(super) const OUT_OF_MEMORY: &str = "out of memory";

/// Deserializes a list of at most `LIMIT` items. Memory is taken only as items arrive.
pub(crate) fn capped<'de, D: Deserializer<'de>, T: Deserialize<'de>, const LIMIT: usize>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    deserializer.deserialize_seq(Capped::<T, T, LIMIT>(PhantomData))
}

/// [`capped`], for a list of strings or of byte strings.
pub(crate) fn capped_texts<'de, D: Deserializer<'de>, T, const LIMIT: usize>(
    deserializer: D,
) -> Result<Vec<T>, D::Error>
where
    Text<T>: Deserialize<'de>,
{
    deserializer.deserialize_seq(Capped::<Text<T>, T, LIMIT>(PhantomData))
}

/// Deserializes a string. Asked for a `String`, bincode would allocate its claimed length first.
pub(crate) fn text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    Text::deserialize(deserializer).map(Item::into_item)
}

pub(crate) fn optional_text<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<String>, D::Error> {
    Ok(Option::<Text<String>>::deserialize(deserializer)?.map(Item::into_item))
}

pub(crate) struct Text<T>(T);

impl<'de> Deserialize<'de> for Text<String> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(Copied).map(Self)
    }
}

impl<'de> Deserialize<'de> for Text<Vec<u8>> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        capped::<D, u8, MAX_FILE_BYTES>(deserializer).map(Self)
    }
}

/// What is read in the place of a `T`.
trait Item<T> {
    fn into_item(self) -> T;
}

impl<T> Item<T> for T {
    fn into_item(self) -> T {
        self
    }
}

impl<T> Item<T> for Text<T> {
    fn into_item(self) -> T {
        self.0
    }
}

struct Copied;

impl Visitor<'_> for Copied {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<String, E> {
        let mut copy = String::new();
        copy.try_reserve_exact(text.len()).map_err(|_| E::custom(OUT_OF_MEMORY))?;
        Ok(copy + text)
    }
}

struct Capped<Read, T, const LIMIT: usize>(PhantomData<(Read, T)>);

impl<'de, Read: Deserialize<'de> + Item<T>, T, const LIMIT: usize> Visitor<'de>
    for Capped<Read, T, LIMIT>
{
    type Value = Vec<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a list of at most {LIMIT} items")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Vec<T>, A::Error> {
        if let Some(claimed) = list.size_hint().filter(|&claimed| claimed > LIMIT) {
            return Err(A::Error::invalid_length(claimed, &self));
        }
        let mut items = Vec::new();
        while let Some(item) = list.next_element::<Read>()? {
            items.try_reserve(1).map_err(|_| A::Error::custom(OUT_OF_MEMORY))?;
            items.push(item.into_item());
        }
        Ok(items)
    }
}
