//! The stream on tokio's channels, with no protocol.

use tokio::sync::{mpsc, oneshot};

use crate::VALUES;

const BOUND: usize = 256;

enum Message {
    Value(u64),
    Stop,
}

pub async fn unbounded() -> u64 {
    let ((sender, mut receiver), (reply, total)) = (mpsc::unbounded_channel(), oneshot::channel());
    tokio::spawn(async move {
        let mut sum = 0;
        while let Some(Message::Value(value)) = receiver.recv().await {
            sum += value;
        }
        reply.send(sum)
    });
    let source = tokio::spawn(async move {
        for value in 0..VALUES {
            sender.send(Message::Value(value)).unwrap();
        }
        sender.send(Message::Stop).unwrap();
        total.await.unwrap()
    });
    source.await.unwrap()
}

pub async fn bounded() -> u64 {
    let ((sender, mut receiver), (reply, total)) = (mpsc::channel(BOUND), oneshot::channel());
    tokio::spawn(async move {
        let mut sum = 0;
        while let Some(Message::Value(value)) = receiver.recv().await {
            sum += value;
        }
        reply.send(sum)
    });
    let source = tokio::spawn(async move {
        for value in 0..VALUES {
            sender.send(Message::Value(value)).await.unwrap();
        }
        sender.send(Message::Stop).await.unwrap();
        total.await.unwrap()
    });
    source.await.unwrap()
}
