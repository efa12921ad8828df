//! The future of one step.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::Error;

/// A step that has been taken at once, or else the work that is left. In one process most are taken
/// at once, and an `async fn` would cost more than the step. So would a call, which is why the
/// functions that make a step are always inlined.
#[must_use = "a step must be awaited"]
pub struct Step<'a, T>(Progress<'a, T>);

enum Progress<'a, T> {
    Done(Option<T>),
    Later(Pin<Box<dyn Future<Output = Result<T, Error>> + Send + 'a>>),
}

impl<'a, T> Step<'a, T> {
    pub(super) fn done(result: T) -> Self {
        Self(Progress::Done(Some(result)))
    }

    pub(super) fn later(work: impl Future<Output = Result<T, Error>> + Send + 'a) -> Self {
        Self(Progress::Later(Box::pin(work)))
    }
}

/// The result is never pinned, and the work is boxed.
impl<T> Unpin for Step<'_, T> {}

impl<T> Future for Step<'_, T> {
    type Output = Result<T, Error>;

    #[inline]
    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        match &mut self.0 {
            Progress::Done(result) => Poll::Ready(Ok(result.take().expect("it is awaited once"))),
            Progress::Later(work) => work.as_mut().poll(context),
        }
    }
}
