// Stands in for VS Code, so that the extension's panel runs in a frame of the playground.
Object.assign(window, {
  acquireVsCodeApi: () => ({
    postMessage(message: unknown): void {
      parent.postMessage(message, location.origin);
    },
  }),
});

// The panel draws whatever it is sent, so nothing from another site may reach it.
window.addEventListener("message", (event) => {
  if (event.origin !== location.origin) event.stopImmediatePropagation();
});
