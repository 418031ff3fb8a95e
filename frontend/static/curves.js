// Draws curves and charts in the page's colours. Each follows its box as JSON, or is fetched.
(() => {
  const config = { responsive: true, displaylogo: false, showTips: false, modeBarButtons: [["toImage", "resetScale2d"]] };
  const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

  function draw(element, figure) {
    const { data, layout } = structuredClone(figure);
    for (const trace of data.filter(({ meta }) => meta?.role && meta.role !== "rim")) {
      const color = token(trace.meta.role);
      trace.line = { ...trace.line, color };
      if (trace.contours) trace.contours.labelfont.color = color;
      else trace.marker = { ...trace.marker, color };
      if (trace.fill) trace.fillcolor = `${color}33`;
    }
    for (const shape of layout.shapes ?? []) {
      if (shape.type === "line") shape.line = { ...shape.line, color: token("quiet") };
      if (shape.label?.font) shape.label.font.color = token("quiet");
    }
    layout.paper_bgcolor = layout.plot_bgcolor = token("surface");
    layout.font = { color: token("ink"), family: token("font"), size: 12 };
    layout.modebar = { bgcolor: token("surface"), color: token("quiet"), activecolor: token("ink") };
    for (const [key, axis] of Object.entries(layout)) {
      if (/^[xy]axis/.test(key)) Object.assign(axis, { gridcolor: token("line"), tickcolor: token("line"), zerolinecolor: token("edge") });
    }
    return Plotly.react(element, data, layout, config);
  }

  async function load(element) {
    if (!element.dataset.url) return JSON.parse(element.nextElementSibling.textContent);
    try {
      return await (await fetch(element.dataset.url)).json();
    } catch {
      return { error: "The plot could not be loaded. Reload the page to try again." };
    }
  }

  const figures = new WeakMap();
  const boxes = (root) => root.querySelectorAll(".curve");

  function start(root) {
    boxes(root).forEach(async (element) => {
      const figure = await load(element);
      element.dataset.note = figure.error ?? "";
      if (figure.error) return;
      figures.set(element, figure);
      await draw(element, figure);
    });
  }

  start(document);
  document.addEventListener("htmx:afterSettle", ({ detail }) => start(detail.target));
  document.addEventListener("htmx:beforeCleanupElement", ({ target }) => figures.has(target) && Plotly.purge(target));
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
    boxes(document).forEach((element) => figures.has(element) && draw(element, figures.get(element)));
  });
})();
