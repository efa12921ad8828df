package effpi.runtime

import effpi.channel.Mailbox
import effpi.process.Process

/** One way for a wait to be over, and what the role does then. */
private[effpi] enum Alternative:
  /** The first message in `mailbox` is one that it `accepts`. */
  case Message(mailbox: Mailbox, accepts: Any => Boolean, received: Nothing => Process)

  /** `mailbox` is empty, and its sender has crashed. */
  case Crash(mailbox: Mailbox, crashed: Throwable => Process)

  def mailbox: Mailbox
