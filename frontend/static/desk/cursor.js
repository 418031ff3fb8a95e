// Moving, selecting and typing in the grid, much as in a spreadsheet.
import { plain, readNumber } from "./numbers.js";
import { pasted } from "./pasting.js";

const between = (one, other) => Array.from({ length: Math.abs(one - other) + 1 }, (_, count) => Math.min(one, other) + count);

export class Cursor {
  // `on` has change(cells, remarks), move(), undo() and redo().
  constructor(grid, on) {
    Object.assign(this, { grid, on, at: { step: 0, column: 0 }, anchor: null });
    const listen = (type, handler) => grid.table.addEventListener(type, (event) => event.target.place && handler.call(this, event, event.target));
    listen("focusin", this.enter);
    listen("focusout", (_, input) => { if (!grid.isBuilding) this.commit(input); });
    listen("input", (_, input) => { input.isDirty = true; });
    listen("keydown", this.press);
    listen("mousedown", this.point);
    listen("mouseover", (event, input) => { if (event.buttons === 1 && input !== this.input && !this.input.isDirty) this.go(input.place, true); });
    listen("dblclick", (_, input) => { if (!this.hasCaret) this.placeCaret(input); });
    listen("copy", this.copy);
    listen("paste", this.paste);
    addEventListener("pagehide", () => this.commit(this.input));
  }

  get input() { return this.grid.inputs[this.at.step]?.[this.at.column]; }
  get column() { return this.grid.columns[this.at.column]; }

  get block() {
    const other = this.anchor ?? this.at;
    return { steps: between(other.step, this.at.step), places: between(other.column, this.at.column) };
  }

  // The selected cells that can be edited.
  get selection() {
    const { steps, places } = this.block;
    const cells = steps.flatMap((step) => places.map((place) => ({ column: this.grid.columns[place], step })));
    return cells.filter(({ column, step }) => this.grid.isOpen(column, step));
  }

  // Draws the grid anew if need be, and keeps the place and what was being typed.
  keeping(redraw) {
    const [input, key] = [this.input, this.grid.columns?.[this.at.column]?.key];
    const hadFocus = input && input === document.activeElement;
    if (!redraw()) return;
    const { columns, data } = this.grid;
    const column = key ? columns.findIndex((own) => own.key === key) : columns.findIndex((own) => own.editable);
    this.at = { step: Math.min(key ? this.at.step : data.first, data.steps.length - 1), column: Math.max(column, 0) };
    this.anchor = null;
    if (!this.input) return;
    this.input.tabIndex = 0;
    if (hadFocus) this.input.focus({ preventScroll: true });
    if (input?.isDirty && column >= 0) {
      Object.assign(this.input, { value: input.value, seen: input.seen, isDirty: true });
      this.input.setSelectionRange(input.value.length, input.value.length);
    }
  }

  enter(_, input) {
    if (input !== this.input) this.anchor = null;
    this.settleOn(input.place);
    this.hasCaret = false;
    if (!input.isDirty) input.select();
  }

  settleOn(place) {
    this.input.tabIndex = -1;
    this.at = place;
    this.input.tabIndex = 0;
    const { steps, places } = this.block;
    for (const cell of this.grid.table.querySelectorAll("[aria-selected]")) cell.ariaSelected = null;
    for (const step of this.anchor ? steps : []) for (const at of places) this.grid.inputs[step][at].closest("td").ariaSelected = "true";
    this.on.move();
  }

  go({ step, column }, extend = false) {
    const within = (value, count) => Math.min(Math.max(value, 0), count - 1);
    this.commit(this.input);
    this.anchor = extend ? this.anchor ?? this.at : null;
    this.settleOn({ step: within(step, this.grid.inputs.length), column: within(column, this.grid.columns.length) });
    this.hasCaret = false;
    this.input.focus();
    this.input.select();
  }

  point(event, input) {
    // One click selects the whole number, even in the cell that has the focus, so that typing replaces it.
    if (input === document.activeElement && (input.isDirty || this.hasCaret)) return;
    event.preventDefault();
    this.go(input.place, event.shiftKey);
  }

