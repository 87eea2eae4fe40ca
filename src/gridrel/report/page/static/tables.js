"use strict";
document.body.classList.add("scripted"); // before anything is laid out: folded rows then cost nothing

/** An element with properties and children. A string becomes text, never markup. */
function make(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

function sortBy(header) {
  const body = header.closest("table").tBodies[0];
  const isNumeric = header.classList.contains("numeric");
  const before = header.getAttribute("aria-sort");
  const rising = before ? before === "descending" : !isNumeric;
  const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
  const keyed = Array.from(body.rows, (row) => {
    const cell = row.cells[header.cellIndex];
    return { row, isEmpty: !cell.textContent, key: isNumeric ? Number(cell.dataset.v) : cell.textContent };
  });
  const compare = isNumeric ? (a, b) => a - b : collator.compare;
  keyed.sort((a, b) => a.isEmpty - b.isEmpty || (rising ? 1 : -1) * compare(a.key, b.key));
  body.replaceChildren(...keyed.map(({ row }) => row));
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", rising ? "ascending" : "descending");
}

addEventListener("DOMContentLoaded", () => {
  for (const header of document.querySelectorAll(".sorts th:not(:empty)")) {
    header.append(make("button", { type: "button", onclick: () => sortBy(header) }, ...header.childNodes));
  }

  for (const button of document.querySelectorAll(".unfold")) {
    button.onclick = () => {
      const isFolded = button.closest(".table").classList.toggle("folded");
      button.setAttribute("aria-expanded", !isFolded);
      [button.textContent, button.dataset.other] = [button.dataset.other, button.textContent];
      if (isFolded) button.scrollIntoView({ block: "nearest" });
    };
  }
});
