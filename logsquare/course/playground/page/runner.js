// The worker's keeper. A run is stopped by ending the worker, so that even an endless loop ends.
export class Runner {
  constructor(onMessage) {
    this.onMessage = onMessage;
    this.start();
  }

  // Only a worker that is made from a blob inherits the page's content policy.
  start() {
    const script = new Blob([`import ${JSON.stringify(new URL("worker.js", import.meta.url))};`], { type: "text/javascript" });
    this.worker = new Worker(URL.createObjectURL(script), { type: "module" });
    this.worker.onmessage = ({ data }) => this.received(JSON.parse(data));
    this.worker.onerror = (error) => this.received({ kind: "broken", text: `Python stopped: ${error.message ?? "it could not be loaded"}` });
    this.ready = this.busy = false;
  }

  received(message) {
    if (message.kind === "ready") this.ready = true;
    if (message.kind === "done") this.busy = false;
    if (message.kind === "broken") this.end();
    this.onMessage(message);
  }

  ask(request) {
    this.stop();
    if (!this.worker) this.start();
    this.busy = true;
    this.worker.postMessage(JSON.stringify(request));
  }

  stop() {
    if (!this.busy) return;
    this.end();
    this.start();
  }

  end() {
    this.worker.onmessage = null;
    this.worker.terminate();
    this.worker = null;
    this.ready = this.busy = false;
  }
}
