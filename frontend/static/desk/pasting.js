// Lays what was copied from a spreadsheet over the grid.
import { decimalMark, readNumber } from "./numbers.js";

const TIME = /^(\d{4}-\d\d-\d\d|\d\d?\. ?\d\d?\. ?\d{2,4}\.?|\d\d?\/\d\d?\/\d{2,4})?[ T]?(\d\d?:\d\d)/;
const simple = (text) => text.toLowerCase().replace(/[[(].*/, "").replace(/[\s_.-]+/g, " ").trim().replace(/ (power )?mw$/, "");

function tableOf(text) {
  const lines = text.replace(/\r\n?/g, "\n").replace(/\n$/, "").split("\n");
  const separator = text.includes("\t") || !text.includes(";") ? "\t" : ";";
  return lines.map((line) => line.split(separator).map((cell) => cell.trim().replace(/^"(.*)"$/, "$1")));
}

const turned = (rows) => rows[0].map((_, at) => rows.map((row) => row[at] ?? ""));

// Gives the cells as [{column, step, text, value or error}], and remarks on what did not fit.
// `columns` are those on show, and `open` tells whether a cell can be edited.
export function pasted(text, { columns, steps, at, selection, isOpen }) {
  let rows = tableOf(text);
  const remarks = [];
  const named = (heading) => columns.find((column) => simple(column.name) === simple(heading));
  const isAcross = rows[0].length >= 23 && rows[0].length > columns.length + 1 && rows.length <= columns.length + 1;
  if (isAcross) rows = turned(rows);

  let targets = columns.slice(at.column).filter((column) => column.kind !== "sum");
  let first = at.step;
  const headings = rows.length > 1 && rows[0].some(named) ? rows.shift() : null;
  const hasTimes = rows[0].length > 1 && rows.every((row) => TIME.test(row[0]));
  if (headings) {
    targets = headings.map(named);
    const unknown = headings.filter((heading, place) => heading && !named(heading) && place > 0);
    if (unknown.length) remarks.push(`Left out, as the grid has no such column: ${unknown.join(", ")}.`);
  } else if (hasTimes) {
    targets = [undefined, ...targets];
  }
  // A whole day starts at its first step, wherever the cursor is. So does what names its own times.
  if (rows.length === steps.length) first = 0;
  else if (hasTimes) first = Math.max(steps.findIndex((name) => name.startsWith(rows[0][0].match(TIME)[2].padStart(5, "0"))), 0);
  const misplaced = hasTimes && rows.findIndex((row, down) => !steps[first + down]?.startsWith(row[0].match(TIME)[2].padStart(5, "0")));
  if (hasTimes && misplaced >= 0 && first + misplaced < steps.length) remarks.push(`The row of ${rows[misplaced][0]} went to ${steps[first + misplaced]}.`);

  const mark = decimalMark(rows.flatMap((row) => row.filter((_, place) => targets[place])));
  const read = (column, step, cell) => ({ column: column.key, step, text: cell, ...readNumber(cell, mark) });
  if (rows.length === 1 && rows[0].length === 1) return { cells: selection.map(({ column, step }) => read(column, step, rows[0][0])), remarks };

  const placed = rows.flatMap((row, down) => row.map((cell, place) => ({ column: targets[place], step: first + down, cell })));
  const inside = placed.filter(({ column, step }) => column && step < steps.length);
  const cells = inside.filter(({ column, step }) => isOpen(column, step)).map(({ column, step, cell }) => read(column, step, cell));
  const [tooLong, tooWide] = [first + rows.length - steps.length, Math.max(...rows.map((row) => row.length)) - targets.length];
  if (tooLong > 0) remarks.push(`The last ${tooLong === 1 ? "row" : `${tooLong} rows`} did not fit: this day has ${steps.length} steps.`);
  else if (tooLong < 0 && first === 0 && rows.length >= 23) remarks.push(`That was ${rows.length} rows, and this day has ${steps.length} steps.`);
  if (tooWide > 0) remarks.push(`The last ${tooWide === 1 ? "column" : `${tooWide} columns`} did not fit.`);
  if (cells.length < inside.length) remarks.push(`${inside.length - cells.length} cells were left out, as they are past or not yours to edit.`);
  return { cells, remarks };
}
