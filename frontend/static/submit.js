// A form is sent once, however often its button is pressed, and shows that it is on its way.
addEventListener("submit", (event) => {
  if (event.target.ariaBusy) event.preventDefault();
  event.target.ariaBusy = "true";
  // The browser does not tell when sending is stopped by hand.
  setTimeout(() => { event.target.ariaBusy = null; }, 15000);
});
addEventListener("pageshow", () => {
  for (const form of document.forms) form.ariaBusy = null;
});
