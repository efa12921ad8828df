package effpi.channel

import scala.collection.mutable

/** The end of a channel that messages of type `A` are received from. */
sealed trait InChannel[A]:
  private[effpi] def mailbox: Mailbox

/** The end of a channel that messages of type `A` are sent to. */
sealed trait OutChannel[-A]:
  private[effpi] def mailbox: Mailbox

/** The names that the paper's listings use. */
type InChan[A] = InChannel[A]
type OutChan[-A] = OutChannel[A]

/** A first-in, first-out queue from one role to another. Sending never blocks. */
final class Channel[A] private (private[effpi] val mailbox: Mailbox)
    extends InChannel[A],
      OutChannel[A]

object Channel:
  /** A channel between two roles, which are named as in `role`. */
  def apply[A](from: String, to: String): Channel[A] = new Channel(Mailbox(Some(from), Some(to)))

  /** A channel that belongs to the first roles that use it. */
  def apply[A](): Channel[A] = new Channel(Mailbox(None, None))

/** A message that traces call by its label, not by its class. */
trait Labelled(private[effpi] val label: String)

/** What the two ends share. The lock of the session guards it. */
private[effpi] final class Mailbox(var sender: Option[String], var receiver: Option[String]):
  val messages: mutable.Queue[Any] = mutable.Queue.empty
