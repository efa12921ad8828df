//! `trace` on the logs of real programs: those of docs/trace.md, OpenTelemetry's SDK, and loggers.

use std::{env, fs};

use libtest_mimic::{Failed, Trial};
use serde_json::{Value, json};

use crate::support::markdown::{code_blocks, write_example};
use crate::support::{Outcome, Sandbox, repository};
use crate::user;

/// The path of a Python that has the SDK.
const VARIABLE: &str = "MPST_OPENTELEMETRY";

pub(crate) fn trials() -> Vec<Trial> {
    let trials = [
        Trial::test("trace::the_page_works_as_written", the_page_works_as_written),
        Trial::test("trace::an_export_of_the_sdk_is_read", an_export_of_the_sdk_is_read),
        Trial::test("trace::real_loggers_are_read_or_refused", real_loggers_are_read_or_refused),
    ];
    trials.map(|trial| trial.with_ignored_flag(env::var_os(VARIABLE).is_none())).into()
}

fn page() -> String {
    fs::read_to_string(repository().join("docs/trace.md")).unwrap()
}

fn the_page_works_as_written() -> Result<(), Failed> {
    let (page, sandbox, mut checks) = (page(), Sandbox::new(&[]), 0);
    for (language, block) in code_blocks(&page) {
        if let Some((name, text)) =
            block.strip_prefix("# file: ").and_then(|it| it.split_once('\n'))
        {
            sandbox.write(name, text);
        } else if language == "scribble" {
            write_example(&sandbox, block);
        } else if language == "console" {
            for turn in format!("\n{}", block.trim_end()).split("\n$ ").skip(1) {
                let (command, shown) = turn.split_once('\n').unwrap_or((turn, ""));
                let mut shell = user::program("sh", &sandbox)?;
                let outcome =
                    Outcome::of(shell.args(["-c", &format!("exec 2>&1; {command}")]), b"");
                let status = i32::from(shown.starts_with("error"));
                assert_eq!(
                    (outcome.stdout.trim_end(), outcome.status),
                    (shown, status),
                    "{command}"
                );
                checks += usize::from(command.starts_with("mpst-lsp trace"));
            }
        }
    }
    if checks < 3 { Err("the page checks too little".into()) } else { Ok(()) }
}

fn an_export_of_the_sdk_is_read() -> Result<(), Failed> {
    let settings = "[trace]\nfields.label = 'attributes.rpc.method'\n\
                    roles = { storefront = 'Shop', ledger = 'Bank' }";
    let sandbox = Sandbox::new(&[("mpst.toml", settings)]);
    write_example(&sandbox, code_blocks(&page()).next().unwrap().1);
    let mut python = user::program(&env::var(VARIABLE)?, &sandbox)?;
    let outcome =
        Outcome::of(python.arg(repository().join("tests/external/trace_services.py")), b"");
    assert_eq!((outcome.status, &*outcome.stderr), (0, ""));

    for service in ["storefront", "ledger"] {
        let export = sandbox.text(&format!("{service}.jsonl"));
        let batches = export.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        sandbox.write(
            &format!("{service}.json"),
            String::from_iter(batches.map(|it| format!("{it:#}\n"))),
        );
        let shuffled = export.lines().rev().chain(export.lines().skip(1).take(1));
        sandbox.write(
            &format!("{service}.again"),
            String::from_iter(shuffled.map(|it| format!("{it}\n"))),
        );
    }
    let report = sandbox.run("trace pay.scr ledger.again storefront.again --format json").json();
    assert_eq!(json!([report["sessions"], report["finished"]]), json!([20, 19]), "{report:#}");
    for logs in
        ["ledger.jsonl storefront.jsonl", "storefront.json ledger.json --field session=traceId"]
    {
        let report = sandbox.run(&format!("trace pay.scr {logs} --format json")).json();
        let counts = ["sessions", "finished", "events", "skipped"].map(|key| &report[key]);
        assert_eq!(json!(counts), json!([20, 19, 120, 1]), "{report:#}");
        let message = report["violations"][0]["message"].as_str().unwrap();
        assert!(message.contains("`capture`") && message.ends_with("is over"), "{report:#}");
    }
    Ok(())
}

fn real_loggers_are_read_or_refused() -> Result<(), Failed> {
    let sandbox = Sandbox::new(&[]);
    write_example(&sandbox, code_blocks(&page()).next().unwrap().1);
    let mut python = user::program(&env::var(VARIABLE)?, &sandbox)?;
    let outcome =
        Outcome::of(python.arg(repository().join("tests/external/trace_loggers.py")), b"");
    assert_eq!((outcome.status, &*outcome.stderr), (0, ""));
    assert!(sandbox.path("rotated.log.11.gz").exists());
    let run = |command: &str| {
        let mut shell = user::program("sh", &sandbox).unwrap();
        Outcome::of(shell.args(["-c", &format!("{command} --complete --format json")]), b"")
    };
    for command in [
        "mpst-lsp trace pay.scr rotated.log*",
        "mpst-lsp trace pay.scr structlog.log",
        "tac structlog.log | mpst-lsp trace pay.scr -",
    ] {
        let report = run(command).json();
        let found =
            json!([report["finished"], report["unread"], report["violations"][0]["session"]]);
        assert_eq!(found, json!([19, 0, "20"]), "{command}: {report:#}");
    }
    for format in ["logfmt", "spans"] {
        let refusal = run(&format!("mpst-lsp trace pay.scr {format}.log"));
        assert!(
            refusal.status == 2 && refusal.stderr.contains(&format!("has {format}, which")),
            "{refusal:#?}"
        );
    }
    Ok(())
}
