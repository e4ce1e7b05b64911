// A chapter's opening picture plays once by itself, unless the reader prefers stillness.
window.addEventListener("load", () => {
  if (matchMedia("(prefers-reduced-motion: reduce)").matches || location.hash) return;
  const play = document.querySelector(".tag_opening .fd-explorer button");
  if (play?.textContent !== "Play") return;
  play.parentElement.querySelector("input").value = 0;
  play.click();
});
