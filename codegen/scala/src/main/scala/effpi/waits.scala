/** Waits for several senders, and waits that may end.
  *
  * They have a package of their own, so that their names are free in a protocol that has neither.
  */
package effpi.waits

import scala.reflect.TypeTest

import effpi.channel.InChannel
import effpi.process.Process
import effpi.runtime.Alternative

/** Receives an `A` on `C` and goes on as `P`. Any other message there is left for later. */
final class OnMessage[C <: InChannel[? >: A], A, +P <: A => Process] private[waits] (
    channel: C,
    accepts: Any => Boolean,
    received: P
) extends Process.Wait(Seq(Alternative.Message(channel.mailbox, accepts, received)))

/** Goes on as `P` if the sender on `C` has crashed and all that it sent has been read. */
final class OnCrash[C <: InChannel[?], +P <: Throwable => Process] private[waits] (
    channel: C,
    crashed: P
) extends Process.Wait(Seq(Alternative.Crash(channel.mailbox, crashed)))

/** Does whichever of `P` and `Q` can go on first. */
final class InEither[+P <: Process.Wait, +Q <: Process.Wait] private[waits] (first: P, second: Q)
    extends Process.Wait(first.alternatives ++ second.alternatives)

/** Waits as `P` does, but ends if the session is over first. */
final class MayEnd[+P <: Process.Wait] private[waits] (awaited: P)
    extends Process.Wait(awaited.alternatives, mayEnd = true)

def onMessage[A, P <: A => Process](channel: InChannel[? >: A])(received: P)(using
    test: TypeTest[Any, A]
): OnMessage[channel.type, A, P] = OnMessage(channel, test.unapply(_).nonEmpty, received)

def onCrash[P <: Throwable => Process](channel: InChannel[?])(
    crashed: P
): OnCrash[channel.type, P] = OnCrash(channel, crashed)

def receiveEither[P <: Process.Wait, Q <: Process.Wait](first: P, second: Q): InEither[P, Q] =
  InEither(first, second)

def mayEnd[P <: Process.Wait](awaited: P): MayEnd[P] = MayEnd(awaited)
