// The head of the desk's pages. A choice made with the mouse goes there at once; by keyboard, Enter or Go does.
const chooser = document.querySelector(".chooser");
let isTyping = false;
chooser?.addEventListener("pointerdown", () => { isTyping = false; });
chooser?.addEventListener("keydown", (event) => {
  isTyping = true;
  if (event.key === "Enter" && event.target.matches("select")) setTimeout(() => chooser.requestSubmit());
});
chooser?.addEventListener("change", () => { if (!isTyping) chooser.requestSubmit(); });
document.getElementById("print")?.addEventListener("click", () => print());
