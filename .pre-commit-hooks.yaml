# These run the mpst-lsp on the PATH: pre-commit cannot install from a Cargo workspace.

- id: mpst-lsp
  name: Check protocols
  description: Checks every protocol, since a change to one file can break those that import it
  entry: mpst-lsp --check
  language: system
  pass_filenames: false
  always_run: true

- id: mpst-lsp-changed
  name: Check changed protocols
  description: Checks only the protocol files of the commit
  entry: mpst-lsp --check --force-exclude
  language: system
  files: (?i)\.(nu)?scr$
  require_serial: true

- id: mpst-lsp-fmt
  name: Format protocols
  description: Lays out the protocol files of the commit
  entry: mpst-lsp fmt --force-exclude
  language: system
  files: (?i)\.(nu)?scr$
  require_serial: true

- id: mpst-lsp-breaking
  name: Look for breaking changes
  description: Refuses a change after which a deployed role cannot stay
  entry: mpst-lsp breaking
  args: [--against, HEAD]
  language: system
  pass_filenames: false
  always_run: true
