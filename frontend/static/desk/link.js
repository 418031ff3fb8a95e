// The page's link to the server. Changes go one at a time, and a lost login or connection loses nothing.
export class Link {
  constructor({ state, change }, onState, onTrouble) {
    Object.assign(this, { stateUrl: state + location.search, changeUrl: change, onState, onTrouble });
    this.queue = Promise.resolve();
    this.turns = 0;
    this.isBusy = false;
    addEventListener("focus", () => this.poll());
    document.addEventListener("visibilitychange", () => this.poll());
  }

  take(state) {
    this.state = state;
    this.onState(state);
    this.pollIn(state.again_ms);
  }

  pollIn(delay) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.poll(), document.hidden ? Math.max(delay, 20000) : delay);
  }

  // Null if there is no answer to go by. Without a login the server redirects, or refuses the form's token.
  async fetch(url, options) {
    let trouble = "offline";
    try {
      const response = await fetch(url, { redirect: "manual", signal: AbortSignal.timeout(60000), ...options });
      if (response.ok) {
        const answer = await response.json();
        this.onTrouble("");
        return answer;
      }
      trouble = response.type === "opaqueredirect" || response.status === 403 ? "login" : "server";
    } catch { /* as offline */ }
    this.onTrouble(trouble);
    this.pollIn(3000);
    return null;
  }

  // What was asked for before a change is out of date when it comes.
  async poll() {
    if (this.isBusy || this.isPolling) return this.pollIn(1000);
    const turn = this.turns;
    this.isPolling = true;
    const state = await this.fetch(this.stateUrl);
    this.isPolling = false;
    if (state && turn === this.turns) this.take(state);
  }

  // `prepare` gives the fields when the turn has come, or nothing to pass. `settle` hears the answer before the page.
  send(prepare, settle = () => {}) {
    this.queue = this.queue.catch(reportError).then(async () => {
      const body = prepare();
      if (!body) return null;
      this.turns += 1;
      this.isBusy = true;
      const answer = await this.fetch(this.changeUrl, { method: "POST", body, headers: { "X-CSRFToken": this.state.token } });
      this.isBusy = false;
      if (answer) {
        settle(answer);
        this.take(answer.state);
      }
      return answer;
    });
    return this.queue;
  }
}
