//! JSON values that are read as they stream past, within limits.

use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::formats::read::{number, terms};
use crate::problem::{Label, MAX_VARIABLES};

/// The most items in all the tuple labels of a file together.
const MAX_LABEL_PARTS: usize = 2 * MAX_VARIABLES;

/// Lets a visitor that carries state be passed where serde wants a seed.
#[derive(Clone, Copy)]
pub(super) struct Any<V>(pub V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Any<V> {
    type Value = V::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<V::Value, D::Error> {
        deserializer.deserialize_any(self.0)
    }
}

/// A number within the limit on weights.
#[derive(Clone, Copy)]
pub(super) struct Weight;

impl Visitor<'_> for Weight {
    type Value = f64;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a number")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<f64, E> {
        number::checked(value).map_err(E::custom)
    }

    fn visit_i64<E>(self, value: i64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_u64<E>(self, value: u64) -> Result<f64, E> {
        Ok(value as f64)
    }
}

/// A variable's index, within the limit on variables.
#[derive(Clone, Copy)]
pub(super) struct Index;

impl<'de> DeserializeSeed<'de> for Index {
    type Value = u32;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<u32, D::Error> {
        terms::index(deserializer.deserialize_any(Weight)?).map_err(de::Error::custom)
    }
}

/// A list of at most `limit` items.
pub(super) struct List<S> {
    pub item: S,
    pub limit: usize,
}

impl<'de, S: DeserializeSeed<'de> + Copy> Visitor<'de> for List<S> {
    type Value = Vec<S::Value>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let mut list = Vec::new();
        while let Some(item) = items.next_element_seed(self.item)? {
            if list.len() == self.limit {
                let cause = format!("the list is longer than the limit of {}", self.limit);
                return Err(de::Error::custom(cause));
            }
            list.push(item);
        }
        Ok(list)
    }

    fn visit_map<A: MapAccess<'de>>(self, _: A) -> Result<Self::Value, A::Error> {
        Err(de::Error::custom("expected a list, found an object"))
    }
}

/// A number, a string or a list of labels. The cell counts the items of lists.
#[derive(Clone, Copy)]
pub(super) struct Name<'a>(pub &'a Cell<usize>);

impl<'de> Visitor<'de> for Name<'_> {
    type Value = Label;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a label: a number, a string or a list")
    }

    fn visit_bool<E>(self, value: bool) -> Result<Label, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Label, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Label, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Label, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Label, E> {
        Ok(value.into())
    }

    fn visit_unit<E>(self) -> Result<Label, E> {
        Ok(Label::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Label, A::Error> {
        let mut parts = Vec::new();
        while let Some(part) = items.next_element_seed(Any(self))? {
            if self.0.replace(self.0.get() + 1) == MAX_LABEL_PARTS {
                let cause =
                    format!("the labels have more parts than the limit of {MAX_LABEL_PARTS}");
                return Err(de::Error::custom(cause));
            }
            parts.push(part);
        }
        parts.shrink_to_fit();
        Ok(parts.into())
    }
}

/// Any value, dropped. Unlike serde's own, it keeps to the limit on nesting.
pub(super) struct Skipped;

impl<'de> Deserialize<'de> for Skipped {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

impl<'de> Visitor<'de> for Skipped {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("any value")
    }

    fn visit_bool<E>(self, _: bool) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_i64<E>(self, _: i64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_u64<E>(self, _: u64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_f64<E>(self, _: f64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_str<E>(self, _: &str) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self, A::Error> {
        while entries.next_entry::<Self, Self>()?.is_some() {}
        Ok(self)
    }
}

/// The string under one key of an object. The rest is dropped.
pub(super) struct Member(pub &'static str);

impl<'de> Visitor<'de> for Member {
    type Value = Option<String>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
        let mut found = None;
        while let Some(key) = entries.next_key::<String>()? {
            match key == self.0 {
                true => found = entries.next_value_seed(PhantomData)?,
                false => entries.next_value::<Skipped>().map(drop)?,
            }
        }
        Ok(found)
    }
}

/// The labels in a bqm file, or its word on whether they come later.
pub(in crate::formats::read) enum Labels {
    Listed(Vec<Label>),
    Follow(bool),
}

impl<'de> Deserialize<'de> for Labels {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::Follow(false))
    }
}

impl<'de> Visitor<'de> for Labels {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list of labels")
    }

    fn visit_bool<E>(self, follow: bool) -> Result<Self, E> {
        Ok(Self::Follow(follow))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self, A::Error> {
        let parts = Cell::new(0);
        List { item: Any(Name(&parts)), limit: MAX_VARIABLES }.visit_seq(items).map(Self::Listed)
    }
}
