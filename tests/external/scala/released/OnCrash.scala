// Yours to edit. `mpst-lsp generate` keeps this file, unless given --force.
package released0

import effpi.channel.*
import effpi.process.dsl.*

def onCrash(
    fromClient: InChannel[ClientToOnCrash],
    toClient: OutChannel[OnCrashToClient]
): OnCrash[fromClient.type, toClient.type] =
  rec(OnCrashLoop) {
    receiveErr(fromClient)(
      (message: OnMessage | InEither) =>
        onCrashOnOnMessage(message, toClient),
      (error: Throwable) =>
        nil
    )
  }

def onCrashOnOnMessage(
    message: OnMessage | InEither,
    toClient: OutChannel[OnCrashToClient]
): OnCrashOnOnMessage[message.type, toClient.type] =
  message match {
    case onMessage: OnMessage =>
      send(toClient, MayEnd(0)) >> loop(OnCrashLoop)
    case inEither: InEither =>
      nil
  }
