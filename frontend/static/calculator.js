// An answer that could not be fetched must not leave the one before it standing.
(() => {
  const boxes = "#answer, #operating-charts";

  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    // An expired login answers with its own page.
    if (detail.target.matches(boxes) && new URL(detail.xhr.responseURL).pathname.includes("/login/")) {
      detail.shouldSwap = false;
      detail.target.dataset.error = "Your login has expired. Reload the page to log in again.";
    } else if (detail.shouldSwap) {
      delete detail.target.dataset.error;
    }
  });
  for (const failure of ["htmx:responseError", "htmx:sendError"]) {
    document.addEventListener(failure, ({ detail }) => {
      if (detail.target.matches(boxes)) detail.target.dataset.error = "The server gave no answer. Try again.";
    });
  }
})();
