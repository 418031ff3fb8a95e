// The desk's dialogs. What is typed in one is kept, through an error or a new login, until it has been taken.
export function wireDialogs(prefix, seenNow, act) {
  for (const dialog of document.querySelectorAll("dialog")) {
    const form = dialog.querySelector("form");
    const refusal = form.querySelector(".refusal");
    const typed = [...form.querySelectorAll("textarea, input:not([type=file])")];
    const keyOf = (field) => `${prefix}${form.dataset.action} ${field.name}`;
    for (const field of typed) field.value = localStorage[keyOf(field)] ?? field.value;
    form.addEventListener("input", ({ target }) => { if (typed.includes(target)) localStorage[keyOf(target)] = target.value; });
    form.querySelector("[data-close]").addEventListener("click", () => dialog.close());

    // What is approved or discarded is the plan as it was when the dialog opened.
    let seen;
    document.addEventListener("click", async ({ target }) => {
      if (target.dataset?.dialog !== form.dataset.action) return;
      seen = await seenNow(form.dataset.action);
      refusal.textContent = "";
      if (seen && !dialog.open) dialog.showModal();
    });

    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      event.stopPropagation();
      if (form.ariaBusy) return;
      form.ariaBusy = "true";
      const answer = await act({ ...Object.fromEntries(new FormData(form)), action: form.dataset.action }, seen);
      form.ariaBusy = null;
      for (const field of form.elements) field.ariaInvalid = field.name && field.name === answer.field ? "true" : null;
      refusal.textContent = answer.error ?? "";
      if (answer.error) return form.querySelector("[aria-invalid]")?.focus();
      for (const field of typed) localStorage.removeItem(keyOf(field));
      form.reset();
      dialog.close();
    });
  }
}
