// Shows only the controls that apply to what is chosen. Without this script they all show, and the form still works.
(() => {
  const form = document.querySelector("form.scenario");

  function update() {
    for (const group of form.querySelectorAll("[data-when]")) {
      const { value } = form.elements[group.dataset.when];
      const applies = group.dataset.is ? group.dataset.is.split(" ").includes(value) : value !== "";
      // A row that appears after the one before it stays for as long as it is filled in.
      const isFilledRow = "row" in group.dataset && group.querySelector("select").value !== "";
      group.hidden = !applies && !isFilledRow;
    }
  }

  form.addEventListener("change", update);
  update();
  form.querySelector('[aria-invalid="true"]')?.focus();
})();
