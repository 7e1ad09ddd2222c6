//! Typed keys, by which the crate reads its settings. A mistyped one does not compile.

use std::marker::PhantomData;

use super::{Fallback, Kind, Setting, Settings};
use crate::types::Time;

/// A setting whose value is read as a `T`.
pub(crate) struct Key<T> {
    pub setting: Setting,
    value: PhantomData<fn() -> T>,
}

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Key<T> {}

impl<T: Typed> Key<T> {
    /// In a constant, this fails to compile unless a `T` can hold every value of the setting.
    pub const fn new(setting: Setting) -> Key<T> {
        let fits = match (T::SHAPE, setting.kind) {
            (Shape::Whole(limit), Kind::Integer(_, most) | Kind::Level(_, most, _)) => {
                most <= limit
            }
            (Shape::Choice(count), Kind::Choice(words)) => words.len() == count,
            (Shape::Time, Kind::Seconds(..))
            | (Shape::Number, Kind::Number(..) | Kind::Integer(..))
            | (Shape::Flag, Kind::Flag)
            | (Shape::Text, Kind::Text(..)) => true,
            _ => false,
        };
        assert!(fits, "the key's type does not suit its setting");
        Key { setting, value: PhantomData }
    }

    /// The setting with another default, for the list of a protocol or scenario that differs.
    pub const fn or(self, default: f64) -> Setting {
        self.setting.or(default)
    }

    /// The same with a default that follows other settings; `how` says how.
    pub const fn or_following(self, how: &'static str, rule: fn(&Settings) -> f64) -> Setting {
        Setting { default: Fallback::Follows(how, rule), ..self.setting }
    }
}

/// Which settings a type can hold.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Time,
    Number,
    /// Whole numbers up to this.
    Whole(f64),
    Flag,
    /// So many words.
    Choice(usize),
    #[cfg_attr(not(feature = "trace"), allow(dead_code))]
    Text,
}

/// A type that a [`Key`] can have.
pub(crate) trait Typed {
    const SHAPE: Shape;
}

/// One of those whose values are held as numbers.
pub(crate) trait Numeric: Typed {
    fn from_number(number: f64) -> Self;
}

#[cfg(feature = "trace")]
impl Typed for String {
    const SHAPE: Shape = Shape::Text;
}

macro_rules! numeric {
    ($($type:ty: $shape:expr, $convert:expr;)*) => {$(
        impl Typed for $type {
            const SHAPE: Shape = $shape;
        }
        impl Numeric for $type {
            fn from_number(number: f64) -> Self {
                $convert(number)
            }
        }
    )*};
}

numeric! {
    Time: Shape::Time, |seconds| Time::from_secs_f64(seconds).unwrap_or(Time::MAX);
    f64: Shape::Number, std::convert::identity;
    bool: Shape::Flag, |number| number != 0.0;
    u8: Shape::Whole(u8::MAX as f64), |number| number as u8;
    u32: Shape::Whole(u32::MAX as f64), |number| number as u32;
    u64: Shape::Whole(u64::MAX as f64), |number| number as u64;
    i64: Shape::Whole(i64::MAX as f64), |number| number as i64;
    usize: Shape::Whole(usize::MAX as f64), |number| number as usize;
}

/// Declares a list of settings and a [`Key`] for each, so that no key is left out of its list.
macro_rules! settings {
    (
        $(#[$doc:meta])*
        $visibility:vis const $list:ident = [$($key:ident: $type:ty = $setting:expr,)*];
    ) => {
        $(
            pub(crate) const $key: $crate::types::settings::Key<$type> =
                $crate::types::settings::Key::new($setting);
        )*
        $(#[$doc])*
        $visibility const $list: &[$crate::types::Setting] = &[$($key.setting),*];
    };
}
pub(crate) use settings;

/// Declares an enum whose variants a setting names. `KIND` is that setting's kind.
macro_rules! choice {
    (
        $(#[$doc:meta])*
        $visibility:vis enum $name:ident { $($(#[$about:meta])* $variant:ident = $word:literal,)* }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $visibility enum $name {
            $($(#[$about])* $variant,)*
        }

        impl $name {
            const KIND: $crate::types::settings::Kind =
                $crate::types::settings::Kind::Choice(&[$($word),*]);
        }

        impl $crate::types::settings::Typed for $name {
            const SHAPE: $crate::types::settings::Shape =
                $crate::types::settings::Shape::Choice([$($word),*].len());
        }

        impl $crate::types::settings::Numeric for $name {
            fn from_number(number: f64) -> Self {
                [$($name::$variant),*][number as usize]
            }
        }
    };
}
pub(crate) use choice;
