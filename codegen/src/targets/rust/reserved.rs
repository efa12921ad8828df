//! Names that Rust, Cargo or the generated code have taken.

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

/// Crates and modules that the code names, and file names that Windows reserves for devices.
const MODULES: &str = "alloc core std serde serde_json tokio lib main payloads role roles runtime \
    aux con nul prn";

/// Package names that Cargo reserves.
const PACKAGES: &str = "build deps examples incremental proc_macro test";

/// The prelude, and what a role's file has besides its payloads and states.
const TYPES: &str = "AsMut AsRef AsyncFn AsyncFnMut AsyncFnOnce Box Clone Copy Debug Default \
    Deserialize DoubleEndedIterator Drop End Eq Err ExactSizeIterator Extend Fn FnMut FnOnce From \
    FromIterator Future Into IntoFuture IntoIterator Iterator Next None Ok Option Ord PartialEq \
    PartialOrd Result Self Send Serialize Sized Some Start String Sync ToOwned ToString TryFrom \
    TryInto Unpin Vec";

const NUMBERS: &str = "i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize f32 f64";

fn find(words: &'static str, name: &str) -> Option<&'static str> {
    words.split(' ').find(|word| word.eq_ignore_ascii_case(name))
}

pub(super) fn is_type(name: &str) -> bool {
    TYPES.split(' ').any(|word| word == name)
}

pub(super) fn is_keyword(name: &str) -> bool {
    find(KEYWORDS, name).is_some()
}

/// Letter case is ignored.
pub(super) fn is_module(name: &str) -> bool {
    let name = crate::targets::snake(name);
    let is_port = matches!(
        name.as_bytes(),
        [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']
    );
    is_keyword(&name) || is_port || name == "protocol" || find(MODULES, &name).is_some()
}

pub(super) fn suits_a_package(name: &str) -> bool {
    let library = name.replace('-', "_");
    library.starts_with(|first: char| first.is_ascii_lowercase())
        && library.bytes().all(|it| matches!(it, b'a'..=b'z' | b'0'..=b'9' | b'_'))
        && !library.contains("__")
        && (library == "protocol" || !is_module(&library))
        && find(PACKAGES, &library).is_none()
}

/// Rust's own type for a payload with this name, and a value of it.
pub(super) fn built_in(payload: &str) -> Option<(&'static str, &'static str)> {
    Some(match &*payload.to_ascii_lowercase() {
        "int" | "integer" | "long" => ("i64", "0"),
        "float" | "double" => ("f64", "0.0"),
        "bool" | "boolean" => ("bool", "false"),
        "string" | "str" => (STRING, "String::new()"),
        name => (find(NUMBERS, name)?, if name.starts_with('f') { "0.0" } else { "0" }),
    })
}

/// The one payload that keeps its name without an alias.
pub(super) const STRING: &str = "String";
