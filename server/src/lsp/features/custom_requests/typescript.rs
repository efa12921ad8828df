//! Generates the extension's `requests.ts`, and fails if the one in the repository differs.

use std::collections::BTreeMap;
use std::{env, fs};

use mpst_codegen::Target;
use serde_json::json;
use tower_lsp::lsp_types::request::Request;
use ts_rs::{Config, TS, TypeVisitor};

use crate::lsp::features::{bad_runs, lenses};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../editors/vscode/src/requests.ts");

const HEADER: &str = r#"// What mpst-lsp adds to LSP. docs/lsp-reference.md describes it.
// Do not edit: `INSTA_UPDATE=always cargo test typescript` generates this from the server's types.
import { RequestType, RequestType0 } from "vscode-languageclient";
import type { Location, Range, TextDocumentIdentifier } from "vscode-languageclient";
"#;

pub(super) struct Module {
    config: Config,
    requests: String,
    /// The declaration of each type that the requests use, by its name.
    types: BTreeMap<String, String>,
}

impl Module {
    pub(super) fn declare<R: Request<Params: TS + 'static, Result: TS + 'static>>(&mut self) {
        self.visit::<R::Params>();
        self.visit::<R::Result>();
        let (params, result) = (R::Params::name(&self.config), R::Result::name(&self.config));
        let class = match params == <()>::name(&self.config) {
            true => format!("RequestType0<{result}, void>"),
            false => format!("RequestType<{params}, {result}, void>"),
        };
        let (name, method) = (R::METHOD.trim_start_matches("mpst/"), R::METHOD);
        self.requests += &format!("export const {name}Request = new {class}({method:?});\n");
    }
}

impl TypeVisitor for Module {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        T::visit_generics(self);
        // Built-in types have no file to be exported to, and need no declaration.
        if T::output_path().is_none() {
            return;
        }
        let (name, docs) = (T::ident(&self.config), T::docs().unwrap_or_default());
        let lines = T::decl(&self.config);
        let lines = Vec::from_iter(lines.lines().map(str::trim_end)).join("\n");
        if self.types.insert(name, format!("\n{docs}export {lines}\n")).is_none() {
            T::visit_dependencies(self);
        }
    }
}

fn generated() -> String {
    let config = Config::new().with_large_int("number");
    let mut module = Module { config, requests: String::new(), types: BTreeMap::new() };
    super::declare_all(&mut module);
    let (requests, types) = (module.requests, String::from_iter(module.types.into_values()));
    let targets = Vec::from_iter(Target::ALL.iter().map(|it| format!("{:?}", it.name())));
    let commands = lenses::LENSES.iter().map(|&(_, command)| command).chain([bad_runs::COMMAND]);
    format!(
        "{HEADER}\n{requests}\n\
         /** The commands that the server may name in a code lens or a code action. */\n\
         export const lensCommands = {};\n\n\
         export type Target = {};\n{types}",
        json!(Vec::from_iter(commands)),
        targets.join(" | "),
    )
}

#[test]
fn the_extension_has_the_types_of_the_server() {
    let expected = generated();
    if env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        fs::write(PATH, &expected).unwrap();
    }
    let is_current = fs::read_to_string(PATH).unwrap().lines().eq(expected.lines());
    assert!(is_current, "{PATH} is out of date: rerun with INSTA_UPDATE=always");
}
