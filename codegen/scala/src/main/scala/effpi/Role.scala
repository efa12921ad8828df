package effpi.runtime

import scala.annotation.tailrec
import scala.collection.mutable
import scala.util.Random

import effpi.process.*

/** A process with a name. */
final class Role private[effpi] (val name: String, val isReliable: Boolean, body: () => Process):
  /** Takes each step in turn, on the calling thread and in constant stack. */
  private[runtime] def play(session: Session): Unit =
    val loops = mutable.Map.empty[RecVar[Unit], () => Process]

    @tailrec
    def go(process: Process, rest: List[() => Process]): Unit = process match
      case _: PNil =>
        if rest.nonEmpty then go(rest.head(), rest.tail)
      case out: Out[?, ?] =>
        session.send(this, out.channel.mailbox, out.message)
        go(dsl.nil, rest)
      case awaited: Process.Wait =>
        go(session.receive(this, awaited)(), rest)
      case both: (? >>: ?) =>
        go(both.first, both.next :: rest)
      case rec: Rec[?, ?] =>
        loops(rec.variable) = rec.body
        go(rec.body(), rest)
      case part: Part =>
        go(part.process(), rest)
      case loop: Loop[?] =>
        go(loops(loop.variable)(), rest)

    go(body(), Nil)

/** A random generator for each role, so that its choices do not depend on thread scheduling. */
private[effpi] object Dice:
  private val own = ThreadLocal.withInitial(() => Random(0))

  def roll(count: Int): Int = own.get.nextInt(count)

  // `Random` gives similar first numbers for similar seeds, so the seed is scrambled first.
  def seed(seed: Long, role: String): Unit =
    own.set(Random(java.util.SplittableRandom(seed * 31 + role.hashCode).nextLong()))
