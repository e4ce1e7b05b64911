// The start page's view of the marks that this browser holds.
import { earned, sheetStore } from "./storage.js";

const root = document.querySelector(".fd-progress");

function show() {
  let [marks, total, complete] = [0, 0, 0];
  const rows = root.querySelectorAll("[data-sheet]");
  for (const row of rows) {
    const meter = row.querySelector("meter");
    meter.value = earned(
      sheetStore(row.dataset.sheet).value.answers,
      JSON.parse(row.dataset.marks),
    );
    meter.nextElementSibling.textContent = `${meter.value}/${meter.max}`;
    marks += meter.value;
    total += meter.max;
    complete += meter.value === meter.max;
  }
  if (!marks) return;
  root.querySelector(".fd-total").textContent =
    `You have ${marks} of the course’s ${total} marks, and ${complete} of ${rows.length} sheets complete.`;
}

window.addEventListener("pageshow", show); // also after the Back button
window.addEventListener("storage", show);
show();
