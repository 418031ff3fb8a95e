// Draws a river's long profile at the time that its slider shows. The lower panel has the change since the start,
// in which a wave of a few centimetres can be followed along a river that falls by tens of metres.
(() => {
  const box = document.querySelector(".long-profile");
  const run = JSON.parse(box.querySelector("script").textContent);
  const [plot, slider, clock, play, table] = [".profile", "[name=time]", "output", ".when button", "tbody"].map((own) => box.querySelector(own));
  const [pathChoice, heights] = box.querySelectorAll("select");
  const config = { responsive: true, displaylogo: false, showTips: false, doubleClick: false, modeBarButtons: [["toImage"]] };
  const FRAME_MS = 120, LABEL_PX = 15, LONGEST_LABEL = 22;
  const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  const isNumber = (value) => typeof value === "number";
  const least = (values) => values.filter(isNumber).reduce((one, other) => Math.min(one, other), Infinity);
  const most = (values) => values.filter(isNumber).reduce((one, other) => Math.max(one, other), -Infinity);
  const padded = (low, high, atLeast) => [low - Math.max(0.06 * (high - low), atLeast), high + Math.max(0.06 * (high - low), atLeast)];

  for (const reach of Object.values(run.reaches)) {
    reach.levels = reach.steps_mm.map((steps) => {
      let mm = 0;
      return steps.map((step) => (mm += step) / 1000);
    });
  }

  function pathOf({ reaches, places }) {
    const points = [];
    for (const name of reaches) {
      const { km, bed, lowest, highest, levels } = run.reaches[name];
      const top = points.at(-1)?.km ?? 0;
      km.forEach((own, at) => points.push({ name, km: top + own, bed: bed[at], lowest: lowest[at], highest: highest[at], levels: levels[at] }));
    }
    const whole = [-0.015, 1.015].map((share) => share * points.at(-1).km);
    return { points, whole, places: places.map(([name, km]) => ({ ...run.places[name], name, km })) };
  }

  let path, shown, timer, isDue;

  // Both panels have the same traces: the lower one counts every height from the level at the start.
  function traces(frame, isChange) {
    const { points, places } = path;
    const axis = { yaxis: isChange ? "y2" : "y", showlegend: !isChange };
    const unit = isChange ? "m since the start" : "m";
    const line = (name, height, style) => ({
      ...axis, name, legendgroup: name, mode: "lines", x: points.map(({ km }) => km), text: points.map((own) => plain(own.name)),
      y: points.map((own) => height(own) - (isChange ? own.levels[0] : 0)),
      hovertemplate: `${name} %{y:.3f} ${unit}<br>%{text}, %{x:.1f} km<extra></extra>`, ...style,
    });
    const marks = (name, key, marker, which = () => true) => {
      const own = places.filter((place) => place[key] && which(place));
      const y = own.map((place) => (isNumber(place[key][frame]) ? place[key][frame] - (isChange ? place.level[0] : 0) : null));
      const text = own.map((place) => plain(place.name));
      const hovertemplate = `${name} %{y:.3f} ${unit}<br>%{text}<extra></extra>`;
      return own.length ? [{ ...axis, name, legendgroup: name, mode: "markers", x: own.map(({ km }) => km), y, text, marker, hovertemplate }] : [];
    };
    const [water, limit] = [token("simulated"), token("limit")];
    const rim = { line: { width: 1, color: token("inflow"), dash: "dot" }, legendgroup: "range" };
    const floor = least(points.map(({ bed }) => bed)) - 1000;
    const ground = [
      line("Ground", () => floor, { line: { width: 0 }, showlegend: false, hoverinfo: "skip", hovertemplate: null, legendgroup: "Bed" }),
      line("Bed", ({ bed }) => bed, { line: { width: 1.5, color: token("edge") }, fill: "tonexty", fillcolor: `${token("edge")}55` }),
    ];
    const isBroken = (place) => place.margin?.[frame] < 0;
    return [
      ...(isChange ? [] : ground),
      line("Water", ({ levels }) => levels[frame], { line: { width: 2.4, color: water }, ...(isChange ? {} : { fill: "tonexty", fillcolor: `${water}26` }) }),
      line("Lowest", ({ lowest }) => lowest, { ...rim, showlegend: false }),
      line("Highest", ({ highest }) => highest, { ...rim, name: "Range of the run", fill: "tonexty", fillcolor: `${token("inflow")}22` }),
      ...marks("Maximum", "max", { symbol: "arrow-bar-down", size: 11, color: limit, line: { color: limit, width: 1.5 } }),
      ...marks("Minimum", "min", { symbol: "arrow-bar-up", size: 11, color: limit, line: { color: limit, width: 1.5 } }),
      ...marks("Measured", "measured", { symbol: "diamond", size: 8, color: token("measured") }),
      ...marks("Beyond its limit", "level", { symbol: "circle-open", size: 20, color: token("bad"), line: { width: 2 } }, isBroken).map((own) => ({ ...own, showlegend: false })),
    ];
  }

  // Of the whole run, so that the axes stand still while the slider moves.
  function ranges() {
    const isShown = ({ km }) => shown[0] <= km && km <= shown[1];
    const points = path.points.filter((own, at, all) => (all[at + 1] ?? own).km >= shown[0] && (all[at - 1] ?? own).km <= shown[1]);
    if (!points.length) return [undefined, undefined];
    const places = path.places.filter(isShown);
    const marks = places.flatMap((own) => [own.max, own.min, own.measured].flatMap((values) => values ?? []));
    const floors = points.map((own) => (heights.value === "bed" ? own.bed : own.lowest));
    const errors = places.flatMap(({ measured, level }) => (measured ?? []).filter(isNumber).map((value) => value - level[0]));
    const changes = points.flatMap(({ lowest, highest, levels }) => [lowest - levels[0], highest - levels[0]]).concat(errors);
    const levels = [...floors, ...points.map(({ highest }) => highest)].concat(marks);
    return [padded(least(levels), most(levels), 0.05), padded(least(changes), most(changes), 0.01)];
  }

  // Where names would overlap, those of dams and control profiles come first.
  function labelled() {
    const pixels = (plot.clientWidth - 92) / (shown[1] - shown[0]);
    const rank = (own) => 2 * own.is_dam + Boolean(own.margin || own.measured);
    const kept = [];
    for (const place of [...path.places].sort((one, other) => rank(other) - rank(one))) {
      if (kept.every(({ km }) => Math.abs(km - place.km) * pixels > LABEL_PX)) kept.push(place);
    }
    return kept;
  }

  function layout() {
    const [levels, changes] = ranges();
    const axis = (text) => ({ title: { text }, gridcolor: token("line"), tickcolor: token("line"), zerolinecolor: token("edge"), exponentformat: "none" });
    const upright = ({ km, is_dam }) => ({
      type: "line", x0: km, x1: km, yref: "paper", y0: 0, y1: 1, layer: "below",
      line: is_dam ? { color: token("ink"), width: 3 } : { color: token("edge"), width: 1, dash: "dot" },
    });
    const short = (name) => plain(name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name);
    const label = ({ km, name, is_dam }) => ({
      x: km, y: 1, yref: "paper", yanchor: "bottom", textangle: -90, showarrow: false,
      text: is_dam ? `<b>${short(name)}</b>` : short(name), font: { size: 11 },
    });
    const longest = Math.min(most(path.places.map(({ name }) => name.length)), LONGEST_LABEL);
    return {
      margin: { l: 64, r: 28, t: 16 + 6.5 * longest, b: 96, autoexpand: false },
      paper_bgcolor: token("surface"), plot_bgcolor: token("surface"),
      font: { color: token("ink"), family: token("font"), size: 12 },
      modebar: { orientation: "v", bgcolor: token("surface"), color: token("quiet"), activecolor: token("ink") },
      legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", traceorder: "normal", itemclick: false, itemdoubleclick: false },
      hovermode: "closest",
      xaxis: { ...axis(`Distance from ${plain(path.places[0].name)}, km${plot.dataset.note}`), range: [...shown], anchor: "y2", showgrid: false, zeroline: false, ticks: "outside" },
      yaxis: { ...axis("Level, m"), domain: [0.36, 1], range: levels, fixedrange: true, zeroline: false },
      yaxis2: { ...axis("Since the start, m"), domain: [0, 0.31], range: changes, fixedrange: true },
      shapes: path.places.filter((own) => own.is_dam || !path.places.some(({ km, is_dam }) => is_dam && km === own.km)).map(upright),
      annotations: labelled().filter(({ km }) => shown[0] <= km && km <= shown[1]).map(label),
    };
  }

  function list(frame) {
    const written = (value, digits) =>
      isNumber(value) ? value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: "negative" }).replace("-", "−") : "–";
    table.replaceChildren();
    for (const place of path.places) {
      const row = table.insertRow();
      row.append(Object.assign(document.createElement("th"), { scope: "row", textContent: place.name }));
      const levels = ["level", "measured", "min", "max", "margin"].map((key) => written(place[key]?.[frame], 3));
      const isBroken = place.margin?.[frame] < 0;
      if (isBroken) levels.push(`▲ ${levels.pop()}`);
      row.classList.toggle("bad", isBroken);
      for (const textContent of [written(place.km, 1), ...levels, written(place.flow[frame], 1)]) {
        Object.assign(row.insertCell(), { className: "n", textContent });
      }
    }
  }

  function draw() {
    const frame = slider.valueAsNumber;
    clock.value = slider.ariaValueText = run.times[frame];
    list(frame);
    return Plotly.react(plot, [...traces(frame, false), ...traces(frame, true)], layout(), config);
  }

  // A slider that is dragged sends more events than can be drawn.
  function drawSoon() {
    if (isDue) return;
    isDue = requestAnimationFrame(() => {
      isDue = false;
      draw();
    });
  }

  function choosePath() {
    path = pathOf(run.paths[pathChoice.value]);
    shown = path.whole;
    return draw();
  }

  function setPlaying(isPlaying) {
    clearInterval(timer);
    timer = isPlaying && setInterval(() => {
      slider.stepUp();
      drawSoon();
      if (slider.value === slider.max) setPlaying(false);
    }, FRAME_MS);
    play.textContent = isPlaying ? "Pause" : "Play";
  }

  function zoom(range) {
    shown = range;
    drawSoon();
  }

  play.addEventListener("click", () => {
    if (!timer && slider.value === slider.max) slider.value = 0;
    setPlaying(!timer);
  });
  slider.addEventListener("input", () => {
    setPlaying(false);
    drawSoon();
  });
  pathChoice.addEventListener("change", choosePath);
  heights.addEventListener("change", drawSoon);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawSoon);
  addEventListener("resize", drawSoon);
  choosePath().then(() => {
    plot.on("plotly_relayout", (change) => Object.keys(change).some((key) => key.startsWith("xaxis.range")) && zoom([...plot.layout.xaxis.range]));
    plot.on("plotly_doubleclick", () => zoom(path.whole));
  });
})();
