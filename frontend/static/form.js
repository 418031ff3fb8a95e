// Shows only the controls that apply to what is chosen, and hands the long lists of choices to the fields that share them.
for (const form of document.querySelectorAll("form.scenario, form[data-conditional]")) {
  const fields = new Map([...form.elements].map((field) => [field.name, field]));
  const lists = new Map([...form.querySelectorAll("template[data-list]")].map((list) => [list.dataset.list, list.content]));
  const MOST_OPTIONS_AT_ONCE = 30000;

  const update = () => {
    for (const group of form.querySelectorAll("[data-when]")) {
      const { value } = fields.get(group.dataset.when);
      // A word that ends in a colon stands for all the values that start with it.
      const matches = (word) => (word.endsWith(":") ? value.startsWith(word) : value === word);
      const applies = group.dataset.is ? group.dataset.is.split(" ").some(matches) : value !== "";
      // A row that appears after the one before it stays for as long as it is filled in.
      const isFilledRow = "row" in group.dataset && group.querySelector("select, input").value !== "";
      group.hidden = !applies && !isFilledRow;
    }
  };

  const fill = (select) => {
    if (!select?.matches("select[data-list]")) return;
    const { value } = select;
    select.querySelector("[data-listed]")?.remove();
    select.append(lists.get(select.dataset.list).cloneNode(true));
    select.value = value;
    delete select.dataset.list;
  };

  for (const [name, list] of lists) {
    const selects = form.querySelectorAll(`select[data-list="${name}"]`);
    if (selects.length * list.querySelectorAll("option").length <= MOST_OPTIONS_AT_ONCE) selects.forEach(fill);
  }
  for (const type of ["pointerdown", "focusin"]) form.addEventListener(type, (event) => fill(event.target));

  // Most of a cascade's fields are empty, and the server takes a missing one as empty.
  form.addEventListener("submit", () => {
    if (!form.matches(".scenario")) return;
    const isEmpty = (field) => !field.value && (field.matches("input, textarea") || field.name.endsWith("-stamp"));
    const empty = [...form.elements].filter(isEmpty);
    for (const field of empty) field.disabled = true;
    setTimeout(() => { for (const field of empty) field.disabled = false; });
  });

  form.addEventListener("change", update);
  addEventListener("pageshow", update);
  update();
  if (!form.matches(".scenario:not([data-sent])")) form.querySelector('[aria-invalid="true"]')?.focus();
}
