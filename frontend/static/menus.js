// An open menu closes on Escape, when one of its links is followed, and when a click or the focus goes elsewhere.
for (const kind of ["click", "focusin", "keydown"]) {
  addEventListener(kind, (event) => {
    for (const menu of document.querySelectorAll("details.menu[open]")) {
      if (event.key === "Escape") menu.querySelector("summary").focus();
      const isFollowed = kind === "click" && event.target.closest("a");
      if (event.key === "Escape" || isFollowed || !menu.contains(event.target)) menu.open = false;
    }
  });
}
