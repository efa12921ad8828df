//! The sizes that a group of protocols depends on, and their combinations.

use std::borrow::Cow;
use std::collections::VecDeque;

use indexmap::IndexMap;
use mpst_syntax::Span;
use mpst_syntax::ast::{Constant, Item, Term};

use super::arithmetic::{self, count};
use super::environment::values;
use super::template::Template;
use super::variables::index_names;
use crate::limits::Limit;
use crate::resolve::Program;
use crate::{Code, Diagnostic, FileId, Location, Sizes};

/// How many values are checked of a size that has no end.
const SAMPLES: usize = 4;

pub(super) struct Size<'a> {
    pub(super) key: String,
    /// Its file and its `const`, if it has one.
    declaration: Option<(FileId, &'a Constant)>,
    first_use: Location,
}

/// Why there is no combination.
pub(super) enum Failure {
    Fault(FileId, Box<Diagnostic>),
    Limit(Limit),
}

/// Files share a size by its name, so that a family fits the protocol that it is passed to. Only a
/// module's constant with one value is its own, and has the module's name before it.
pub(super) fn size_key<'a>(program: &Program, file: FileId, name: &'a str) -> Cow<'a, str> {
    match constant(program, file, name) {
        Some(constant) if is_private(file, constant) => {
            [&program[file].scope.type_prefix, name].concat().into()
        }
        _ => name.into(),
    }
}

fn is_private(file: FileId, constant: &Constant) -> bool {
    file != FileId::ROOT && constant.range.last.is_none()
}

/// The constants called `name`, in the order of their files.
fn constants<'a>(program: &'a Program, name: &str) -> impl Iterator<Item = (FileId, &'a Constant)> {
    let files = (0..program.files.len() as u32).map(FileId);
    files.filter_map(move |file| Some((file, constant(program, file, name)?)))
}

fn constant<'a>(program: &'a Program, file: FileId, name: &str) -> Option<&'a Constant> {
    match &program.tree(file).items()[program[file].scope.constants.get(name)?] {
        Item::Constant(constant) => Some(constant),
        _ => None,
    }
}

/// The `const` that gives `name` in `file` its values.
pub(in crate::resolve) fn declaration<'a>(
    program: &'a Program,
    file: FileId,
    name: &str,
) -> Option<(FileId, &'a Constant)> {
    let own = constant(program, file, name).filter(|it| it.range.last.is_none());
    let shared = || constants(program, name).find(|&(file, it)| !is_private(file, it));
    own.map(|own| (file, own)).or_else(shared)
}

/// The word `max` or `inf` that ends a constant's range.
pub(in crate::resolve) fn open_end(
    program: &Program,
    file: FileId,
    constant: &Constant,
) -> Option<Span> {
    let &[Term::Name(word)] = constant.range.last.as_ref()?.terms.as_slice() else { return None };
    let text = &program.tree(file)[word];
    (matches!(text, "max" | "inf") && program[file].scope.constants.get(text).is_none())
        .then_some(word)
}

/// The names in a protocol's indices that are no loop variables.
pub(super) fn free_names(template: &Template<'_>) -> impl Iterator<Item = Location> + use<> {
    let file = template.definition.file;
    let names = index_names(template.tree, template.protocol).into_iter();
    names.filter(|(_, variable)| variable.is_none()).map(move |(span, _)| Location { file, span })
}

