// The desk's page: it joins the grid, the buttons and the dialogs to the server, and puts each answer in place.
import { Cursor } from "./cursor.js";
import { wireDialogs } from "./dialogs.js";
import { Edits } from "./edits.js";
import { Grid } from "./grid.js";
import { Link } from "./link.js";
import { plain } from "./numbers.js";

const byId = (id) => document.getElementById(id);
const counted = (count) => `${count} ${count === 1 ? "cell" : "cells"}`;
const TROUBLES = {
  login: "Your login has expired, or no longer allows this.",
  offline: "The server cannot be reached, so this page may be out of date.",
  server: "The server has failed to answer, so this page may be out of date.",
};

const source = byId("desk-state");
const firstState = JSON.parse(source.textContent);
const prefix = `hisweb ${source.dataset.person} ${source.dataset.change}${location.search} `;
const edits = new Edits(prefix);
const grid = new Grid(byId("grid"), edits);
const link = new Link(source.dataset, show, (news) => { trouble = news; tellUnsaved(); });
const cursor = new Cursor(grid, { change, move: tellWhy, undo: () => travel("undo"), redo: () => travel("redo") });
const parts = { ...firstState.parts };
let [trouble, saying] = ["", 0];
const isEditable = () => grid.data.columns.some((column) => column.editable);

function show(state) {
  const focused = document.activeElement;
  for (const [name, html] of Object.entries(state.parts)) {
    const place = byId(name);
    if (!place || html === parts[name] || place.closest("dialog[open]")) continue;
    place.innerHTML = parts[name] = html;
  }
  if (grid.data && !grid.isOwnChange) tellOthersChange(state.grid);
  redraw(state.grid);
  grid.isOwnChange = false;
  // A button that has done its work hands the focus to the next thing to do.
  if (focused && !focused.isConnected && document.activeElement === document.body) {
    (byId(focused.id) ?? document.querySelector("#proposal button, #verdict button") ?? byId("verdict")).focus({ preventScroll: true });
  }
  document.title = document.title.replace(/^(▲ )?/, document.querySelector(".alert") ? "▲ " : "");
  save();
}

function redraw(data) {
  cursor.keeping(() => grid.show(data));
  const width = grid.columns.length + 0.6 * Object.keys(grid.data.proposed).length;
  document.querySelector(".work").className = `work${width > 3.5 ? " wide" : ""}${width > 9 ? " wider" : ""}`;
  grid.table.classList.toggle("editable", isEditable());
  for (const [id, stack] of [["undo", edits.done], ["redo", edits.undone]]) Object.assign(byId(id), { hidden: !isEditable(), disabled: !stack.length });
  tellWhy();
  tellUnsaved();
}

function say(text, isBad = false) {
  Object.assign(byId("said"), { textContent: text, className: `notice ${isBad ? "bad" : ""}` });
  clearTimeout(saying);
  saying = setTimeout(() => { byId("said").textContent = ""; }, isBad ? 20000 : 8000);
}

function tellOthersChange(data) {
  const changed = data.columns.filter(({ key }) => grid.data.cells[key] && String(grid.data.cells[key]) !== String(data.cells[key]));
  const who = [...new Set(changed.map(({ key }) => data.editors[key]).filter(Boolean))];
  if (who.length) say(`${who.join(" and ")} changed ${changed.map(({ name }) => name).join(", ")}.`);
}

function tellWhy() {
  const { column, at } = cursor;
  if (!column) return;
  const text = grid.explain(column, at.step);
  const entry = edits.get(column.key, at.step);
  const hasMarks = Object.keys(grid.data.marks).length > 0;
  const hint = hasMarks ? "Go to a cell marked ▲ to see why." : column.editable ? "Type, or paste from a spreadsheet. Arrows move, Shift selects, Ctrl+D fills down." : "";
  byId("why-text").textContent = text || hint;
  byId("why").className = entry?.error || grid.data.marks[column.key]?.[at.step] ? "bad" : "quiet";
  byId("clash").hidden = !entry?.isClash;
  const width = 1000 / grid.data.steps.length;
  const isInGrid = grid.table.contains(document.activeElement);
  byId("levels").style.cssText = isInGrid ? `--from: ${at.step * width}px; --width: ${width}px` : "";
}

function tellUnsaved() {
  const { all, faulty } = edits;
  const kept = all.length ? ` What you typed in ${counted(all.length)} is kept in this browser, and is saved as soon as it can be.` : "";
  const clashes = faulty.filter((entry) => entry.isClash).length;
  const marked = faulty.length && `${counted(faulty.length)} marked ✕ ${faulty.length === 1 ? "is" : "are"} not saved${clashes ? `: someone else has changed ${clashes === faulty.length ? (clashes === 1 ? "it" : "them") : "some"} meanwhile` : ""}.`;
  const text = trouble ? TROUBLES[trouble] + kept : !isEditable() && all.length ? `This plan is no longer open to your edits.${kept}` : marked || "";
  if (byId("unsaved-text").textContent !== text) byId("unsaved-text").textContent = text;
  byId("unsaved").hidden = !text;
  byId("log-in").hidden = trouble !== "login";
  byId("show-unsaved").hidden = byId("drop-unsaved").hidden = !all.length || Boolean(trouble);
}

