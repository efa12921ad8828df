//! Renames a symbol, or says why that would change what the protocols mean.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use mpst_analysis::{
    Analysis, CRASH, Code, Diagnostic, Edit, FileId, Name, NameKind, Usage, apply_edits,
};
use mpst_syntax::{Span, Token, TokenKind, is_keyword};

use crate::symbols::{FileRef, FileSet, FileSpan, Mention, Protocols, Symbol, UNDECLARED};

/// These keywords are also everyday names for a message.
const LABEL_KEYWORDS: [&str; 2] = ["data", "type"];

/// Why there is no rename.
#[non_exhaustive]
pub struct Refusal {
    pub reason: String,
    /// What stands in the way, in the text as it is now.
    pub place: Option<FileSpan>,
}

impl Refusal {
    pub fn at(file: FileRef, span: Span, reason: String) -> Self {
        Self { reason, place: Some(FileSpan { file, span }) }
    }
}

impl From<String> for Refusal {
    fn from(reason: String) -> Self {
        Self { reason, place: None }
    }
}

/// Fails if `symbol` cannot be renamed to anything.
pub fn prepare(symbol: &Symbol) -> Result<(), Refusal> {
    let (name, kind) = (&symbol.name, symbol.origin.kind());
    let is_declared = symbol.mentions.iter().any(|it| it.usage == Usage::Declaration);
    let reason = if name == CRASH {
        format!("`{CRASH}` cannot be renamed: it marks what a role does when its peer has crashed")
    } else if kind == NameKind::Module {
        "a module is named after its file: rename the file, or import it with `as`".to_owned()
    } else if symbol.origin.usage == Usage::SelfKeyword {
        format!("`self` is a keyword: rename `{name}` where it is spelt out")
    } else if !is_declared && !UNDECLARED.contains(&kind) && kind != NameKind::Constant {
        format!("`{name}` is not declared, so there is nothing to rename")
    } else {
        return Ok(());
    };
    Err(reason.into())
}

/// Fails if `symbol` cannot be called `new`, whatever else the files hold.
pub fn check_name(symbol: &Symbol, new: &str) -> Result<(), Refusal> {
    let is_word = matches!(mpst_syntax::parse(new).tokens(), [it] if it.kind == TokenKind::Name);
    let is_label = symbol.origin.kind() == NameKind::Label;
    // `passive` is a keyword only before `role`, where no name stands.
    let is_everyday = new == "passive" || (is_label && LABEL_KEYWORDS.contains(&new));
    let reason = if !is_word {
        format!("`{}` is not a name: use letters, digits, `_` and `'`", one_line(new))
    } else if new == CRASH {
        format!("nothing can be renamed to `{CRASH}`: it marks what a role does on a peer's crash")
    } else if is_keyword(new) && !is_everyday {
        format!("`{new}` is a keyword")
    } else {
        return Ok(());
    };
    Err(reason.into())
}

fn one_line(text: &str) -> String {
    text.replace('\n', "\\n").replace('\r', "\\r")
}

pub struct Rename<'a> {
    files: &'a FileSet<'a>,
    symbol: &'a Symbol,
    new: &'a str,
    /// What is replaced in each file, in order.
    pub edits: BTreeMap<FileRef, Vec<Span>>,
}

impl<'a> Rename<'a> {
    pub fn new(files: &'a FileSet<'a>, symbol: &'a Symbol, new: &'a str) -> Self {
        let mut edits = BTreeMap::<FileRef, Vec<Span>>::new();
        let places = spelt_out(symbol).map(|it| it.place).chain(symbol.in_compound_names(files));
        for place in BTreeSet::from_iter(places) {
            edits.entry(place.file).or_default().push(place.span);
        }
        Self { files, symbol, new, edits }
    }

    /// The text of `file` afterwards.
    pub fn text(&self, file: FileRef) -> String {
        let spans = self.edits.get(&file).into_iter().flatten();
        let edits = Vec::from_iter(spans.map(|&span| Edit::replace(span, self.new)));
        apply_edits(self.files.tree(file).text(), &edits)
    }

    /// Fails unless `after`, the same analyses of the edited texts, mean what they meant before.
    pub fn verify(&self, after: &FileSet) -> Result<(), Refusal> {
        // Mentions are compared by file id, which works only if each analysis read the same files.
        let mut pairs = self.files.analyses.iter().zip(&after.analyses);
        if pairs.all(|(old, new)| shape(old).eq(shape(new))) {
            self.compare_mentions(after)?;
            self.refuse_shadowing()?;
            self.compare_memberships(after)?;
            return self.compare_errors(after);
        }
        self.compare_errors(after)?;
        Err(format!("with `{}`, the files would be read differently", self.new).into())
    }

    /// If the new name clashes with another name or hides it, the symbol gains or loses a mention.
    fn compare_mentions(&self, after: &FileSet) -> Result<(), Refusal> {
        let (old, new) = (&self.symbol.name, self.new);
        let symbol_at = |place| {
            let FileSpan { file, span } = translate(place, self.files, after);
            Symbol::at(after, file, span.start)
        };
        let renamed = symbol_at(self.symbol.origin.place);
        let mentions = renamed.iter().flat_map(spelt_out);
        let now: BTreeSet<FileSpan> =
            mentions.map(|it| translate(it.place, after, self.files)).collect();
        let before: BTreeSet<FileSpan> = spelt_out(self.symbol).map(|it| it.place).collect();
        let (reason, &place) = if let Some(gained) = now.difference(&before).next() {
            let other = Symbol::at(self.files, gained.file, gained.span.start);
            let noun = other.map_or("used for something else", |it| noun(it.origin.kind()));
            (format!("`{new}` is already {noun}"), gained)
        } else if let Some(lost) = before.difference(&now).next() {
            (format!("`{new}` would mean something other than `{old}` does"), lost)
        } else {
            return Ok(());
        };
        Err(Refusal { reason, place: Some(place) })
    }

