// Draws the plan's grid, from what the server has and what is typed over it.
import { plain, rounded } from "./numbers.js";

function make(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export class Grid {
  constructor(table, edits) {
    Object.assign(this, { table, edits, showsSpills: false, inputs: [] });
  }

  saved(key, step) { return this.data.cells[key]?.[step] ?? null; }
  isOpen(column, step) { return column.editable && step >= this.data.first; }

  // A spill's column shows by itself once it has something to show.
  isShown({ key, kind }) {
    const { cells, proposed, marks } = this.data;
    const isUsed = cells[key].some(Boolean) || key in proposed || key in marks || this.edits.all.some((entry) => entry.column === key);
    const isInUse = this.columns?.some((own, at) => own.key === key && this.inputs.some((row) => row[at] === document.activeElement));
    return kind !== "spill" || this.showsSpills || isUsed || isInUse;
  }

  // Returns whether its cells are new ones.
  show(data = this.data) {
    const before = this.data;
    this.data = data;
    const columns = data.columns.filter((column) => this.isShown(column));
    const shape = JSON.stringify([data.steps, columns.map((column) => Object.entries(column).sort()), !data.sum, !data.price]);
    const isNew = shape !== this.shape;
    Object.assign(this, { columns, shape });
    if (isNew) this.build();
    this.paint(before);
    return isNew;
  }

  build() {
    const { table, columns, data } = this;
    this.isBuilding = true;
    table.replaceChildren();
    this.isBuilding = false;
    const extras = [data.sum && ["All", "MW"], data.price && ["Price", "EUR/MWh"]].filter(Boolean);
    const head = make("tr", make("thead", table));
    make("th", head, { scope: "col", textContent: "From" });
    for (const column of columns) this.buildHeading(make("th", head, { scope: "col", className: column.kind }), column);
    for (const [title, unit] of extras) make("small", make("th", head, { scope: "col", textContent: title, className: "extra" }), { textContent: unit });
    const body = make("tbody", table);
    this.inputs = data.steps.map((name, step) => {
      const row = make("tr", body, { className: name.slice(3, 5) === "00" ? "hour" : "" });
      make("th", row, { scope: "row", textContent: name });
      const inputs = columns.map((column, at) => {
        const box = make("div", make("td", row, { className: column.kind }));
        const input = make("input", box, { tabIndex: -1, autocomplete: "off", spellcheck: false, ariaLabel: `${column.name}, ${name}` });
        input.place = { step, column: at };
        make("ins", box);
        return input;
      });
      for (const _ of extras) make("td", row, { className: "extra" });
      return inputs;
    });
    const foot = make("tr", make("tfoot", table));
    make("th", foot, { scope: "row", textContent: "Day" });
    const units = [...columns.map(({ kind }) => (kind === "spill" ? "hm³" : "MWh")), ...extras.map(([title]) => (title === "All" ? "MWh" : ""))];
    for (const unit of units) make("td", foot).append(document.createElement("span"), Object.assign(document.createElement("small"), { textContent: unit }));
  }

  buildHeading(cell, { element, part, kind, owner, switchable }) {
    const words = (part || element).split(/(?<=_)/);
    make("span", cell).append(...words.flatMap((word) => [word, document.createElement("wbr")]));
    make("small", cell, { textContent: kind === "spill" ? "spill, m³/s" : owner && kind !== "unit" ? `${owner}, MW` : "MW" });
    if (!switchable) return;
    const text = kind === "sum" ? "as one" : "by unit";
    const button = make("button", cell, { type: "button", className: "link", textContent: text, ariaLabel: `Plan ${element} ${text}`, id: `switch-${element}` });
    Object.assign(button.dataset, { action: "switch", plant: element });
  }

  paint(before) {
    const { data, columns, table } = this;
    this.inputs.forEach((inputs, step) => {
      const row = table.tBodies[0].rows[step];
      row.classList.toggle("past", step < data.first);
      inputs.forEach((input, at) => this.paintCell(input, columns[at], step, before));
      const extras = [data.sum && (data.is_blank ? "" : rounded(data.sum[step], 1)), data.price && rounded(data.price[step], 2)];
      extras.filter((text) => text !== null).forEach((text, at) => setText(row.cells[columns.length + 1 + at], text));
    });
    const totals = columns.map(({ key, kind }) => rounded(data.totals[key], kind === "spill" ? 2 : 0));
    const plants = data.columns.filter(({ kind }) => kind === "plant" || kind === "sum");
    if (data.sum) totals.push(rounded(plants.reduce((sum, { key }) => sum + data.totals[key], 0), 0));
    totals.forEach((text, at) => setText(table.tFoot.rows[0].cells[at + 1].firstChild, data.is_blank ? "" : text));
  }

  paintCell(input, column, step, before) {
    const { data } = this;
    const { key } = column;
    const [entry, value, proposed] = [this.edits.get(key, step), this.saved(key, step), data.proposed[key]?.[step]];
    const shown = (number) => (column.kind === "sum" ? rounded(number, 1).replaceAll(",", "") : plain(number));
    const text = entry ? entry.text : data.is_blank ? "" : shown(value);
    // What is being typed stays, and so does the value that its typist saw.
    if (!input.isDirty) {
      if (input.value !== text) {
        const isFocused = input === document.activeElement;
        input.value = text;
        if (isFocused) input.select();
      }
      input.seen = value;
    }
    input.readOnly = !this.isOpen(column, step);
    input.ariaInvalid = entry?.error ? "true" : null;
    const cell = input.closest("td");
    const states = {
      zero: !entry && !value,
      waiting: entry && !entry.error,
      faulty: entry?.error,
      cause: data.marks[key]?.[step],
      proposed: proposed !== undefined,
      revised: data.before[key]?.[step] !== undefined,
      locked: input.readOnly,
    };
    for (const [name, isSo] of Object.entries(states)) cell.classList.toggle(name, Boolean(isSo));
    setText(input.nextSibling, proposed === undefined ? "" : shown(proposed));
    const why = this.explain(column, step);
    if (cell.title !== why) cell.title = why;
    if (before?.cells[key] && !before.is_blank && before.cells[key][step] !== value && !this.isOwnChange) {
      cell.animate([{ background: "var(--flash)" }, {}], 4000);
    }
  }

  // All that there is to say of a cell.
  explain({ key }, step) {
    const { marks, proposed, before } = this.data;
    const entry = this.edits.get(key, step);
    if (entry?.isClash) return `This cell ${entry.error} Yours, ${entry.text}, is not saved.`;
    if (entry?.error) return `“${entry.text}” ${entry.error}`;
    const facts = [marks[key]?.[step]];
    if (proposed[key]?.[step] !== undefined) facts.push(`Proposed: ${proposed[key][step]}.`);
    if (before[key]?.[step] !== undefined) facts.push(`The version before had ${before[key][step]}.`);
    return facts.filter(Boolean).join(" ");
  }
}
