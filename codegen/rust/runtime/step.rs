//! The future of one step.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::Error;

/// The result of a step that finished at once, or else a future for the rest of it. In one process
/// most steps finish at once, and take less time than an `async fn` or even a call would add. That
/// is why the functions that return a `Step` are always inlined.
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
