package effpi.runtime

import scala.collection.mutable
import scala.util.control.ControlThrowable

import effpi.channel.{Labelled, Mailbox}
import effpi.process.Process
import effpi.process.Process.Wait

/** How a run ended. */
enum Outcome:
  /** Every role has ended or crashed, or is passive and no longer needed. */
  case Finished

  /** The steps that `Options.steps` allows have been taken. */
  case Stopped

/** Some roles wait, and nobody is left who could send to them. */
final class Stuck(message: String) extends RuntimeException(message)

/** The crash of a role that `Options.crashes` names. */
final class PlannedCrash(role: String) extends RuntimeException(s"$role was told to crash")

/** One run. Roles do their own work in parallel, but take each step under this object's lock. */
private[effpi] final class Session(roles: Seq[Role], options: Options):
  require(roles.map(_.name).distinct.size == roles.size, "two roles have the same name")

  /** Unwinds a role once the run is over. */
  private object Halt extends ControlThrowable

  private val alive = mutable.Set.from(roles)
  private val crashes = mutable.LinkedHashMap.empty[String, Throwable]
  private val waits = mutable.LinkedHashMap.empty[Role, Wait]
  private val mailboxes = mutable.Set.empty[Mailbox]
  private val actions = mutable.Map.empty[Role, Long].withDefaultValue(0)
  /** The step at which each mailbox last won a wait. The one that has waited longest is next. */
  private val turns = mutable.Map.empty[Mailbox, Long].withDefaultValue(-1L)
  private var steps = 0L
  private var result = Option.empty[Either[Stuck, Outcome]]

  def run(): Outcome = synchronized:
    for role <- roles do
      val thread = Thread(() => live(role), role.name)
      thread.setDaemon(true)
      thread.start()
    settle()
    while result.isEmpty do wait()
    result.get.fold(throw _, identity)

  def send(role: Role, mailbox: Mailbox, message: Any): Unit = synchronized:
    beginAction(role)
    mailbox.sender = mailbox.sender.orElse(Some(role.name))
    record(Step.Send(role.name, mailbox.receiver.getOrElse(""), label(message)))
    if !mailbox.receiver.exists(crashes.contains) then mailbox.messages.enqueue(message)
    mailboxes += mailbox
    notifyAll()

  /** Waits, and returns the code that `role` runs next, which the caller runs without the lock. */
  def receive(role: Role, awaited: Wait): () => Process = synchronized:
    beginAction(role)
    for mailbox <- awaited.alternatives.map(_.mailbox) do
      mailbox.receiver = mailbox.receiver.orElse(Some(role.name))
    waits(role) = awaited
    settle()
    while result.isEmpty && !isOver(awaited) do wait()
    waits -= role
    val ready = awaited.alternatives.filter(isReady)
    val taken = ready.minByOption(it => turns(it.mailbox)).getOrElse(throw Halt)
    if awaited.alternatives.exists(_.mailbox ne taken.mailbox) then turns(taken.mailbox) = steps
    val peer = taken.mailbox.sender.getOrElse("")
    taken match
      case Alternative.Message(mailbox, _, received) =>
        val message = mailbox.messages.dequeue()
        record(Step.Receive(role.name, peer, label(message)))
        // The types of the messages were checked when the process was made.
        () => received.asInstanceOf[Any => Process](message)
      case Alternative.Crash(_, crashed) =>
        record(Step.Detect(role.name, peer))
        val cause = crashes(peer)
        () => crashed(cause)

  private def live(role: Role): Unit =
    Dice.seed(options.seed, role.name)
    try
      try role.play(this)
      catch case cause: Throwable if cause ne Halt => crash(role, cause)
    catch case Halt => ()
    finally
      synchronized:
        alive -= role
        settle()

  private def crash(role: Role, cause: Throwable): Unit = synchronized:
    record(Step.Crash(role.name))
    if !cause.isInstanceOf[PlannedCrash] then System.err.println(s"${role.name} crashed: $cause")
    crashes(role.name) = cause
    notifyAll()

  private def beginAction(role: Role): Unit =
    if options.crashes.get(role.name).contains(actions(role)) then throw PlannedCrash(role.name)
    actions(role) += 1

  private def record(step: Step): Unit =
    if steps == options.steps then end(Right(Outcome.Stopped))
    if result.nonEmpty then throw Halt
    steps += 1
    options.trace(step)

  private def isOver(awaited: Wait): Boolean = awaited.alternatives.exists(isReady)

  private def isReady(alternative: Alternative): Boolean = alternative match
    case Alternative.Message(mailbox, accepts, _) => mailbox.messages.headOption.exists(accepts)
    case Alternative.Crash(mailbox, _) =>
      mailbox.messages.isEmpty && mailbox.sender.exists(crashes.contains)

  /** Ends the run if no role can go on. */
  private def settle(): Unit =
    if alive.size == waits.size && !waits.values.exists(isOver) then
      // A channel learns its sender at the first send. If it has none by now, take a crashed role.
      val orphan = waits.values.flatMap(_.alternatives).collectFirst:
        case Alternative.Crash(mailbox, _) if mailbox.sender.isEmpty => mailbox
      val stuck = waits.filter((role, awaited) => !awaited.mayEnd || unread(role).nonEmpty)
      orphan.zip(crashes.keys.headOption) match
        case Some((mailbox, dead)) => mailbox.sender = Some(dead)
        case None if stuck.isEmpty => end(Right(Outcome.Finished))
        case None                  => end(Left(Stuck(stuck.map(describe).mkString("; "))))
      notifyAll()

  /** A message that has been sent to `role`, and is first in its queue. */
  private def unread(role: Role): Option[Any] =
    mailboxes.find(it => it.receiver.contains(role.name) && it.messages.nonEmpty).map(_.messages.head)

  private def end(ending: Either[Stuck, Outcome]): Unit =
    result = result.orElse(Some(ending))
    notifyAll()

  private def describe(role: Role, awaited: Wait): String =
    val peers = awaited.alternatives.map(_.mailbox.sender.getOrElse("a message")).distinct
    val named = peers.map(peer => if crashes.contains(peer) then s"$peer, which has crashed" else peer)
    val left = unread(role).filter(_ => awaited.mayEnd).map(it => s", and never reads `${label(it)}`")
    s"${role.name} waits for ever for ${named.mkString(" or ")}${left.mkString}"

  private def label(message: Any): String = message match
    case labelled: Labelled => labelled.label
    case product: Product   => product.productPrefix
    case other              => String.valueOf(other)
