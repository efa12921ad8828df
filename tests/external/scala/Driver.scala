import effpi.channel.Channel
import effpi.process.dsl.*
import effpi.runtime.Options

/** Runs many entry points in one JVM. Each line of the given file is a class and its arguments. */
object Driver:
  def main(args: Array[String]): Unit =
    for job <- scala.io.Source.fromFile(args.head, "UTF-8").getLines() do
      System.out.println("== job")
      val words = job.split(' ')
      Class.forName(words.head).getMethod("main", classOf[Array[String]]).invoke(null, words.tail)

/** A million rounds of two generated skeletons. */
object Million:
  import endless0.{AToB, BToA, a, b}

  def main(args: Array[String]): Unit =
    val (there, back) = (Channel[AToB]("A", "B"), Channel[BToA]("B", "A"))
    var steps = 0
    val options = Options(steps = 4_000_000, trace = _ => steps += 1)
    val outcome = eval(par(role("A")(a(there, back)), role("B")(b(there, back))), options)
    System.out.println(s"$outcome after $steps steps")
