// Yours to edit. `mpst-lsp generate` keeps this file, unless given --force.
package released0

import effpi.channel.*
import effpi.process.dsl.*

object Main:
  def main(args: Array[String]): Unit =
    val clientToOnCrash = Channel[ClientToOnCrash](from = "Client", to = "OnCrash")
    val onCrashToClient = Channel[OnCrashToClient](from = "OnCrash", to = "Client")
    val roles = par(
      role("Client") { client(clientToOnCrash, onCrashToClient) },
      reliableRole("OnCrash") { onCrash(clientToOnCrash, onCrashToClient) },
    )
    run(args)(roles)
