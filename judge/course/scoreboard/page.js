"use strict";

// The first click on a heading puts the best first, and the second turns the order round.
// Cells with no figure always come last.
function sortBy(heading) {
  const table = heading.closest("table");
  const descending = heading.ariaSort ? heading.ariaSort === "ascending" : heading.dataset.best === "highest";
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = descending ? "descending" : "ascending";

  const sign = descending ? -1 : 1;
  const compare = (a, b) => {
    if (heading.classList.contains("name")) {
      return sign * a.textContent.localeCompare(b.textContent, undefined, { numeric: true });
    }
    const [x, y] = [a.dataset.key, b.dataset.key];
    return (x === undefined) - (y === undefined) || sign * (x - y) || 0;
  };
  const column = heading.cellIndex;
  const rows = [...table.tBodies[0].rows];
  rows.sort((a, b) => compare(a.cells[column], b.cells[column]) || a.dataset.row - b.dataset.row);
  table.tBodies[0].append(...rows);
}

// A student's row, line and entry in the legend light up together.
function pick(element) {
  const wasPicked = element.classList.contains("picked");
  for (const other of element.closest("section").querySelectorAll("[data-row]")) {
    other.classList.toggle("picked", !wasPicked && other.dataset.row === element.dataset.row);
  }
}

document.addEventListener("click", ({ target }) => {
  const [heading, row] = [target.closest("thead th"), target.closest("[data-row]")];
  if (heading) sortBy(heading);
  if (row) pick(row);
});
