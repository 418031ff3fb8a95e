// Draws a run's figures. On a page they are fetched, and fetched again in more detail on zoom; a report carries them.
(() => {
  const darkness = matchMedia("(prefers-color-scheme: dark)");
  const config = { responsive: true, displaylogo: false, doubleClick: false, showTips: false, modeBarButtons: [["toImage"]] };
  const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  const milliseconds = (place) => Date.parse(`${place.replace(" ", "T")}${"T00:00".slice(place.length - 10)}Z`);
  const place = (time) => new Date(time).toISOString().slice(0, 19);

  function paint({ data, layout }) {
    for (const trace of data) {
      trace.line.color = token(trace.meta.role);
      if (trace.fill) trace.fillcolor = `${trace.line.color}22`;
    }
    layout.paper_bgcolor = layout.plot_bgcolor = token("surface");
    layout.font = { color: token("ink"), family: token("font"), size: 12 };
    layout.modebar = { bgcolor: token("surface"), color: token("quiet"), activecolor: token("ink") };
    for (const [key, axis] of Object.entries(layout)) {
      if (/^[xy]axis/.test(key)) axis.gridcolor = axis.zerolinecolor = axis.tickcolor = token("line");
    }
  }

  class Plot {
    constructor(element) {
      this.element = element;
      this.requests = 0;
      this.ready = this.show().then(() => {
        if (!this.whole) return;
        element.on("plotly_relayout", (change) => {
          if ("xaxis.range[0]" in change || "xaxis.range" in change) this.show([...element.layout.xaxis.range]);
        });
        element.on("plotly_doubleclick", () => this.show());
        darkness.addEventListener("change", () => this.show(this.range));
      });
    }

    async load(range) {
      const { url } = this.element.dataset;
      if (!url) return JSON.parse(document.getElementById(`${this.element.id}-data`).textContent);
      const response = await fetch(range ? `${url}?${new URLSearchParams({ from: range[0], to: range[1] })}` : url);
      if (!response.ok || response.redirected) throw new Error(response.statusText);
      return response.json();
    }

    async show(range) {
      const request = ++this.requests;
      this.range = range;
      let figure;
      try {
        figure = await this.load(range);
      } catch {
        this.element.dataset.error = "The plot could not be loaded. Reload the page to try again.";
        return;
      }
      if (request !== this.requests) return;
      delete this.element.dataset.error;
      this.whole ??= figure.layout.xaxis.range;
      // A line that was hidden through the legend stays hidden.
      figure.data.forEach((trace, index) => { trace.visible = this.element.data?.[index].visible ?? true; });
      if (range) figure.layout.xaxis.range = range;
      if (this.mark) figure.layout.shapes.push(this.mark);
      paint(figure);
      await Plotly.react(this.element, figure.data, figure.layout, config);
    }

    // Widens the shown stretch by `scale` and moves it by `shift` of its width, but never beyond the run.
    async steer(scale, shift) {
      await this.ready;
      const [first, last] = this.whole.map(milliseconds);
      const [start, end] = (this.range ?? this.whole).map(milliseconds);
      const width = Math.min(Math.max((end - start) * scale, 600e3), last - first);
      const from = Math.min(Math.max((start + end - width) / 2 + shift * width, first), last - width);
      await this.show([place(from), place(from + width)]);
    }

    async pointAt(from, to) {
      await this.ready;
      const [start, end] = [from, to].map(milliseconds);
      const margin = Math.max(end - start, 6 * 3600e3);
      const [first, last] = this.whole.map(milliseconds);
      this.mark = { type: "rect", yref: "paper", x0: from, x1: to, y0: 0, y1: 1, fillcolor: "rgba(230,160,0,0.2)", line: { width: 0 }, layer: "below" };
      await this.show([place(Math.max(start - margin, first)), place(Math.min(end + margin, last))]);
    }
  }

  const plots = new Map([...document.querySelectorAll(".plot")].map((element) => [`#${element.id}`, new Plot(element)]));
  for (const button of document.querySelectorAll(".steering button")) {
    const { scale = 1, shift = 0 } = button.dataset;
    button.addEventListener("click", () => plots.get(button.parentElement.dataset.plot).steer(Number(scale), Number(shift)));
  }
  for (const link of document.querySelectorAll("a[data-from]")) {
    link.addEventListener("click", () => plots.get(link.hash).pointAt(link.dataset.from, link.dataset.to));
  }
})();
