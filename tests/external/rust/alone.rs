//! One package, as its user has it: it is tidy, it runs, and it refuses mistakes.

use std::collections::BTreeSet;

use libtest_mimic::Failed;
use serde_json::Value;

use super::{cargo, cleanly, ensure, finish, generate};
use crate::support::{Sandbox, repository};

const SHOP: &str = "
use payment::payloads::*;
use payment::protocol::shop::*;
use payment::runtime::{Cast, Result};

async fn run(state: Start) -> Result<End> {
    match state.receive().await? {
        FromCustomer::Checkout(_, card, state) => hold(card, state).await,
        FromCustomer::Crashed(state) => Ok(state.send_abandoned().await?),
    }
}

async fn hold(card: Card, state: SendHold) -> Result<End> {
    match state.send_hold(card, Amount {}).await?.receive().await? {
        FromBank::Held(state) => settle(state.send_total(Amount {}).await?).await,
        FromBank::Declined(reason, state) => Ok(state.send_declined(reason).await?),
    }
}

async fn settle(state: AwaitConfirm) -> Result<End> {
    use FromCustomerAfterTotal::*;
    match state.receive().await? {
        Confirm(state) => {
            let state = state.send_capture().await?;
            let FromBankAfterCapture::Captured(receipt, state) = state.receive().await?;
            Ok(state.send_paid(receipt).await?)
        }
        Cancel(state) => Ok(state.send_release().await?),
        Crashed(state) => Ok(state.send_release().await?),
    }
}

fn main() {
    drop(Cast::default().with(run));
}
";

/// A name, a piece of [`SHOP`], what takes its place, and the compiler's code for that.
const MISTAKES: [(&str, &str, &str, &str); 8] = [
    ("wrong_label", "send_capture()", "send_release()", "E0599"),
    ("wrong_payload", "send_hold(card, Amount {})", "send_hold(card, Basket {})", "E0308"),
    (
        "steps_swapped",
        "send_hold(card, Amount {}).await?.receive()",
        "receive().await?.send_hold(card, Amount {})",
        "E0599",
    ),
    (
        "state_used_twice",
        "Confirm(state) => {",
        "Confirm(state) => { state.send_capture().await?;",
        "E0382",
    ),
    ("branch_unhandled", "Cancel(state) => Ok(state.send_release().await?),", "", "E0004"),
    ("crash_unhandled", "Crashed(state) => Ok(state.send_release().await?),", "", "E0004"),
    ("stops_early", "Ok(state.send_paid(receipt).await?)", "Ok(state)", "E0308"),
    (
        "returns_no_end",
        "with(run)",
        "with(|state: Start| async { run(state).await?; Ok(()) })",
        "E0271",
    ),
];

pub(super) fn builds_and_refuses_mistakes() -> Result<(), Failed> {
    let package = Sandbox::new(&[]);
    generate(package.root(), &repository().join("examples/payment.scr"), &[])?;
    cleanly(&mut cargo(&package, "fmt --check"))?;
    let run = "run --quiet -- --trace --seed 1 --steps 200 --crash Customer@0";
    let trace = cleanly(&mut cargo(&package, run))?;
    ensure(trace.lines().count() == 4 && trace.contains("abandoned"), trace)?;

    package.write("examples/right.rs", SHOP);
    cleanly(&mut cargo(&package, "clippy --quiet --all-targets"))?;
    for (name, right, wrong, _) in MISTAKES {
        assert!(SHOP.contains(right), "{name}");
        package.write(&format!("examples/{name}.rs"), SHOP.replace(right, wrong));
    }
    let check = "check --quiet --examples --keep-going --message-format json";
    let report = finish(&mut cargo(&package, check))?.stdout;
    let error = |line: &str| {
        let line: Value = serde_json::from_str(line).ok()?;
        let code = line["message"]["code"]["code"].as_str().filter(|it| it.starts_with('E'))?;
        Some(format!("{}: {code}", line["target"]["name"].as_str()?))
    };
    let errors = BTreeSet::from_iter(report.lines().filter_map(error));
    let expected = BTreeSet::from(MISTAKES.map(|(name, .., code)| format!("{name}: {code}")));
    ensure(errors == expected, format!("the errors are {errors:#?}"))
}
