import java.util.concurrent.CountDownLatch

import scala.collection.mutable
import scala.concurrent.duration.*
import scala.util.Try

import effpi.channel.*
import effpi.process.*
import effpi.process.dsl.*
import effpi.runtime.*
import effpi.waits.*

/** The runtime's own tests. They need no library, and the tests of the binary compile and run them. */
object RuntimeTests:
  final case class Note(number: Int)
  final case class Later()

  sealed abstract class Again[A] extends RecVar[A]("Again")
  case object Again extends Again[Unit]

  type Listener[C <: InChan[Note]] =
    Rec[Again, InErr[C, Note, Note => Loop[Again], Throwable => PNil]]

  /** Reads until the sender crashes. */
  def listener(channel: InChan[Note], heard: mutable.Buffer[Any]): Listener[channel.type] =
    given Duration = 1.nanosecond
    rec(Again) {
      receiveErr(channel)(
        (note: Note) => { heard += note.number; loop(Again) },
        (error: Throwable) => { heard += error.getMessage; nil }
      )
    }

  def waiter(channel: InChan[Note]): In[channel.type, Note, Note => PNil] =
    receive(channel)((_: Note) => nil)

  def fail(): PNil = throw RuntimeException("boom")

  def heardFrom(channel: Channel[Note])(sender: => Process): Seq[Any] =
    val heard = mutable.Buffer.empty[Any]
    val outcome = eval(par(role("A")(sender), role("B")(listener(channel, heard))))
    assert(outcome == Outcome.Finished)
    heard.toSeq

  def test(name: String)(body: => Unit): Unit =
    System.out.println(name)
    body

  def main(args: Array[String]): Unit =
    for (kind, channel) <- Seq("named" -> (() => Channel[Note]("A", "B")), "bare" -> (() => Channel[Note]())) do
      test(s"what was sent on a $kind channel comes before the crash"):
        val notes = channel()
        val heard = heardFrom(notes)(send(notes, Note(1)) >> (send(notes, Note(2)) >> fail()))
        assert(heard == Seq(1, 2, "boom"), heard)

      test(s"a crash before any message on a $kind channel is noticed"):
        assert(heardFrom(channel())(fail()) == Seq("boom"))

      test(s"a slow role on a $kind channel is not taken for dead"):
        val notes = channel()
        val heard = heardFrom(notes) { Thread.sleep(50); send(notes, Note(1)) >> fail() }
        assert(heard == Seq(1, "boom"), heard)

    test("roles run side by side"):
      val both = CountDownLatch(2)
      def meet() = { both.countDown(); both.await(); nil }
      assert(eval(par(role("A")(meet()), role("B")(meet()))) == Outcome.Finished)

    test("a wait that cannot end is an error, not a hang"):
      val notes = Channel[Note]("A", "B")
      val error = Try(eval(par(role("A")(fail()), role("B")(waiter(notes))))).failed.get
      assert(error.getMessage == "B waits for ever for A, which has crashed", error)

    test("a wait for two senders leaves a message that it does not accept"):
      val (fromA, fromB) = (Channel[Note | Later]("A", "C"), Channel[Note]("B", "C"))
      val (sent, heard) = (CountDownLatch(1), mutable.Buffer.empty[Any])
      def hear(message: Any) = { heard += message; nil }
      def both = receiveEither(
        onMessage(fromA)((note: Note) => hear(note)),
        onMessage(fromB)((note: Note) => hear(note) >> receive(fromA)((later: Later) => hear(later)))
      )
      val a = role("A")(send(fromA, Later()) >> (send(fromA, Note(1)) >> { sent.countDown(); nil }))
      val b = role("B") { sent.await(); Thread.sleep(50); send(fromB, Note(2)) }
      eval(par(a, b, role("C")(both)))
      assert(heard == Seq(Note(2), Later()), heard)

    test("a wait for two senders notices a crash, or names both when it is stuck"):
      def ending(crashing: String) =
        val (fromA, fromB) = (Channel[Note]("A", "C"), Channel[Note]("B", "C"))
        def both = receiveEither(onMessage(fromA)((_: Note) => nil), onCrash(fromB)((_: Throwable) => nil))
        Try(eval(par(role(crashing)(fail()), role("C")(both)))).fold(_.getMessage, _.toString)
      assert(ending("B") == "Finished", ending("B"))
      assert(ending("A") == "C waits for ever for A, which has crashed or B", ending("A"))

    test("a wait that may end lasts while anyone works, and no longer"):
      val (notes, heard) = (Channel[Note]("A", "B"), mutable.Buffer.empty[Int])
      def serve = rec(Again)(mayEnd(receive(notes)((note: Note) => { heard += note.number; loop(Again) })))
      val slow = role("A") { Thread.sleep(50); send(notes, Note(1)) >> fail() }
      val idle = role("C")(mayEnd(waiter(Channel[Note]("B", "C"))))
      assert(eval(par(slow, role("B")(serve), idle)) == Outcome.Finished && heard == Seq(1), heard)

    test("a wait that may end excuses no other wait, and no unread message"):
      def error(roles: Role*) = Try(eval(roles)).failed.get.getMessage
      def idle = role("B")(mayEnd(waiter(Channel[Note]("A", "B"))))
      assert(error(idle, role("C")(waiter(Channel[Note]("B", "C")))) == "C waits for ever for B")
      val unread = error(idle, role("C")(send(Channel[Note]("C", "B"), Note(1))))
      assert(unread == "B waits for ever for A, and never reads `Note`", unread)

    test("processes need no names"):
      val (notes, steps) = (Channel[Note](), mutable.Buffer.empty[Step])
      eval(par(send(notes, Note(1)), waiter(notes)), Options(trace = steps += _))
      assert(steps.size == 2 && steps.last == Step.Receive("role 2", "role 1", "Note"), steps)

    test("a role that has ended does not crash"):
      val (notes, steps) = (Channel[Note]("A", "B"), mutable.Buffer.empty[Step])
      val options = Options(crashes = Map("A" -> 1), trace = steps += _)
      eval(par(role("A")(send(notes, Note(1))), role("B")(waiter(notes))), options)
      assert(steps == Seq(Step.Send("A", "B", "Note"), Step.Receive("B", "A", "Note")), steps)

    test("choices follow the seed"):
      def choices(seed: Long) =
        val made = mutable.Buffer.empty[Int]
        eval(par(role("A") { made ++= Seq.fill(20)(choose(2)); nil }), Options(seed = seed))
        made
      assert(choices(1) == choices(1) && choices(1) != choices(2) && choices(1).distinct.size == 2)

    test("names stay text in a trace"):
      val (backslash, json) = ("\\", Step.Crash("\"é\n").json)
      assert(json == """{"action": "crash", "role": "%u0022%u00e9%u000a"}""".replace("%", backslash), json)

    test("bad options are named"):
      val roles = par(role("A")(nil), reliableRole("B")(nil))
      def error(args: String) = Options.parse(args.split(' ').toList, roles).left.getOrElse("")
      assert(error("--trace --seed 1 --steps 2 --crash A@3") == "")
      assert(error("--crash B@0").contains("is reliable") && error("--crash C@0").contains("no role `C`"))
      assert(error("--crash A").contains("ROLE@K") && error("--steps -1").contains("whole number"))
      assert(error("--seed").contains("`--seed`") && error("--fast").contains("`--fast`"))

    System.out.println("All passed.")
