package effpi.process

import effpi.channel.{InChannel, OutChannel}

/** What a role does. The type of a process spells out its behaviour; `dsl` makes the values. */
sealed trait Process

/** Does nothing more. */
final class PNil private[process] () extends Process

/** Sends an `A` on `C`. */
final class Out[C <: OutChannel[A], A] private[process] (
    private[effpi] val channel: C,
    private[effpi] val message: A
) extends Process

/** Receives an `A` on `C`, and goes on as `P`. */
final class In[C <: InChannel[? >: A], A, +P <: A => Process] private[process] (
    private[effpi] val channel: C,
    private[effpi] val received: P
) extends Process

/** Like `In`, but goes on as `Q` if the sender has crashed and all that it sent has been read. */
final class InErr[
    C <: InChannel[? >: A],
    A,
    +P <: A => Process,
    +Q <: Throwable => Process
] private[process] (
    private[effpi] val channel: C,
    private[effpi] val received: P,
    private[effpi] val crashed: Q
) extends Process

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

/** Does `process()`. A trait that narrows its type names a part of a protocol, for `() => …`. */
trait Part extends Process:
  def process(): Process
