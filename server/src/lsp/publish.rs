//! Keeps the diagnostics of one document up to date in the editor.

use std::sync::{Arc, Weak};

use tokio::sync::Notify;
use tower_lsp::lsp_types::{MessageType, Url};

use super::session::{Session, State};
use super::to_proto;

/// Publishes one snapshot after another, so results cannot overtake each other. Changes that come
/// while it is busy are taken together.
pub(super) async fn run(session: Session, uri: Url, changed: Arc<Notify>) {
    let mut published = Weak::new();
    loop {
        let previous = Weak::clone(&published);
        let news = session.with_snapshot(&uri, move |snapshot| {
            let current = Arc::downgrade(snapshot);
            let is_new = !current.ptr_eq(&previous);
            let config_error = snapshot.checked.config_error.as_ref().map(ToString::to_string);
            is_new.then(|| (current, to_proto::diagnostics(snapshot), config_error))
        });
        match news.await {
            Ok(None) => {}
            Ok(Some((snapshot, params, config_error))) => {
                published = snapshot;
                let unseen = note_config_error(&mut session.state(), &uri, config_error);
                if let Some(error) = unseen {
                    session.client.show_message(MessageType::ERROR, error).await;
                }
                session
                    .client
                    .publish_diagnostics(params.uri, params.diagnostics, params.version)
                    .await;
            }
            // A file that could not be checked must not look as if it had passed.
            Err(error) => {
                let diagnostics = vec![to_proto::failure(&error)];
                session.client.publish_diagnostics(uri.clone(), diagnostics, None).await;
            }
        }
        changed.notified().await;
    }
}

/// Records the document's `error`, and gives it back unless the user has just seen it.
fn note_config_error(state: &mut State, uri: &Url, error: Option<String>) -> Option<String> {
    let seen = state.documents.values().any(|document| document.config_error == error);
    state.documents.get_mut(uri)?.config_error.clone_from(&error);
    error.filter(|_| !seen)
}
