//! Accepts connections, without letting strangers take the descriptors that sessions need.

use std::collections::VecDeque;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::BufReader;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep, timeout, timeout_at};

use super::error::is_shortage;
use super::frames::Connection;
use super::handshake::{self, Answer};
use super::lobby::Lobby;

/// How many connections may be open that have not said who they are.
const MAX_STRANGERS: usize = 128;
/// How long a stranger has for its hello, when others are waiting to be accepted.
const SHORTEST_STAY: Duration = Duration::from_millis(250);
/// How long to wait if no connection can be accepted.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

/// The tasks that admit connections, with the time at which each was accepted. The oldest is first.
type Strangers = VecDeque<(Instant, JoinHandle<()>)>;

pub(super) async fn listen(lobby: Arc<Lobby>, listener: TcpListener) {
    // One descriptor is kept back, with which to tell callers that there are no more.
    let (mut strangers, mut spare) = (Strangers::new(), TcpSocket::new_v4().ok());
    let mut has_warned = false;
    loop {
        strangers.retain(|(_, task)| !task.is_finished());
        if strangers.len() >= MAX_STRANGERS {
            make_room(&mut strangers).await;
        }
        let why = match listener.accept().await {
            Ok((stream, origin)) => {
                strangers.push_back((
                    Instant::now(),
                    tokio::spawn(admit(lobby.clone(), stream, origin)),
                ));
                continue;
            }
            Err(why) => why,
        };
        if !(is_shortage(&why) && std::mem::replace(&mut has_warned, true)) {
            (lobby.options.warn)(&format!("cannot accept a connection: {why}"));
        }
        if !is_shortage(&why) {
            sleep(ACCEPT_PAUSE).await;
            continue;
        }
        lobby.note_shortage(&why);
        if !make_room(&mut strangers).await {
            drop(spare.take());
            turn_away(&listener, &why).await;
            spare = TcpSocket::new_v4().ok();
        }
    }
}

fn connection(stream: TcpStream) -> Connection {
    drop(stream.set_nodelay(true));
    BufReader::new(Box::new(stream))
}

async fn admit(lobby: Arc<Lobby>, stream: TcpStream, origin: SocketAddr) {
    if let Err(why) = lobby.admit(connection(stream), None).await {
        (lobby.options.warn)(&format!("refused a connection from {origin}: {why}"));
    }
}

/// Closes the connection of the oldest stranger, unless it soon says who it is. False, if there is none.
async fn make_room(strangers: &mut Strangers) -> bool {
    let Some((accepted, mut task)) = strangers.pop_front() else { return false };
    if timeout_at(accepted + SHORTEST_STAY, &mut task).await.is_err() {
        task.abort();
        drop(task.await);
    }
    true
}

/// Asks the next caller to call again. Left without a word, it would take this role for dead.
async fn turn_away(listener: &TcpListener, why: &io::Error) {
    let Ok(Ok((stream, _))) = timeout(ACCEPT_PAUSE, listener.accept()).await else {
        return sleep(ACCEPT_PAUSE).await;
    };
    let mut connection = connection(stream);
    if let Ok(Ok(Some(_))) = timeout(SHORTEST_STAY, handshake::greet(&mut connection)).await {
        let answer = Answer::NotYet(format!("it cannot take a connection: {why}"));
        handshake::answer(&mut connection, &answer, SHORTEST_STAY).await;
    }
}