function formOf(fields) {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.append(name, value);
  return body;
}

// Sends whatever waits when its turn comes, so fast typing makes few requests.
function save() {
  let sent;
  return link.send(
    () => {
      sent = edits.sendable;
      const cells = sent.map(({ column, step, was, value }) => [column, step, was, value]);
      return sent.length && !trouble && isEditable() && formOf({ action: "edit", edits: JSON.stringify(cells) });
    },
    (answer) => {
      grid.isOwnChange = true;
      // If the plan was approved meanwhile, the entries wait for its revision.
      const isOpen = answer.state.grid.columns.some((column) => column.editable);
      if (!answer.error) edits.settle(sent, answer.refused);
      else if (isOpen) edits.settle(sent, sent.map(({ column, step }) => [column, step, `was not taken. ${answer.error}`]));
    },
  );
}

const contentOf = (value) => ({ text: plain(value), value });

function change(cells, remarks = []) {
  const changes = cells.map(({ column, step, was = grid.saved(column, step), text, value, error }) => {
    const entry = edits.get(column, step);
    const before = entry ? { text: entry.text, value: entry.value, error: entry.error } : contentOf(was);
    return { column, step, was, before, after: error ? { text, error } : contentOf(value) };
  });
  edits.apply(changes);
  edits.remember(changes.filter(({ before, after }) => before.text !== after.text));
  if (remarks.length) say(remarks.join(" "), true);
  redraw();
  if (changes.length) save();
}

function travel(way) {
  const [first] = edits[way]((column, step) => grid.saved(column, step));
  redraw();
  if (first) goTo(first.column, first.step);
  save();
}

function goTo(key, step) {
  const column = grid.columns.findIndex((own) => own.key === key);
  if (column >= 0) cursor.go({ step, column });
}

// The plan as the page has it once all that was typed is saved. Nothing while some of it cannot be.
async function seenNow(action) {
  await save();
  if (!edits.all.length || !["check", "approve", "repair"].includes(action)) return { plan: link.state.plan, revision: link.state.revision };
  say("Some of what you typed is not saved. Mend the cells marked ✕ first, or throw those entries away.", true);
  return null;
}

async function act(fields, seen) {
  const answer = await link.send(() => formOf({ ...seen, ...fields }), ({ applied = [] }) => {
    grid.isOwnChange = true;
    edits.remember(applied.map(([column, step, was, value]) => ({ column, step, before: contentOf(was), after: contentOf(value) })));
  });
  if (answer && !answer.error) say(answer.said ?? "");
  return answer ?? { error: `${TROUBLES[trouble]} Nothing you typed is lost${trouble === "login" ? ": close this, log in again, and come back" : ""}.` };
}

function settleClashes(keepsMine) {
  for (const entry of edits.all.filter((own) => own.isClash && own.column === cursor.column.key && own.step === cursor.at.step)) {
    if (keepsMine) edits.set({ column: entry.column, step: entry.step, was: grid.saved(entry.column, entry.step), ...contentOf(entry.value) });
    else edits.drop(entry);
  }
  redraw();
  const next = edits.all.find((entry) => entry.isClash);
  if (next) goTo(next.column, next.step);
  else cursor.go(cursor.at);
  save();
}

document.addEventListener("click", async ({ target }) => {
  const button = target.closest("button");
  if (button?.dataset.cell) goTo(button.dataset.cell, Number(button.dataset.step));
  if (!button?.dataset.action || button.ariaBusy) return;
  button.ariaBusy = "true";
  const seen = await seenNow(button.dataset.action);
  const { error } = seen ? await act({ ...button.dataset }, seen) : {};
  button.ariaBusy = null;
  if (error) say(error, true);
});
document.addEventListener("keydown", (event) => {
  const way = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  if (!way || !(event.ctrlKey || event.metaKey) || event.target.closest("input, textarea, dialog") || byId("undo").hidden) return;
  event.preventDefault();
  travel(way);
});
const clicks = {
  undo: () => travel("undo"),
  redo: () => travel("redo"),
  spills: ({ target }) => { grid.showsSpills = target.checked; redraw(); },
  "keep-mine": () => settleClashes(true),
  "take-theirs": () => settleClashes(false),
  "show-unsaved": () => { const [entry] = [...edits.faulty, ...edits.all]; goTo(entry.column, entry.step); },
  "drop-unsaved": () => { edits.all.forEach((entry) => edits.drop(entry)); redraw(); },
};
for (const [id, handler] of Object.entries(clicks)) byId(id).addEventListener("click", handler);

wireDialogs(prefix, seenNow, act);
link.take(firstState);
