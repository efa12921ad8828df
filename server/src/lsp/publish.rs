//! Keeps the diagnostics of one document up to date in the editor.

use std::pin::pin;
use std::sync::{Arc, Weak};

use futures::future::{Either, select};
use tokio::sync::Notify;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{MessageType, PublishDiagnosticsParams, Url};

use super::session::{Session, State};
use super::{slow_checks, to_proto, watchers};

/// Publishes one snapshot after another, so results cannot overtake each other. Changes that come
/// while it is busy are taken together.
pub(super) async fn run(session: Session, uri: Url, changed: Arc<Notify>) {
    let mut published = Weak::new();
    // The published snapshot, until the diagnostics of its slow checks have been published too.
    let mut unsettled = None;
    loop {
        let previous = Weak::clone(&published);
        let news = session.with_snapshot(&uri, move |snapshot| {
            let is_new = !Arc::downgrade(snapshot).ptr_eq(&previous);
            let early = || to_proto::diagnostics(snapshot, snapshot.diagnostics());
            is_new.then(|| (Arc::clone(snapshot), early(), watchers::wanted(snapshot)))
        });
        match news.await {
            Ok(None) => {}
            Ok(Some((snapshot, params, watched))) => {
                watch(&session, &uri, watched);
                published = Arc::downgrade(&snapshot);
                let config_error = snapshot.checked.config_error.as_ref().map(ToString::to_string);
                unsettled = (!snapshot.is_settled()).then_some(snapshot);
                let unseen = note_config_error(&mut session.state(), &uri, config_error);
                if let Some(error) = unseen {
                    session.client.show_message(MessageType::ERROR, error).await;
                }
                send(&session, &uri, Ok(params)).await;
            }
            Err(error) => {
                unsettled = None;
                send(&session, &uri, Err(error)).await;
            }
        }
        if let Some(snapshot) = unsettled.clone() {
            // `select` prefers its first future, so a result is never sent after a change.
            match select(pin!(changed.notified()), pin!(slow_checks::run(snapshot))).await {
                Either::Left(_) => continue,
                Either::Right((all, _)) => send(&session, &uri, all).await,
            }
            unsettled = None;
        }
        changed.notified().await;
    }
}

async fn send(session: &Session, uri: &Url, result: Result<PublishDiagnosticsParams>) {
    let (diagnostics, version) = match result {
        Ok(params) => (params.diagnostics, params.version),
        // A file that could not be checked must not look as if it had passed.
        Err(error) => (vec![to_proto::failure(&error)], None),
    };
    session.client.publish_diagnostics(uri.clone(), diagnostics, version).await;
}

fn watch(session: &Session, uri: &Url, watched: watchers::Wanted) {
    if let Some(document) = session.state().documents.get_mut(uri) {
        document.watched = watched;
    }
    watchers::update(session);
}

/// Records the document's `error`, and gives it back unless the user has just seen it.
fn note_config_error(state: &mut State, uri: &Url, error: Option<String>) -> Option<String> {
    let seen = state.documents.values().any(|document| document.config_error == error);
    state.documents.get_mut(uri)?.config_error.clone_from(&error);
    error.filter(|_| !seen)
}
