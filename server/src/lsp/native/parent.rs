//! Notices that the editor has died while something else keeps our input open.

use std::time::Duration;

use futures::future::BoxFuture;

const POLL: Duration = Duration::from_millis(500);

/// A future that is ready when the process with this `id` has ended. `None` if the process cannot be
/// seen, as when the server runs in a container.
pub(super) fn watch(id: i64) -> Option<BoxFuture<'static, ()>> {
    let id = i32::try_from(id).ok().filter(|&id| id > 0 && is_running(id))?;
    Some(Box::pin(async move {
        while is_running(id) {
            tokio::time::sleep(POLL).await;
        }
    }))
}

#[cfg(unix)]
fn is_running(id: i32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    Pid::from_raw(id).is_some_and(|id| test_kill_process(id) != Err(rustix::io::Errno::SRCH))
}

/// No process can be seen here, so the server ends only with its input.
#[cfg(not(unix))]
fn is_running(_: i32) -> bool {
    false
}
