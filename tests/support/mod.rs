//! Runs the built binary on files in a scratch folder.

pub(crate) mod client;
pub(crate) mod edits;
pub(crate) mod markdown;
pub(crate) mod protocols;
pub(crate) mod round_trip;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// The path of the built `mpst-lsp`.
pub(crate) const BINARY: &str = env!("CARGO_BIN_EXE_mpst-lsp");

/// The root of the repository.
pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A scratch folder, removed when it is dropped.
pub(crate) struct Sandbox {
    root: PathBuf,
    _folder: TempDir,
}

impl Sandbox {
    /// A folder that holds `files`, each a relative path and its text.
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        let sandbox = Self { root: dunce::canonicalize(folder.path()).unwrap(), _folder: folder };
        for (name, text) in files {
            sandbox.write(name, text);
        }
        sandbox
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    /// Writes a file and the folders above it.
    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// What a UTF-8 file holds now.
    pub(crate) fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs the binary in this folder. `arguments` is split at spaces.
    pub(crate) fn run(&self, arguments: &str) -> Outcome {
        self.pipe(arguments, "")
    }

    /// The same, with `input` on standard input.
    pub(crate) fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
        Outcome::of(binary(self.root()).args(arguments.split_whitespace()), input.as_ref())
    }

    /// Runs the binary through `sh` under `limit`, which holds the arguments of `ulimit`.
    pub(crate) fn run_limited(&self, limit: &str, arguments: &str) -> Outcome {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!(r#"ulimit {limit} && exec "$0" {arguments}"#), BINARY]);
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Outcome::of(shell.current_dir(self.root()), b"")
    }
}

/// The binary, set to run in `folder` with all three streams piped.
pub(crate) fn binary(folder: &Path) -> Command {
    let mut command = Command::new(BINARY);
    command.current_dir(folder).env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command.env_remove("GITHUB_WORKSPACE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// What a finished run left.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Outcome {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Outcome {
    pub(crate) fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        Self {
            status: output.status.code().expect("ended by a signal"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }

    /// One text field of each diagnostic that `--format json` printed.
    #[track_caller]
    pub(crate) fn each(&self, field: &str) -> Vec<String> {
        let text = |diagnostic: &Value| diagnostic[field].as_str().unwrap().to_owned();
        self.json().as_array().unwrap().iter().map(text).collect()
    }
}

/// A valid protocol `P` whose calls repeat one long label ten thousand times.
pub(crate) fn too_large_to_write_out() -> String {
    let roles = "(reliable role A, reliable role B)";
    format!(
        "protocol P{roles} {{ {} }} aux protocol Q{roles} {{ {} from A to B; }}",
        "do Q(A, B);".repeat(10_000),
        "m".repeat(100_000)
    )
}

/// 2,048 messages from `A` to a role whose name has 600,000 letters.
pub(crate) fn long_name_in_every_message() -> String {
    let (long, messages) = ("x".repeat(600_000), "m from A to B;".repeat(2048));
    format!(
        "protocol P(reliable role A, reliable role {long}) {{ do Q(A, {long}); }}
         aux protocol Q(role A, role B) {{ {messages} }}"
    )
}
