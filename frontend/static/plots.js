// Draws the figure of the element that is chosen on a run's page. A page fetches it, and again in more detail on zoom;
// a report carries them all.
(() => {
  const darkness = matchMedia("(prefers-color-scheme: dark)");
  const config = { responsive: true, displaylogo: false, doubleClick: false, showTips: false, modeBarButtons: [["toImage"]] };
  const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  const milliseconds = (place) => Date.parse(`${place.replace(" ", "T")}${"T00:00".slice(place.length - 10)}Z`);
  const place = (time) => new Date(time).toISOString().slice(0, 19);
  const all = (selector) => [...document.querySelectorAll(selector)];

  const river = document.getElementById("river");
  const list = river.querySelector("nav");
  const entries = all("#river nav a");

  function paint({ data, layout }) {
    for (const trace of data.filter(({ meta }) => meta.role !== "rim")) {
      trace.line.color = token(trace.meta.role);
      if (trace.fill) trace.fillcolor = `${trace.line.color}22`;
    }
    layout.paper_bgcolor = layout.plot_bgcolor = token("surface");
    layout.font = { color: token("ink"), family: token("font"), size: 12 };
    layout.modebar = { bgcolor: token("surface"), color: token("quiet"), activecolor: token("ink") };
    for (const [key, axis] of Object.entries(layout)) {
      if (/^[xy]axis/.test(key)) axis.gridcolor = axis.tickcolor = token("line");
      if (/^yaxis/.test(key)) axis.zerolinecolor = token("edge");
    }
  }

  // A finding's stretch of time is shaded through every figure, and framed in its own panel.
  function addMark(layout, { from, to, panel, text }, isOwn) {
    const stretch = { type: "rect", x0: from, x1: to, y0: 0, y1: 1, layer: "below" };
    layout.shapes.push({ ...stretch, yref: "paper", fillcolor: "rgba(230,160,0,0.16)", line: { width: 0 } });
    if (!isOwn) return;
    const yref = `y${panel ? panel + 1 : ""} domain`;
    layout.shapes.push({ ...stretch, yref, line: { width: 2, color: token("warn") } });
    const corner = { x: from, y: 1, yref, xanchor: "left", yanchor: "top", xshift: 2, yshift: -2 };
    layout.annotations.push({ ...corner, text: `from ${text}`, showarrow: false, bgcolor: token("surface") });
  }

  async function load(entry, range) {
    const { url } = entry.dataset;
    if (!url) return JSON.parse(document.getElementById(`figure-${entries.indexOf(entry)}`).textContent);
    const response = await fetch(range ? `${url}?${new URLSearchParams({ from: range[0], to: range[1] })}` : url);
    if (!response.ok || response.redirected) throw new Error(response.statusText);
    return response.json();
  }

  class Plot {
    constructor(element) {
      this.element = element;
      this.whole = [element.dataset.start, element.dataset.end];
      this.requests = 0;
      darkness.addEventListener("change", () => this.show(this.range));
    }

    // Until its own lines are there, those of the element before are hidden.
    choose(entry) {
      this.entry = entry;
      this.element.classList.toggle("stale", entry !== this.drawn);
      this.element.setAttribute("aria-label", `Plots of ${entry.dataset.element}`);
    }

    async show(range) {
      const { element, entry } = this;
      const request = ++this.requests;
      this.range = range;
      const figure = await load(entry, range).catch(() => null);
      if (request !== this.requests) return;
      if (!figure) {
        element.dataset.error = "The plot could not be loaded. Reload the page to try again.";
        return;
      }
      delete element.dataset.error;
      // A line that was hidden through the legend stays hidden.
      if (entry === this.drawn) figure.data.forEach((trace, index) => { trace.visible = element.data[index].visible; });
      for (const axis of [figure.layout.xaxis, figure.layout.xaxis2]) if (range && axis) axis.range = [...range];
      if (this.mark) addMark(figure.layout, this.mark, entry === this.mark.entry);
      paint(figure);
      element.style.height = `${figure.layout.height}px`;
      const isNew = entry !== this.drawn;
      this.drawn = entry;
      await (isNew ? Plotly.newPlot : Plotly.react)(element, figure.data, figure.layout, config);
      if (isNew) this.listen();
      element.classList.toggle("stale", this.entry !== this.drawn);
    }

    listen() {
      const { element } = this;
      element.removeAllListeners("plotly_relayout");
      element.removeAllListeners("plotly_doubleclick");
      element.on("plotly_relayout", (change) => {
        if (Object.keys(change).some((key) => /^xaxis2?\.range/.test(key))) this.show([...element.layout.xaxis.range]);
      });
      element.on("plotly_doubleclick", () => this.show());
    }

    // Widens the shown stretch by `scale` and moves it by `shift` of its width, but never beyond the run.
    steer(scale, shift) {
      const [first, last] = this.whole.map(milliseconds);
      const [start, end] = (this.range ?? this.whole).map(milliseconds);
      const width = Math.min(Math.max((end - start) * scale, 600e3), last - first);
      const from = Math.min(Math.max((start + end - width) / 2 + shift * width, first), last - width);
      return this.show([place(from), place(from + width)]);
    }

    // A report has no more detail to give, so there the stretch is wide enough to hold some of its points.
    pointAt(from, to, panel, text) {
      const [start, end] = [from, to].map(milliseconds);
      const grain = this.entry.dataset.url ? 0 : 6e3 * (this.element.layout?.meta.stretch_s ?? 0);
      const margin = Math.max(end - start, 6 * 3600e3, grain);
      const [first, last] = this.whole.map(milliseconds);
      this.mark = { from, to, panel, text, entry: this.entry };
      return this.show([place(Math.max(start - margin, first)), place(Math.min(end + margin, last))]);
    }

    // Scrolls to the top of the section, or as much further as it takes to see the panel.
    reveal(panel) {
      const frame = this.element.querySelectorAll(".nsewdrag")[panel];
      const bottom = (frame?.getBoundingClientRect().bottom ?? -Infinity) + 80 - innerHeight;
      scrollBy(0, Math.max(river.getBoundingClientRect().top - 8, bottom));
    }
  }

  const plot = new Plot(river.querySelector(".plot"));

  function entryOf(hash) {
    const name = new URLSearchParams(hash.slice(1)).get("element");
    return entries.find((entry) => entry.dataset.element === name);
  }

  function choose(chosen) {
    for (const entry of entries) {
      entry.tabIndex = entry === chosen ? 0 : -1;
      entry.ariaCurrent = entry === chosen ? "true" : null;
    }
    for (const part of all("[data-about]")) part.hidden = part.dataset.about !== chosen.dataset.element;
    const lowest = chosen.offsetTop + chosen.offsetHeight + 4 - list.clientHeight;
    list.scrollTop = Math.min(Math.max(list.scrollTop, lowest), chosen.offsetTop - 4);
    plot.choose(chosen);
  }

  // A link from further down leaves a step in the history, so that Back returns to it.
  async function follow(link) {
    const { from, to, panel } = link.dataset;
    const isListed = entries.includes(link);
    history[isListed ? "replaceState" : "pushState"](null, "", link.hash);
    choose(entryOf(link.hash));
    if (isListed && river.getBoundingClientRect().top < 0) plot.reveal();
    await (from ? plot.pointAt(from, to, Number(panel), link.textContent) : plot.show(plot.range));
    if (isListed) return;
    plot.element.focus({ preventScroll: true });
    plot.reveal(panel);
  }

  function followAddress() {
    const entry = entryOf(location.hash) ?? plot.entry ?? list.querySelector("[aria-current]");
    if (entry === plot.entry) return;
    choose(entry);
    plot.show(plot.range);
  }

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href^='#']");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const group = all("[data-of]").find((own) => own.dataset.of === link.dataset.findings && own.closest(link.hash));
    if (group || entryOf(link.hash)) event.preventDefault();
    if (group) group.querySelector("summary").focus();
    else if (entryOf(link.hash)) follow(link);
  });

  list.addEventListener("keydown", (event) => {
    const at = entries.indexOf(plot.entry);
    const moves = { ArrowUp: at - 1, ArrowLeft: at - 1, ArrowDown: at + 1, ArrowRight: at + 1, Home: 0, End: entries.length - 1 };
    if (!(event.key in moves) || event.altKey) return;
    event.preventDefault();
    const next = entries[moves[event.key]];
    next?.focus({ preventScroll: true });
    next?.click();
  });

  for (const button of all("#river .steering button")) {
    const { scale = 1, shift = 0 } = button.dataset;
    button.addEventListener("click", () => plot.steer(Number(scale), Number(shift)));
  }
  addEventListener("hashchange", followAddress);
  followAddress();
})();
