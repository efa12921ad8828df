package effpi.runtime

import scala.collection.mutable
import scala.util.control.ControlThrowable

import effpi.channel.{Labelled, Mailbox}

/** How a run ended. */
enum Outcome:
  /** Every role has ended or crashed. */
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

  private case class Wait(mailbox: Mailbox, handlesCrash: Boolean)

  private val alive = mutable.Set.from(roles)
  private val crashes = mutable.LinkedHashMap.empty[String, Throwable]
  private val waits = mutable.LinkedHashMap.empty[Role, Wait]
  private val actions = mutable.Map.empty[Role, Long].withDefaultValue(0)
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
    notifyAll()

  /** The next message or, if `handlesCrash`, why there will be none. */
  def receive(role: Role, mailbox: Mailbox, handlesCrash: Boolean): Either[Throwable, Any] =
    synchronized:
      beginAction(role)
      mailbox.receiver = mailbox.receiver.orElse(Some(role.name))
      val awaited = Wait(mailbox, handlesCrash)
      waits(role) = awaited
      settle()
      while result.isEmpty && !isOver(awaited) do wait()
      waits -= role
      val peer = mailbox.sender.getOrElse("")
      val message = mailbox.messages.removeHeadOption()
      record(message.fold(Step.Detect(role.name, peer))(it => Step.Receive(role.name, peer, label(it))))
      message.toRight(crashes(peer))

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

  private def isOver(awaited: Wait): Boolean =
    val Wait(mailbox, handlesCrash) = awaited
    mailbox.messages.nonEmpty || handlesCrash && mailbox.sender.exists(crashes.contains)

  /** Ends the run if no role can go on. */
  private def settle(): Unit =
    if alive.size == waits.size && !waits.values.exists(isOver) then
      // A channel that nobody has sent on, and that nobody can send on now, was a dead role's.
      val orphan = waits.values.find(it => it.handlesCrash && it.mailbox.sender.isEmpty)
      orphan.zip(crashes.keys.headOption) match
        case Some((Wait(mailbox, _), dead)) => mailbox.sender = Some(dead)
        case None if alive.isEmpty          => end(Right(Outcome.Finished))
        case None                           => end(Left(Stuck(waits.map(describe).mkString("; "))))
      notifyAll()

  private def end(ending: Either[Stuck, Outcome]): Unit =
    result = result.orElse(Some(ending))
    notifyAll()

  private def describe(role: Role, awaited: Wait): String =
    val peer = awaited.mailbox.sender.getOrElse("a message")
    val why = if crashes.contains(peer) then ", which has crashed" else ""
    s"${role.name} waits for ever for $peer$why"

  private def label(message: Any): String = message match
    case labelled: Labelled => labelled.label
    case product: Product   => product.productPrefix
    case other              => String.valueOf(other)
