//! The code of the roles, and a session of them all in one process.

use std::collections::HashMap;
use std::pin::Pin;
use std::sync::Arc;

use tokio::task::JoinSet;

use super::mailbox::Mailbox;
use super::peer::Outlet;
use super::trace::Session;
use super::{Endpoint, Error, Failure, Message, Options, Result, Role};

/// The future that runs a role from its start to its end.
pub(super) type Playing = Pin<Box<dyn Future<Output = Result<()>> + Send>>;

/// A role's function, with the types of its states erased.
pub(super) type Part<M> = Arc<dyn Fn(Box<Endpoint<M>>) -> Playing + Send + Sync>;

/// A function for each role.
pub struct Cast<M: Message> {
    parts: HashMap<usize, Part<M>>,
}

impl<M: Message> Default for Cast<M> {
    fn default() -> Self {
        Self { parts: HashMap::new() }
    }
}

impl<M: Message> Cast<M> {
    /// Has `run` play the role whose first state it takes.
    #[must_use]
    pub fn with<R, F>(mut self, run: impl Fn(R) -> F + Send + Sync + 'static) -> Self
    where
        R: Role<Message = M>,
        F: Future<Output = Result<R::End>> + Send + 'static,
    {
        self.parts.insert(R::INDEX, part(run));
        self
    }

    /// Plays one session of all roles over channels. Gives the roles that did not reach their end,
    /// each with the reason.
    #[must_use = "a role may have failed"]
    pub async fn play(&self, session: &str, options: &Options) -> Vec<(&'static str, Failure)> {
        let (roles, session) = (M::PROTOCOL.roles, Session::new(session, options));
        let mailboxes = Vec::from_iter(roles.iter().map(|_| Arc::new(Mailbox::new())));
        let (mut tasks, mut names, mut failures) = (JoinSet::new(), HashMap::new(), Vec::new());
        for (index, role) in roles.iter().enumerate() {
            let outlets = role.peers().map(|peer| (peer, Outlet::Local(mailboxes[peer].clone())));
            let endpoint = Endpoint::new(index, session.clone(), mailboxes[index].clone(), outlets);
            match self.part(index) {
                Ok(part) => drop(names.insert(tasks.spawn(part(endpoint)).id(), role.name)),
                Err(why) => failures.push((role.name, why.into())),
            }
        }
        while let Some(ended) = tasks.join_next_with_id().await {
            match ended {
                Ok((_, Ok(()))) => {}
                Ok((task, Err(why))) => failures.push((names[&task], why)),
                Err(panic) => failures.push((names[&panic.id()], Error::Panicked.into())),
            }
        }
        failures
    }

    pub(super) fn part(&self, role: usize) -> Result<Part<M>, Error> {
        let name = M::PROTOCOL.roles[role].name;
        let missing = || Error::Refused(format!("the cast has no function for `{name}`"));
        self.parts.get(&role).cloned().ok_or_else(missing)
    }
}

pub(super) fn part<R: Role, F>(run: impl Fn(R) -> F + Send + Sync + 'static) -> Part<R::Message>
where
    F: Future<Output = Result<R::End>> + Send + 'static,
{
    let run = Arc::new(run);
    Arc::new(move |endpoint| {
        // It is called in the role's task, where a panic is only that role's crash.
        let run = run.clone();
        Box::pin(async move { playing(&*run, endpoint).await })
    })
}

pub(super) fn playing<R: Role, F>(
    run: impl FnOnce(R) -> F,
    endpoint: Box<Endpoint<R::Message>>,
) -> Playing
where
    F: Future<Output = Result<R::End>> + Send + 'static,
{
    let running = run(R::start(endpoint));
    Box::pin(async {
        let endpoint = R::end(running.await?);
        Ok(endpoint.finish().await?)
    })
}
