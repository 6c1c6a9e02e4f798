// Search runs in a web worker, which a browser will not start from a folder. There it runs in a hidden frame instead.
if (location.protocol === "file:") {
  window.Worker = class extends EventTarget {
    constructor(address) {
      super();
      const frame = Object.assign(document.createElement("iframe"), { hidden: true });
      document.body.append(frame);
      const inside = frame.contentWindow;
      inside.postMessage = (data) => this.dispatchEvent(new MessageEvent("message", { data }));
      // A frame holds up the page while it builds the index, so that waits until the reader turns to search.
      this.started = new Promise((onload) => {
        const script = Object.assign(inside.document.createElement("script"), { src: address, onload });
        const start = () => inside.document.head.append(script);
        const field = document.querySelector(".md-search__input");
        if (document.activeElement === field || new URLSearchParams(location.search).has("q")) start();
        else field.addEventListener("focus", start, { once: true });
      }).then(() => inside);
    }

    postMessage(data) {
      this.started.then((inside) => inside.dispatchEvent(new MessageEvent("message", { data })));
    }
  };
}
