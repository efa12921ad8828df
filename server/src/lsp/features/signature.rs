//! `textDocument/signatureHelp`.

use std::ops::Range;

use mpst_analysis::FileId;
use mpst_ide::signature::{self, Signature};
use tower_lsp::lsp_types::{
    ClientCapabilities, ParameterInformation, ParameterLabel, Position, SignatureHelp,
    SignatureHelpOptions, SignatureInformation,
};

use super::markup::CommentFormat;
use crate::lsp::snapshot::Snapshot;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::lsp) struct Support {
    offsets: bool,
    comments: CommentFormat,
}

impl Support {
    pub(in crate::lsp) fn of(client: &ClientCapabilities) -> Self {
        let help = client.text_document.as_ref().and_then(|it| it.signature_help.as_ref());
        let signature = help.and_then(|it| it.signature_information.as_ref());
        let offsets =
            signature.and_then(|it| it.parameter_information.as_ref()?.label_offset_support);
        let formats = signature.and_then(|it| it.documentation_format.as_deref());
        Self { offsets: offsets == Some(true), comments: CommentFormat::among(formats) }
    }
}

pub(in crate::lsp) fn options() -> SignatureHelpOptions {
    let trigger_characters = Some(["(", "<", ","].map(String::from).into());
    SignatureHelpOptions { trigger_characters, ..Default::default() }
}

pub(in crate::lsp) fn help(snapshot: &Snapshot, position: Position) -> Option<SignatureHelp> {
    let support = snapshot.capabilities.signature;
    let offset = snapshot.text(FileId::ROOT).offset(position) as u32;
    let help = signature::help(&snapshot.checked.analysis, offset)?;
    let Signature { label, parameters, .. } = help.signature;
    // Offsets in a label count UTF-16 units, whatever the encoding of positions.
    let (mut bytes, mut units) = (0, 0);
    let mut advance = |to: usize| {
        units += label[std::mem::replace(&mut bytes, to)..to].encode_utf16().count() as u32;
        units
    };
    let convert = |range: &Range<usize>| ParameterInformation {
        label: match support.offsets {
            true => ParameterLabel::LabelOffsets([advance(range.start), advance(range.end)]),
            false => ParameterLabel::Simple(label[range.clone()].into()),
        },
        documentation: None,
    };
    // A missing index would mean the first parameter. With one past the last, editors mark none.
    let active_parameter = Some(help.active.unwrap_or(parameters.len()) as u32);
    let parameters = Some(parameters.iter().map(convert).collect());
    let documentation = help.comment.map(|comment| support.comments.render(comment));
    let signature =
        SignatureInformation { label, documentation, parameters, active_parameter: None };
    Some(SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter })
}
