package effpi.runtime

/** One thing that one role does. */
enum Step:
  case Send(role: String, peer: String, label: String)
  case Receive(role: String, peer: String, label: String)

  /** `role` has read all that `peer` sent, and notices that it has crashed. */
  case Detect(role: String, peer: String)
  case Crash(role: String)

  /** The step as `mpst-lsp simulate --format json` prints it. */
  def json: String =
    val values = this match
      case Send(role, peer, label)    => Seq("send", role, peer, label)
      case Receive(role, peer, label) => Seq("receive", role, peer, label)
      case Detect(role, peer)         => Seq("detect", role, peer)
      case Crash(role)                => Seq("crash", role)
    val fields = Seq("action", "role", "peer", "label").zip(values)
    fields.map((key, value) => s"${quoted(key)}: ${quoted(value)}").mkString("{", ", ", "}")

  /** Pure ASCII, so that the encoding of the terminal cannot spoil a name. */
  private def quoted(text: String): String =
    def isPlain(letter: Char) = ' ' <= letter && letter <= '~' && !"\"\\".contains(letter)
    "\"" + text.flatMap(it => if isPlain(it) then it.toString else "\\" + f"u${it.toInt}%04x") + "\""
