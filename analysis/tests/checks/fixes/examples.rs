//! Our examples with their crash branches taken out, before and after fixing.

use mpst_analysis::{Code, Safety, apply_edits};

use super::mended;
use crate::support::analyse;

/// Makes every role reliable, removes what is then needless, and lets the roles crash again. The
/// rules go too, since they name messages of the crash branches.
fn without_crash_branches(text: &str) -> String {
    const MARK: &str = "reliable  role ";
    let is_rule = |part: &&str| part.trim_start().starts_with("rule ");
    let text = String::from_iter(text.split_inclusive('\n').filter(|it| !is_rule(it)))
        .replace("{\n\n", "{\n");
    let mut text =
        text.replace("(role ", &format!("({MARK}")).replace(", role ", &format!(", {MARK}"));
    loop {
        let analysis = analyse(&text);
        let needless = analysis.diagnostics().iter();
        let needless = needless.filter(|found| {
            [Code::NeedlessCrashBranch, Code::UnusedProtocol].contains(&found.code)
        });
        let mut fixes = needless.flat_map(|found| analysis.fixes(found));
        let Some(fix) = fixes.find(|fix| fix.title.starts_with("Remove")) else { break };
        text = apply_edits(&text, &fix.edits);
    }
    let code = text.lines().map(|line| (line, line.split("//").next().unwrap().trim_end()));
    let kept = code.filter(|(line, code)| line.is_empty() || !code.is_empty());
    kept.map(|(_, code)| code.replace(MARK, "role ") + "\n").collect()
}

#[test]
fn before_and_after() {
    for name in ["failover", "job-queue", "payment", "ping", "two-phase-commit", "upload"] {
        let path = format!("{}/../examples/{name}.scr", env!("CARGO_MANIFEST_DIR"));
        let before = without_crash_branches(&std::fs::read_to_string(path).unwrap());
        assert!(!before.contains("crash from"), "{before}");
        let after = mended(&before, Safety::Unsafe);
        insta::assert_snapshot!(name, format!("{before}\n// ---- after ----\n{after}"));
    }
}
