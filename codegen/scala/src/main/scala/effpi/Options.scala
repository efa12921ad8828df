package effpi.runtime

import scala.annotation.tailrec

/** How to run.
  *
  * @param seed
  *   decides what `choose` gives
  * @param steps
  *   how many steps all roles may take together
  * @param crashes
  *   the roles that crash, each after the given number of its own actions
  * @param trace
  *   is called with each step, in the order in which they happen
  */
final case class Options(
    seed: Long = 0,
    steps: Long = Long.MaxValue,
    crashes: Map[String, Long] = Map.empty,
    trace: Step => Unit = _ => ()
)

object Options:
  private val Usage = "the options are --trace, --seed N, --steps N and --crash ROLE@K"

  /** The options that `args` give, or what is wrong with them. */
  @tailrec
  def parse(args: List[String], roles: Seq[Role], sofar: Options = Options()): Either[String, Options] =
    val read = args match
      case Nil                => return Right(sofar)
      case "--trace" :: _     => Right(sofar.copy(trace = step => System.out.println(step.json)))
      case "--seed" :: n :: _ => number(n, "--seed").map(seed => sofar.copy(seed = seed))
      case "--steps" :: n :: _ => number(n, "--steps").map(steps => sofar.copy(steps = steps))
      case "--crash" :: text :: _ => crash(text, roles).map(it => sofar.copy(crashes = sofar.crashes + it))
      case word :: _ => Left(s"cannot read `$word`: $Usage")
    read match
      case Right(options) => parse(args.drop(if args.head == "--trace" then 1 else 2), roles, options)
      case failure        => failure

  private def number(text: String, option: String): Either[String, Long] =
    text.toLongOption.filter(_ >= 0).toRight(s"$option needs a whole number, not `$text`")

  private def crash(text: String, roles: Seq[Role]): Either[String, (String, Long)] = text match
    case s"$name@$actions" =>
      roles.find(_.name == name) match
        case None => Left(s"there is no role `$name`, only ${roles.map(_.name).mkString(", ")}")
        case Some(role) if role.isReliable => Left(s"`$name` is reliable, so it cannot crash")
        case Some(_)                       => number(actions, "--crash").map(name -> _)
    case _ => Left(s"--crash needs ROLE@K, such as ${roles.head.name}@0, not `$text`")
