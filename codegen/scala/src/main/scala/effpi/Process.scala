package effpi.process

import effpi.channel.{InChannel, OutChannel}
import effpi.runtime.Alternative

/** What a role does. The type of a process spells out its behaviour; `dsl` makes the values. */
sealed trait Process

object Process:
  /** A process that starts by waiting. If it `mayEnd`, the session can be over without it. */
  abstract class Wait private[effpi] (
      private[effpi] val alternatives: Seq[Alternative],
      private[effpi] val mayEnd: Boolean = false
  ) extends Process

/** Does nothing more. */
final class PNil private[process] () extends Process

/** Sends an `A` on `C`. */
final class Out[C <: OutChannel[A], A] private[process] (
    private[effpi] val channel: C,
    private[effpi] val message: A
) extends Process

/** Receives an `A` on `C`, and goes on as `P`. */
final class In[C <: InChannel[? >: A], A, +P <: A => Process] private[process] (
    channel: C,
    received: P
) extends Process.Wait(Seq(Alternative.Message(channel.mailbox, _ => true, received)))

/** Like `In`, but goes on as `Q` if the sender has crashed and all that it sent has been read. */
final class InErr[
    C <: InChannel[? >: A],
    A,
    +P <: A => Process,
    +Q <: Throwable => Process
] private[process] (channel: C, received: P, crashed: Q)
    extends Process.Wait(
      Seq(
        Alternative.Message(channel.mailbox, _ => true, received),
        Alternative.Crash(channel.mailbox, crashed)
      )
    )

/** Does `P`, and then `Q`. */
final class >>:[+P <: Process, +Q <: Process] private[process] (
    private[effpi] val first: P,
    private[effpi] val next: () => Q
) extends Process

/** The name of a loop. */
abstract class RecVar[A](val name: String)

/** Does `P`, in which `Loop[V]` starts `P` again. */
final class Rec[V[X] <: RecVar[X], +P <: Process] private[process] (
    private[effpi] val variable: RecVar[Unit],
    private[effpi] val body: () => P
) extends Process

/** Goes to the start of the loop `V`. */
final class Loop[V[X] <: RecVar[X]] private[process] (private[effpi] val variable: RecVar[Unit])
    extends Process

/** Does `process()`. Each named part of a protocol is a subtrait, implemented as `() => …`. */
trait Part extends Process:
  def process(): Process