  commit(input, cells) {
    if (!input?.isDirty) return;
    input.isDirty = false;
    const typed = { text: input.value.trim(), ...readNumber(input.value) };
    const own = [{ column: this.grid.columns[input.place.column].key, step: input.place.step, was: input.seen }];
    this.on.change((cells?.map(({ column, step }) => ({ column: column.key, step })) ?? own).map((cell) => ({ ...cell, ...typed })));
  }

  press(event, input) {
    const { step, column } = this.at;
    const [lastStep, lastColumn] = [this.grid.inputs.length - 1, this.grid.columns.length - 1];
    const isCommand = event.ctrlKey || event.metaKey;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const back = event.shiftKey ? -1 : 1;
    const moves = {
      ArrowUp: [isCommand ? 0 : step - 1, column],
      ArrowDown: [isCommand ? lastStep : step + 1, column],
      PageUp: [step - 12, column],
      PageDown: [step + 12, column],
      ...(this.hasCaret ? {} : {
        ArrowLeft: [step, isCommand ? 0 : column - 1],
        ArrowRight: [step, isCommand ? lastColumn : column + 1],
        Home: [isCommand ? 0 : step, 0],
        End: [isCommand ? lastStep : step, lastColumn],
      }),
    };
    const fill = (text) => this.on.change(this.selection.map((cell) => ({ column: cell.column.key, step: cell.step, text: text(cell), ...readNumber(text(cell)) })));
    const commands = {
      z: () => (input.isDirty ? this.revert(input) : event.shiftKey ? this.on.redo() : this.on.undo()),
      y: () => this.on.redo(),
      d: () => fill((cell) => this.grid.inputs[Math.max(this.block.steps[0] - (this.block.steps.length === 1), 0)][this.grid.columns.indexOf(cell.column)].value),
      Enter: () => this.commit(input, this.selection),
    };
    if (event.altKey || event.isComposing) return;
    if (isCommand && key in commands) commands[key]();
    else if (key in moves) this.go({ step: moves[key][0], column: moves[key][1] }, event.shiftKey);
    else if (key === "Enter" && this.anchor && input.isDirty) commands.Enter();
    else if (key === "Enter") this.go({ step: step + back, column });
    else if (key === "Tab" && this.grid.columns[column + back]) this.go({ step, column: column + back });
    else if (key === "Escape") this.revert(input);
    else if (key === "F2") this.placeCaret(input);
    else if (key === "Delete" && !this.hasCaret && !input.isDirty) fill(() => "0");
    else return;
    event.preventDefault();
    if (!this.input.isDirty && !this.hasCaret) this.input.select();
  }

  placeCaret(input) {
    this.hasCaret = true;
    input.setSelectionRange(input.value.length, input.value.length);
  }

  // Takes back what is being typed, or else an entry that could not be saved.
  revert(input) {
    const entry = this.grid.edits.get(this.column.key, this.at.step);
    if (!input.isDirty && entry?.error) this.grid.edits.drop(entry);
    Object.assign(this, { hasCaret: false, anchor: null });
    input.isDirty = false;
    this.on.change([]);
    this.settleOn(this.at);
  }

  copy(event) {
    if (!this.anchor) return;
    const { steps, places } = this.block;
    event.clipboardData.setData("text/plain", steps.map((step) => places.map((at) => plain(this.grid.inputs[step][at].value)).join("\t")).join("\n"));
    event.preventDefault();
  }

  paste(event, input) {
    const text = event.clipboardData.getData("text/plain");
    if (!text || (this.hasCaret && !/[\t\n]/.test(text))) return;
    event.preventDefault();
    input.isDirty = false;
    const { grid, selection, block } = this;
    const at = { step: block.steps[0], column: block.places[0] };
    const { cells, remarks } = pasted(text, { columns: grid.columns, steps: grid.data.steps, at, selection, isOpen: (column, step) => grid.isOpen(column, step) });
    this.on.change(cells, remarks);
    this.input.select();
  }
}
