//! Three nodes, joined by pipes that can be made to swallow what they are given.

use std::collections::HashSet;
use std::io;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, DuplexStream, duplex, split};
use tokio::time::{sleep, timeout};

use crate::runtime::{Message, Node, Options, Result};

const LATENCY: Duration = Duration::from_millis(1);

pub(crate) struct Wires<M> {
    nodes: OnceLock<[Node<M>; 3]>,
    /// From whom to whom nothing arrives, not even the end of a stream.
    cuts: Mutex<HashSet<(usize, usize)>>,
    warnings: Arc<Mutex<String>>,
}

impl<M: Message> Wires<M> {
    pub(crate) fn new(options: Options) -> Arc<Self> {
        Self::with_each([options.clone(), options.clone(), options])
    }

    pub(crate) fn with_each(options: [Options; 3]) -> Arc<Self> {
        let warnings = Arc::<Mutex<String>>::default();
        let wires = Arc::new(Self { nodes: OnceLock::new(), cuts: Mutex::default(), warnings });
        wires.nodes.get_or_init(|| {
            std::array::from_fn(|role| {
                let (wires, kept) = (wires.clone(), wires.warnings.clone());
                let mut options = options[role].clone();
                options.warn = Arc::new(move |text| kept.lock().unwrap().extend([text, "\n"]));
                let connect = move |peer| std::future::ready(wires.connect(role, peer));
                Node::new(M::PROTOCOL.roles[role].name, options, connect).unwrap()
            })
        });
        wires
    }

    pub(crate) fn node(&self, role: usize) -> &Node<M> {
        &self.nodes.get().unwrap()[role]
    }

    pub(crate) fn cut(&self, from: usize, to: usize) {
        self.cuts.lock().unwrap().insert((from, to));
    }

    pub(crate) fn warnings(&self) -> String {
        self.warnings.lock().unwrap().clone()
    }

    fn connect(self: &Arc<Self>, from: usize, peer: &str) -> io::Result<DuplexStream> {
        let to = M::PROTOCOL.roles.iter().position(|role| role.name == peer).unwrap();
        let ((caller, near), (far, listener)) = (duplex(1024), duplex(1024));
        let ((near_in, near_out), (far_in, far_out)) = (split(near), split(far));
        tokio::spawn(self.clone().carry((from, to), near_in, far_out));
        tokio::spawn(self.clone().carry((to, from), far_in, near_out));
        let node = self.node(to).clone();
        tokio::spawn(async move { node.admit(listener, Some(M::PROTOCOL.roles[from].name)).await });
        Ok(caller)
    }

    async fn carry(
        self: Arc<Self>,
        way: (usize, usize),
        mut from: impl AsyncRead + Unpin,
        mut to: impl AsyncWrite + Unpin,
    ) -> io::Result<()> {
        loop {
            let mut bytes = Vec::with_capacity(1024);
            from.read_buf(&mut bytes).await?;
            sleep(LATENCY).await;
            if self.cuts.lock().unwrap().contains(&way) {
                std::future::pending::<()>().await;
            }
            if bytes.is_empty() {
                return to.shutdown().await;
            }
            to.write_all(&bytes).await?;
        }
    }
}

/// How a role ended: `ok`, or its error. It must not hang.
pub(crate) async fn ending(playing: impl Future<Output = Result<()>>) -> String {
    let ended = timeout(Duration::from_secs(3600), playing).await.expect("it hangs");
    ended.map_or_else(|why| why.to_string(), |()| "ok".to_owned())
}
