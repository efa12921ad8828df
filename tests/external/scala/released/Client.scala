// Yours to edit. `mpst-lsp generate` keeps this file, unless given --force.
package released0

import effpi.channel.*
import effpi.process.dsl.*

def client(
    toOnCrash: OutChannel[ClientToOnCrash],
    fromOnCrash: InChannel[OnCrashToClient]
): Client[toOnCrash.type, fromOnCrash.type] =
  rec(ClientLoop) {
    choose(2) match {
      case 0 =>
        send(toOnCrash, OnMessage(Key())) >> {
          receive(fromOnCrash) { (mayEnd: MayEnd) =>
            loop(ClientLoop)
          }
        }
      case _ =>
        send(toOnCrash, InEither()) >> nil
    }
  }
