//! `textDocument/signatureHelp`.

use std::ops::Range;

use mpst_analysis::FileId;
use tower_lsp::lsp_types::{
    ClientCapabilities, Documentation, ParameterInformation, ParameterLabel, Position,
    SignatureHelp, SignatureHelpOptions, SignatureInformation,
};

use crate::ide::signature::{self, Signature};
use crate::lsp::snapshot::Snapshot;

pub(in crate::lsp) fn takes_offsets(client: &ClientCapabilities) -> bool {
    let help = client.text_document.as_ref().and_then(|it| it.signature_help.as_ref());
    let signature = help.and_then(|it| it.signature_information.as_ref());
    signature.and_then(|it| it.parameter_information.as_ref()?.label_offset_support) == Some(true)
}

pub(in crate::lsp) fn options() -> SignatureHelpOptions {
    let trigger_characters = Some(["(", "<", ","].map(String::from).into());
    SignatureHelpOptions { trigger_characters, ..Default::default() }
}

pub(in crate::lsp) fn help(snapshot: &Snapshot, position: Position) -> Option<SignatureHelp> {
    let offset = snapshot.text(FileId::ROOT).offset(position) as u32;
    let help = signature::help(&snapshot.checked.analysis, offset)?;
    let Signature { label, parameters } = help.signature;
    // Offsets in a label count UTF-16 units, whatever the encoding of positions.
    let (mut bytes, mut units) = (0, 0);
    let mut advance = |to: usize| {
        units += label[std::mem::replace(&mut bytes, to)..to].encode_utf16().count() as u32;
        units
    };
    let convert = |range: &Range<usize>| ParameterInformation {
        label: match snapshot.capabilities.label_offsets {
            true => ParameterLabel::LabelOffsets([advance(range.start), advance(range.end)]),
            false => ParameterLabel::Simple(label[range.clone()].into()),
        },
        documentation: None,
    };
    // Left out, it would mean the first. Editors mark none if it is past the last.
    let active_parameter = Some(help.active.unwrap_or(parameters.len()) as u32);
    let parameters = Some(parameters.iter().map(convert).collect());
    let documentation = help.comment.map(Documentation::String);
    let signature =
        SignatureInformation { label, documentation, parameters, active_parameter: None };
    Some(SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter })
}
