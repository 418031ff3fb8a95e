// What has been typed and is not yet saved. It is kept in the browser's storage until the server has taken it.
// An entry has its column and step, the text, and `was`: the saved value that the typist saw. It has a `value` to
// send, or an `error`; `isClash` if the error is that someone else has changed the cell.
export class Edits {
  constructor(prefix) {
    this.prefix = `${prefix}cell `;
    this.entries = new Map();
    this.undone = [];
    this.done = [];
    for (const key of Object.keys(localStorage).filter((own) => own.startsWith(this.prefix))) {
      this.entries.set(key.slice(this.prefix.length), JSON.parse(localStorage[key]));
    }
  }

  get(column, step) { return this.entries.get(`${step} ${column}`); }
  get all() { return [...this.entries.values()]; }
  get sendable() { return this.all.filter((entry) => !entry.error); }
  get faulty() { return this.all.filter((entry) => entry.error); }

  set(entry) {
    const id = `${entry.step} ${entry.column}`;
    this.entries.set(id, entry);
    try { localStorage[this.prefix + id] = JSON.stringify(entry); } catch { /* It is full; the page still has them. */ }
  }

  drop({ column, step }) {
    this.entries.delete(`${step} ${column}`);
    localStorage.removeItem(`${this.prefix}${step} ${column}`);
  }

  // `changes` are [{column, step, before, after}], each side as {text, value or error}, and `was`.
  apply(changes) {
    for (const { column, step, was, after } of changes) {
      const waiting = this.get(column, step);
      this.set({ column, step, was: waiting && !waiting.isClash ? waiting.was : was, ...after });
    }
  }

  remember(changes) {
    if (!changes.length) return;
    this.done.push(changes);
    this.undone = [];
  }

  // Undoing is an edit like any other, so it never takes back what someone else has typed since.
  travel(from, to, saved) {
    const changes = from.pop();
    if (!changes) return [];
    const back = changes.map(({ column, step, before, after }) => (
      { column, step, before: after, after: before, was: after.error ? saved(column, step) : after.value }
    ));
    this.apply(back);
    to.push(back);
    return back;
  }

  undo(saved) { return this.travel(this.done, this.undone, saved); }
  redo(saved) { return this.travel(this.undone, this.done, saved); }

  // The server has answered for the `sent` entries. Some may have been typed over meanwhile.
  settle(sent, refused) {
    const refusals = new Map(refused.map(([column, step, error, isClash]) => [`${step} ${column}`, { error, isClash }]));
    for (const entry of sent) {
      const [now, refusal] = [this.get(entry.column, entry.step), refusals.get(`${entry.step} ${entry.column}`)];
      if (now === entry && refusal) this.set({ ...entry, ...refusal });
      else if (now === entry) this.drop(entry);
      else if (now && !refusal) this.set({ ...now, was: entry.value });
    }
  }
}
