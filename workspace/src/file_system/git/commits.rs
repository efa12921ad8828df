//! Finds the commit that a revision names.

use std::path::Path;

use super::GitError;
use super::program::{git, line};

/// The hash of the commit, or `None` for the `HEAD` of a repository that has no commit yet.
/// `A...B` is the latest commit that both have.
pub(super) fn find(root: &Path, revision: &str) -> Result<Option<String>, GitError> {
    let or_head = |name| Some(name).filter(|it: &&str| !it.is_empty()).unwrap_or("HEAD");
    let names = revision.split_once("...").map_or([revision; 2], |(a, b)| [a, b].map(or_head));
    let (one, other) = (hash(root, names[0])?, hash(root, names[1])?);
    let found = match (one, other) {
        (_, None) if names[1] == "HEAD" && (names[0] == "HEAD" || is_empty(root)?) => {
            return Ok(None);
        }
        (Some(one), Some(other)) if one == other => Ok(one),
        (Some(one), Some(other)) => line(root, &["merge-base", &one, &other])
            .map_err(|_| GitError::Failed("the two have no commit in common".to_owned())),
        _ => Err(GitError::NoSuchRevision),
    };
    if found.is_err() && line(root, &["rev-parse", "--is-shallow-repository"])? == "true" {
        return Err(GitError::NotInShallowClone);
    }
    found.map(Some)
}

fn is_empty(root: &Path) -> Result<bool, GitError> {
    Ok(line(root, &["rev-list", "--max-count=1", "--all"])?.is_empty())
}

/// The name goes through standard input, where Git cannot take it for an option.
fn hash(root: &Path, name: &str) -> Result<Option<String>, GitError> {
    let question = format!("{}^{{commit}}\n", name.replace('\n', " "));
    let answer = git(root, &["cat-file", "--batch-check"], question.as_bytes())?;
    Ok(match Vec::from_iter(String::from_utf8_lossy(&answer).split_whitespace())[..] {
        [hash, "commit", size] if size.parse::<u64>().is_ok() => Some(hash.to_owned()),
        _ => None,
    })
}
