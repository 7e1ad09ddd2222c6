//! Uses every item of each release's Rust API. It only has to compile; `../check` tries each feature.

// A record is never run or edited, and may use what has since been deprecated.
#![allow(warnings, clippy::all)]

/// A type, which no coercion can turn into another.
struct Type<T>(std::marker::PhantomData<T>);

fn type_of<T>(_: &T) -> Type<T> {
    Type(std::marker::PhantomData)
}

mod release_861f6fb {
    include!("../../861f6fb/api.rs");
}

mod release_fe3483c {
    include!("../../fe3483c/api.rs");
}
