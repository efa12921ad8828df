//! Calls into tower-lsp so that every request is answered once and no panic ends the server.

use std::panic::{AssertUnwindSafe, catch_unwind};

use futures::{FutureExt, SinkExt};
use tower::Service;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use crate::lsp::worker::internal_error;

/// Runs the handler of `request`. The result is `None` only for a notification.
pub(super) fn call<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
) -> impl Future<Output = Option<Response>> + Send + use<S> {
    let id = request.id().cloned();
    // The service is always ready, and runs nothing of a handler before its future is polled.
    AssertUnwindSafe(service.call(request)).catch_unwind().map(|result| {
        let error = match result {
            Ok(Ok(Some(response))) => return Some(response),
            // tower-lsp takes every unknown `$/…` for a notification.
            Ok(Ok(None)) => Error::method_not_found(),
            Ok(Err(_exited)) => Error::invalid_request(),
            Err(panic) => internal_error(&*panic),
        };
        Some(Response::from_error(id?, error))
    })
}

/// Hands the client's reply to whoever asked. tower-lsp panics if they have been cancelled since.
pub(super) fn deliver(socket: &mut ClientSocket, reply: Response) {
    let _nobody_waits = catch_unwind(AssertUnwindSafe(|| socket.send(reply).now_or_never()));
}

#[cfg(test)]
mod tests {
    use futures::StreamExt;
    use serde_json::{Value, json};
    use tower_lsp::Client;
    use tower_lsp::jsonrpc::{ErrorCode, Result};
    use tower_lsp::lsp_types::{InitializeParams, InitializeResult};

    use super::*;

    struct Faulty(Client);

    #[tower_lsp::async_trait]
    impl LanguageServer for Faulty {
        async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
            Ok(InitializeResult::default())
        }

        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }
    }

    impl Faulty {
        async fn panic(&self) -> Result<()> {
            tokio::task::yield_now().await;
            panic!("out of cheese");
        }

        async fn trip(&self) {
            panic!("out of cheese");
        }

        async fn ask(&self) -> Result<Vec<Value>> {
            self.0.configuration(Vec::new()).await
        }
    }

    async fn start() -> (LspService<Faulty>, ClientSocket) {
        let (mut service, socket) = LspService::build(Faulty)
            .custom_method("panic", Faulty::panic)
            .custom_method("trip", Faulty::trip)
            .custom_method("ask", Faulty::ask)
            .finish();
        let initialize = Request::build("initialize").id(0).params(json!({"capabilities": {}}));
        assert!(call(&mut service, initialize.finish()).await.unwrap().is_ok());
        (service, socket)
    }

    async fn assert_alive(mut service: LspService<Faulty>) {
        let response = call(&mut service, Request::build("shutdown").id(9).finish()).await;
        assert_eq!(response, Some(Response::from_ok(9.into(), Value::Null)));
    }

    #[tokio::test]
    async fn a_panic_is_one_failed_request() {
        let (mut service, _socket) = start().await;
        let response = call(&mut service, Request::build("panic").id(1).finish()).await.unwrap();
        let error = response.error().unwrap();
        assert_eq!((response.id(), error.code), (&1.into(), ErrorCode::InternalError));
        assert!(error.message.contains("out of cheese"), "{error}");
        assert_alive(service).await;
    }

    #[tokio::test]
    async fn a_panic_in_a_notification_gets_no_answer() {
        let (mut service, _socket) = start().await;
        assert_eq!(call(&mut service, Request::build("trip").finish()).await, None);
        assert_alive(service).await;
    }

    #[tokio::test]
    async fn a_reply_to_a_cancelled_handler_is_dropped() {
        let (mut service, mut socket) = start().await;
        let asking = tokio::spawn(call(&mut service, Request::build("ask").id(1).finish()));
        let question = socket.next().await.unwrap();
        let cancel = Request::build("$/cancelRequest").params(json!({"id": 1})).finish();
        assert_eq!(call(&mut service, cancel).await, None);
        let response = asking.await.unwrap().unwrap();
        assert_eq!(response.error().unwrap().code, ErrorCode::RequestCancelled);
        deliver(&mut socket, Response::from_ok(question.id().unwrap().clone(), json!([])));
        assert_alive(service).await;
    }
}
