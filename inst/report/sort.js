// A click on a column's name sorts its table, and a second click reverses it. Blanks stay last.
const collator = new Intl.Collator("en", { numeric: true });

for (const head of document.querySelectorAll("th")) {
  head.addEventListener("click", () => {
    const body = head.closest("table").tBodies[0];
    const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const isNumber = head.classList.contains("number");
    const entries = Array.from(body.rows, (row) => {
      const cell = row.cells[head.cellIndex];
      const key = isNumber ? Number(cell.dataset.v?.replace("Inf", "Infinity")) : cell.textContent;
      return { row, key, isBlank: cell.textContent === "" };
    });
    const compare = isNumber ? (a, b) => a - b : collator.compare;
    entries.sort((a, b) => a.isBlank - b.isBlank || sign * compare(a.key, b.key) || 0);
    body.replaceChildren(...entries.map((entry) => entry.row));
    for (const other of head.parentElement.cells) other.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  });
}
