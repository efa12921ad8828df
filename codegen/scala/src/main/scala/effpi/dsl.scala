package effpi.process

import scala.concurrent.duration.Duration

import effpi.channel.{InChannel, OutChannel}
import effpi.runtime.{Dice, Options, Outcome, Role, Session, Stuck}

/** Makes processes, and runs them. */
object dsl:
  val nil: PNil = PNil()

  def send[A](channel: OutChannel[A], message: A): Out[channel.type, A] = Out(channel, message)

  def receive[A, P <: A => Process](channel: InChannel[? >: A])(
      received: P
  ): In[channel.type, A, P] = In(channel, received)

  /** Receives, or takes `crashed` if the sender has crashed and all that it sent has been read.
    *
    * The paper notices a crash by `timeout`. In one JVM it is known who has died, so the timeout is
    * never consulted: a crash is noticed at once, and a slow role is not taken for dead.
    */
  def receiveErr[A, P <: A => Process, Q <: Throwable => Process](channel: InChannel[? >: A])(
      received: P,
      crashed: Q
  )(using timeout: Duration = Duration.Inf): InErr[channel.type, A, P, Q] =
    InErr(channel, received, crashed)

  extension [P <: Process](first: P)
    /** Does `next` afterwards. It is not evaluated until then. */
    def >>[Q <: Process](next: => Q): P >>: Q = new >>:(first, () => next)

  def rec[V[X] <: RecVar[X], P <: Process](variable: V[Unit])(body: => P): Rec[V, P] =
    Rec(variable, () => body)

  def loop[V[X] <: RecVar[X]](variable: V[Unit]): Loop[V] = Loop(variable)

  /** A number below `count`, from the seed of the run and the name of the role that asks. */
  def choose(count: Int): Int = Dice.roll(count)

  /** A role that may crash. An exception in `body` is its crash. */
  def role(name: String)(body: => Process): Role = Role(name, isReliable = false, () => body)

  /** A role that the others count on not to crash. */
  def reliableRole(name: String)(body: => Process): Role = Role(name, isReliable = true, () => body)

  /** Roles that run side by side, each on a thread of its own. */
  def par(roles: (Role | Process)*): Seq[Role] = roles.zipWithIndex.map:
    case (named: Role, _)         => named
    case (process: Process, index) => role(s"role ${index + 1}")(process)

  /** Runs until the session is over. It throws `Stuck` if a role is left in a wait that may not end. */
  def eval(roles: Seq[Role], options: Options = Options()): Outcome = Session(roles, options).run()

  def eval(process: Process): Outcome = eval(par(process))

  /** Like `eval`, with options from the command line. It exits with 1 if stuck, and 2 on misuse. */
  def run(args: Array[String])(roles: Seq[Role]): Unit =
    def fail(status: Int, message: String): Nothing =
      System.err.println(s"error: $message")
      sys.exit(status)
    try eval(roles, Options.parse(args.toList, roles).fold(fail(2, _), identity))
    catch case stuck: Stuck => fail(1, stuck.getMessage)