    /// An index variable may hide a constant or an outer variable without changing any mention, as
    /// in `foreach (Count:1..Count)`. The text then misleads its reader.
    fn refuse_shadowing(&self) -> Result<(), Refusal> {
        let kind = self.symbol.origin.kind();
        if !matches!(kind, NameKind::Variable | NameKind::Constant) {
            return Ok(());
        }
        for (&file, renamed) in &self.edits {
            let tree = self.files.tree(file);
            let scope = |name: Span| tree.statement_at(name.start).map_or(name, |it| it.span);
            let clashes = |other: &&Name| match (kind, other.kind) {
                _ if tree[other.span] != *self.new || self.new == self.symbol.name => false,
                (NameKind::Variable, NameKind::Variable) => {
                    let (own, theirs) = (scope(renamed[0]), scope(other.span));
                    own.contains(theirs) || theirs.contains(own)
                }
                (_, other) => {
                    other != kind && matches!(other, NameKind::Variable | NameKind::Constant)
                }
            };
            if let Some(other) = self.files.source_map(file).names().iter().find(clashes) {
                let reason = format!("`{}` is already {}", self.new, noun(other.kind));
                return Err(Refusal::at(file, other.span, reason));
            }
        }
        Ok(())
    }

    /// A local protocol that lost its global one would go unchecked, and without an error.
    fn compare_memberships(&self, after: &FileSet) -> Result<(), Refusal> {
        let (old, new) = (Protocols::new(self.files), Protocols::new(after));
        for ((place, old), (_, new)) in old.memberships().zip(new.memberships()) {
            if old != new.map(|representative| translate(representative, after, self.files)) {
                let name = &self.files.tree(place.file)[place.span];
                let reason = format!("`{name}` would become a part of another protocol");
                return Err(Refusal { reason, place: Some(place) });
            }
        }
        Ok(())
    }

    fn compare_errors(&self, after: &FileSet) -> Result<(), Refusal> {
        for (old, new) in self.files.analyses.iter().zip(&after.analyses) {
            let mut known = HashMap::<Code, usize>::new();
            errors(old).for_each(|error| *known.entry(error.code).or_default() += 1);
            for error in errors(new) {
                let left = known.entry(error.code).or_default();
                let added = || format!("the rename would add an error: {}", error.message);
                *left = left.checked_sub(1).ok_or_else(added)?;
            }
        }
        Ok(())
    }
}

fn noun(kind: NameKind) -> &'static str {
    match kind {
        NameKind::Role => "a role",
        NameKind::Loop => "a loop",
        NameKind::Protocol => "a protocol",
        NameKind::Declaration(_) => "a type or signature",
        NameKind::Parameter(_) => "a parameter",
        NameKind::Label => "a message label",
        NameKind::UndeclaredType => "a payload type",
        NameKind::Constant => "a constant",
        NameKind::Variable => "an index variable",
        NameKind::Alias | NameKind::Module => "a module",
        _ => "used for something else",
    }
}

fn spelt_out(symbol: &Symbol) -> impl Iterator<Item = &Mention> {
    symbol.mentions.iter().filter(|mention| mention.usage != Usage::SelfKeyword)
}

fn errors(analysis: &Analysis) -> impl Iterator<Item = &Diagnostic> {
    analysis.early_diagnostics().iter().filter(|diagnostic| diagnostic.is_error())
}

/// Each file with its number of tokens, which replacing one word by another does not change.
fn shape(analysis: &Analysis) -> impl Iterator<Item = (FileId, usize)> {
    analysis.sources().map(|(id, source)| (id, source.tree().tokens().len()))
}

/// The span in `to` of the token that has `span` in `from`, even inside an index. Both must have
/// the same [`shape`].
fn translate(FileSpan { file, span }: FileSpan, from: &FileSet, to: &FileSet) -> FileSpan {
    let (old, new) = (from.tree(file), to.tree(file));
    let pair = |olds: &[Token], news: &[Token]| {
        let index = olds.partition_point(|token| token.span.end <= span.start);
        Some((*olds.get(index)?, *news.get(index)?))
    };
    let inner = |&(was, is): &(Token, Token)| match was.span == span {
        true => None,
        false => pair(&old.tokens_inside(was), &new.tokens_inside(is)),
    };
    let innermost = std::iter::successors(pair(old.tokens(), new.tokens()), inner).last();
    let translated = |(was, is): (Token, Token)| {
        // A comment is one token, so its names are matched by their order in it.
        let [olds, news] = [from.source_map(file).names(), to.source_map(file).names()];
        let before =
            |names: &[Name], at: Span| names.partition_point(|it| it.span.start < at.start);
        let index = || before(news, is.span) + before(olds, span) - before(olds, was.span);
        let name = was.kind.is_trivia().then(|| news.get(index())).flatten();
        name.map_or(is.span, |name| name.span)
    };
    FileSpan { file, span: innermost.map_or(span, translated) }
}
