// The series pages: plots that fetch more detail on zoom, choosing a value to correct, and dropping a file.
(() => {
  const darkness = matchMedia("(prefers-color-scheme: dark)");
  const config = { responsive: true, displayModeBar: false, doubleClick: false, showTips: false };
  const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  const milliseconds = (place) => Date.parse(`${place.replace(" ", "T")}${"T00:00".slice(place.length - 10)}Z`);
  const place = (time) => new Date(time).toISOString().slice(0, 19);
  const correction = document.querySelector("#correct form");

  function paint({ data, layout }) {
    for (const trace of data) {
      const color = token(trace.meta.role);
      trace.line = { ...trace.line, color: trace.fill ? `${color}88` : color };
      trace.marker = { ...trace.marker, color };
      if (trace.fill) trace.fillcolor = `${color}26`;
    }
    layout.paper_bgcolor = layout.plot_bgcolor = token("surface");
    layout.font = { color: token("ink"), family: token("font"), size: 12 };
    layout.xaxis.gridcolor = layout.yaxis.gridcolor = token("line");
  }

  function offerCorrection(time) {
    if (!correction) return;
    correction.elements.time.value = time.replace("T", " ");
    correction.elements.value.focus();
  }

  class Plot {
    constructor(box) {
      this.element = box.querySelector(".plot");
      this.url = box.dataset.url;
      this.given = box.querySelector("script")?.textContent;
      this.requests = 0;
      for (const button of box.querySelectorAll(".steering button")) {
        const { scale = 1, shift = 0 } = button.dataset;
        button.addEventListener("click", () => this.steer(Number(scale), Number(shift)));
      }
      darkness.addEventListener("change", () => this.whole && this.show(this.range));
    }

    async load(range) {
      if (!range && this.given) return JSON.parse(this.given);
      const response = await fetch(range ? `${this.url}&${new URLSearchParams({ from: range[0], to: range[1] })}` : this.url);
      if (!response.ok || response.redirected) throw new Error(response.statusText);
      return response.json();
    }

    async show(range) {
      const { element } = this;
      const request = ++this.requests;
      this.range = range;
      const figure = await this.load(range).catch(() => null);
      if (request !== this.requests) return;
      if (!figure) {
        element.dataset.error = "The plot could not be loaded. Reload the page to try again.";
        return;
      }
      delete element.dataset.error;
      const isNew = !this.whole;
      this.whole = [...figure.layout.meta.whole];
      if (range) figure.layout.xaxis.range = [...range];
      const hidden = (element.data ?? []).filter(({ visible }) => visible === "legendonly").map(({ name }) => name);
      for (const trace of figure.data) if (hidden.includes(trace.name)) trace.visible = "legendonly";
      paint(figure);
      await Plotly.react(element, figure.data, figure.layout, config);
      if (!isNew) return;
      element.on("plotly_relayout", (change) => {
        if (Object.keys(change).some((key) => key.startsWith("xaxis.range"))) this.show([...element.layout.xaxis.range]);
      });
      element.on("plotly_doubleclick", () => this.show());
      element.on("plotly_click", ({ points }) => points[0].customdata && offerCorrection(points[0].customdata));
    }

    // Widens the shown stretch by `scale` and moves it by `shift` of its width, but never beyond the series.
    steer(scale, shift) {
      if (!this.whole) return;
      const [first, last] = this.whole.map(milliseconds);
      const [start, end] = (this.range ?? this.whole).map(milliseconds);
      const width = Math.max((end - start) * scale, 60e3);
      const from = Math.min(Math.max((start + end - width) / 2 + shift * width, first), last - width);
      this.show(width >= last - first ? undefined : [place(from), place(from + width)]);
    }
  }

  // A link to a gap or a flag names its stretch.
  function askedRange() {
    const query = new URLSearchParams(location.search);
    const [start, end] = ["at", "to"].map((key) => milliseconds(query.get(key)?.slice(0, 16) ?? ""));
    if (!query.has("to") || Number.isNaN(start + end)) return undefined;
    const margin = Math.max(end - start, 24 * 3600e3);
    return [place(start - margin), place(end + margin)];
  }

  // A file may hold many series, so each is fetched only when it comes near the screen.
  for (const box of document.querySelectorAll(".series-plot")) {
    const plot = new Plot(box);
    const watcher = new IntersectionObserver((entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      watcher.disconnect();
      plot.show(askedRange());
    }, { rootMargin: "400px" });
    watcher.observe(box);
  }

  for (const link of document.querySelectorAll("a[data-time]")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      offerCorrection(link.dataset.time);
    });
  }

  // A download leaves the page as it is, so its form can be sent again at once.
  document.querySelector("form[data-download]")?.addEventListener("submit", (event) => event.stopPropagation());

  const drop = document.querySelector(".drop");
  if (drop) {
    const input = drop.querySelector("input");
    addEventListener("dragover", (event) => {
      event.preventDefault();
      drop.classList.add("over");
    });
    addEventListener("dragleave", () => drop.classList.remove("over"));
    addEventListener("drop", (event) => {
      event.preventDefault();
      drop.classList.remove("over");
      const { files } = event.dataTransfer;
      input.setCustomValidity(files.length > 1 ? "Drop one file at a time." : "");
      if (files.length === 1) input.files = files;
      if (files.length) input.form.requestSubmit();
    });
    input.addEventListener("change", () => input.setCustomValidity(""));
  }
})();
