//! The language server: from sending an edit to reading its diagnostics.

use std::fs;

use crate::inputs::{largest_of_paper, sandbox};
use crate::measure::{Times, ms, row};
use crate::process::mb;
use crate::shapes::Shape;
use crate::support::Sandbox;
use crate::support::client::{Client, file_uri, range};

/// An editor in which a space is typed and deleted in turn.
struct Typist {
    client: Client,
    uri: String,
    version: i32,
    _project: Sandbox,
}

impl Typist {
    fn new(text: &str) -> Self {
        let sandbox = sandbox(text);
        let (mut client, uri) = (Client::start(), file_uri(sandbox.path("bench.scr")));
        client.open(&uri, text);
        assert_eq!(client.codes(&uri), [""; 0]);
        Self { client, uri, version: 1, _project: sandbox }
    }

    fn edit(&mut self) {
        self.version += 1;
        let (deleted, typed) = if self.version % 2 == 0 { (0, " ") } else { (1, "") };
        self.client.edit(&self.uri, self.version, range((3, 0), (3, deleted)), typed);
        assert_eq!(self.client.published(&self.uri)["version"], self.version);
    }

    /// In bytes, where the system says.
    fn resident(&self) -> Option<u64> {
        let status =
            fs::read_to_string(format!("/proc/{}/status", self.client.process_id())).ok()?;
        let kibibytes = status.split("VmRSS:").nth(1)?.split_whitespace().next()?;
        Some(kibibytes.parse::<u64>().ok()? * 1024)
    }
}

pub(crate) fn run() {
    let paper = largest_of_paper().map(|text| ("the paper's largest".to_owned(), text));
    for (name, text) in
        paper.into_iter().chain([(Shape::Line.name(10_000), Shape::Line.text(10_000))])
    {
        let mut typist = Typist::new(&text);
        let times = Times::of(300, || typist.edit());
        row(
            &name,
            &format!("median {}, 95th percentile {}", ms(times.median()), ms(times.percentile(95))),
        );
    }
    let mut typist = Typist::new(&Shape::Diamonds.text(20));
    let sizes = [1_000, 4_000, 5_000].map(|edits| {
        (0..edits).for_each(|_| typist.edit());
        typist.resident().map_or("not known on this system".to_owned(), mb)
    });
    row("memory after 1,000, 5,000 and 10,000 edits", &sizes.join(", "));
}