/// The sizes of `templates`, each after those that its constant may use.
pub(super) fn find<'a>(program: &'a Program, templates: &[Template<'_>]) -> Vec<Size<'a>> {
    let mut uses = VecDeque::from_iter(templates.iter().flat_map(free_names));
    let mut sizes = IndexMap::new();
    while let Some(first_use @ Location { file, .. }) = uses.pop_front() {
        let name = program.text(first_use);
        sizes.entry(size_key(program, file, name)).or_insert_with_key(|key| {
            let declaration = declaration(program, file, name);
            if let Some((file, constant)) = declaration {
                let names = constant
                    .range
                    .names()
                    .filter(|&it| Some(it) != open_end(program, file, constant));
                uses.extend(names.map(|span| Location { file, span }));
            }
            Size { key: key.to_string(), declaration, first_use }
        });
    }
    let mut sizes = Vec::from_iter(sizes.into_values());
    sizes.sort_by_key(|size| size.declaration.map(|(file, constant)| (file, constant.span)));
    sizes
}

/// Every combination of `sizes`, the least first. `pinned` gives some just one value, and `least`
/// the first of those that are not declared. With `only_first`, the rest are left out.
pub(super) fn combinations(
    program: &Program,
    sizes: &[Size<'_>],
    (pinned, least): (&Sizes, &Sizes),
    only_first: bool,
) -> Result<Vec<Sizes>, Failure> {
    let mut combinations = vec![Sizes::new()];
    for size in sizes {
        let mut longer = Vec::new();
        for earlier in &combinations {
            let (first, length) = size.values(program, earlier, pinned, least)?;
            let length = if only_first { length.min(1) } else { length };
            if longer.len().saturating_add(length).saturating_mul(1 + sizes.len() / 16)
                > Limit::Sizes.amount()
            {
                return Err(Failure::Limit(Limit::Sizes));
            }
            let with =
                |value| earlier.clone().into_iter().chain([(size.key.clone(), value)]).collect();
            longer.extend(values((first, length)).map(with));
        }
        if let Some((file, constant)) = size.declaration.filter(|_| longer.is_empty()) {
            return Err(Failure::Fault(file, Box::new(no_value(&size.key, constant, pinned))));
        }
        combinations = longer;
    }
    Ok(combinations)
}

impl Size<'_> {
    pub(super) fn is_declared(&self) -> bool {
        self.declaration.is_some()
    }

    /// Whether it has more values than are checked.
    pub(super) fn is_sampled(&self, program: &Program) -> bool {
        self.declaration.is_none_or(|(file, constant)| open_end(program, file, constant).is_some())
    }

    /// The range of another file that gives this size other values, and is passed over. The
    /// analysed file's own constant decides for its modules, so only a sibling can be its rival.
    pub(super) fn rival(&self, program: &Program) -> Option<Location> {
        let (own, _) = self.declaration?;
        let competes = |&(file, constant): &(FileId, &Constant)| {
            let is_sibling = program[file].scope.type_prefix.is_empty();
            file != own && (is_sibling || (own != FileId::ROOT && !is_private(file, constant)))
        };
        let words = |at: Location| program.text(at).replace(char::is_whitespace, "");
        let others = constants(program, &self.key).filter(competes);
        let mut ranges =
            others.map(|(file, constant)| Location { file, span: constant.range.span });
        ranges.find(|&range| words(range) != words(self.location()))
    }

    /// Its range, or else its first use.
    pub(super) fn location(&self) -> Location {
        self.declaration.map_or(self.first_use, |(file, it)| Location { file, span: it.range.span })
    }

    /// The first value that is checked, and how many are.
    fn values(
        &self,
        program: &Program,
        earlier: &Sizes,
        pinned: &Sizes,
        least: &Sizes,
    ) -> Result<(i64, usize), Failure> {
        let pinned = pinned.get(&self.key).copied();
        let Some((file, constant)) = self.declaration else {
            let least = least.get(&self.key).copied().unwrap_or(1);
            return Ok(pinned.map_or((least, SAMPLES), |value| (value, 1)));
        };
        let tree = program.tree(file);
        let evaluate = |expression| {
            let value_of = |name: &str| earlier.get(&*size_key(program, file, name)).copied();
            let value = arithmetic::evaluate(tree, expression, value_of);
            value.map_err(|undefined| Failure::Fault(file, Box::new(undefined.diagnostic(tree))))
        };
        let (first, is_open) = (evaluate(&constant.range.first)?, self.is_sampled(program));
        let last = if is_open {
            i64::MAX
        } else {
            constant.range.last.as_ref().map_or(Ok(first), evaluate)?
        };
        Ok(match pinned {
            Some(value) => (value, usize::from((first..=last).contains(&value))),
            None if is_open => (first, count(first, last).min(SAMPLES)),
            None => (first, count(first, last)),
        })
    }
}

fn no_value(name: &str, constant: &Constant, pinned: &Sizes) -> Diagnostic {
    let fault = |message| Diagnostic::new(Code::InvalidIndex, constant.range.span, message);
    match pinned.get(name) {
        Some(value) => fault(format!("`{name}` cannot be {value}"))
            .label(format!("`{name}` is declared with these values"))
            .help("ask for one of them, or widen the range"),
        None => fault(format!("the range of `{name}` is empty"))
            .label("this has no value")
            .help("write the smaller number first"),
    }
}
