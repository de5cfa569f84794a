const table = document.getElementById("overview");
const rows = Array.from(table.tBodies[0].rows);
const texts = new Map(rows.map((row) => [
  row, " " + Array.from(row.cells, (cell) => cell.textContent).join(" ").toLowerCase(),
]));
const filter = document.getElementById("filter");

// Each word must begin a word of the row, so "agrees" does not find "disagrees".
function applyFilter() {
  const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
  for (const row of rows) row.hidden = !words.every((word) => texts.get(row).includes(" " + word));
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${rows.length} rows`;
}

// Empty cells go last in both directions.
function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  rows.sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[heading.cellIndex]);
    if (!a.textContent || !b.textContent) return !a.textContent - !b.textContent;
    if (a.dataset.key) return sign * (a.dataset.key - b.dataset.key);
    return sign * a.textContent.localeCompare(b.textContent);
  });
  const sorted = document.createDocumentFragment();
  for (const row of rows) sorted.append(row);
  table.tBodies[0].append(sorted);
}

filter.addEventListener("input", applyFilter);
for (const heading of table.tHead.rows[0].cells) heading.addEventListener("click", () => sortBy(heading));
applyFilter();
