// A table of FMEDA rows that sorts. Only one page of it exists, however many rows there are.
const COLUMNS = {
  block: { title: "Block", look: "name" },
  mode: { title: "Failure mode", look: "name" },
  fit: { title: "FIT", shown: fmeda.number },
  kind: { title: "Fault class", look: "kind" },
  mechanisms: { title: "Safety mechanism", look: "name" },
  coverage: { title: "Coverage", shown: fmeda.percent },
  singlePoint: { title: "Single-point or residual FIT", shown: fmeda.number, isSummed: true },
  latentMechanisms: { title: "Latent-fault mechanism", look: "name" },
  latentCoverage: { title: "Latent coverage", shown: fmeda.percent },
  latent: { title: "Latent FIT", shown: fmeda.number, isSummed: true },
  pmhf: { title: "Part of the PMHF, FIT", shown: fmeda.number, isSummed: true },
  du: { title: "λDU, FIT", shown: fmeda.number, isSummed: true },
  dd: { title: "λDD, FIT", shown: fmeda.number, isSummed: true },
  sd: { title: "λSD, FIT", shown: fmeda.number, isSummed: true },
  su: { title: "λSU, FIT", shown: fmeda.number, isSummed: true },
  noEffect: { title: "No effect, FIT", shown: fmeda.number, isSummed: true },
  share: { title: "Share", shown: (share) => `${(share * 100).toFixed(1)}\u00a0%`, isSummed: true },
};

function rowTable(parent, keys, firstSort = null) {
  const SIZES = [10, 50, 500], collator = new Intl.Collator("en", { numeric: true });
  let rows = [], first = 0, size = SIZES[0], sort = firstSort, isDown = true, opened = null, shown = keys;
  const lookOf = (key) => COLUMNS[key].look ?? "number";
  const button = (text, onclick, className = "") => make("button", { type: "button", className, onclick }, text);
  // A button would be left blank where the header repeats on paper.
  const heads = keys.map((key) => make("th", { className: lookOf(key), scope: "col" },
    button(COLUMNS[key].title, () => sortBy(key), "plain on-screen"), make("span", { className: "on-paper" }, COLUMNS[key].title)));
  const body = make("tbody", {}), sums = make("tr", {}), status = make("span", { className: "muted" });
  const earlier = button("Previous", () => turn(-size)), later = button("Next", () => turn(size));
  const sizes = make("select", { onchange: () => { size = Number(sizes.value); first = 0; draw(); } },
    ...SIZES.map((own) => new Option(`${own} rows a page`, own)));
  status.setAttribute("role", "status");
  sizes.setAttribute("aria-label", "Rows a page");
  sizes.className = "on-screen";
  const table = make("table", { className: "rows" }, make("thead", {}, make("tr", {}, ...heads)), body, make("tbody", { className: "sums" }, sums));
  parent.append(make("div", { className: "scroll" }, table), make("div", { className: "controls pager" }, status, sizes, earlier, later));

  // Numbers start with the largest, and texts with A. A third click restores the input's order.
  function sortBy(key) {
    const startsDown = Boolean(COLUMNS[key].shown);
    if (sort !== key) [sort, isDown] = [key, startsDown];
    else if (isDown === startsDown) isDown = !isDown;
    else sort = null;
    arrange();
  }

  function arrange() {
    const rank = (value) => (value === null ? Number.MAX_VALUE : value ?? -1);
    const compare = !sort ? () => 0
      : COLUMNS[sort].shown ? (a, b) => rank(a[sort]) - rank(b[sort])
      : (a, b) => collator.compare(a[sort], b[sort]);
    rows.sort((a, b) => (isDown ? -1 : 1) * compare(a, b) || a.order - b.order);
    keys.forEach((key, n) => {
      if (key === sort) heads[n].setAttribute("aria-sort", isDown ? "descending" : "ascending");
      else heads[n].removeAttribute("aria-sort");
    });
    first = 0;
    draw();
  }

  function turn(step) {
    if (first + step < 0 || first + step >= rows.length) return;
    first += step;
    draw();
  }

  function linesOf(row) {
    const text = (own) => make("span", { className: row === opened ? "" : "clamped", title: own }, own);
    const name = make("button", { type: "button", className: "plain" }, text(row.mode));
    name.setAttribute("aria-expanded", row === opened);
    const content = (key) => (key === "mode" ? name : COLUMNS[key].shown?.(row[key]) ?? text(row[key]));
    const cells = shown.map((key) => make("td", { className: lookOf(key) }, content(key)));
    const line = make("tr", { className: row.counts ? "line" : "line muted", onclick: () => open(row, row !== opened) }, ...cells);
    if (row !== opened) return [line];
    return [line, make("tr", { className: "calculation" }, make("td", { colSpan: shown.length }, ...calculationOf(row)))];
  }

  function open(row, isOpen) {
    opened = isOpen ? row : null;
    draw();
    body.querySelectorAll(".line button")[rows.indexOf(row) - first].focus();
  }

  function draw() {
    const page = rows.slice(first, first + size), count = (n) => n.toLocaleString("en");
    body.replaceChildren(...page.flatMap(linesOf));
    status.textContent = rows.length ? `Rows ${count(first + 1)} to ${count(first + page.length)} of ${count(rows.length)}` : "No rows";
    // Not `disabled`, which would drop the keyboard's focus on the last page.
    earlier.setAttribute("aria-disabled", !first);
    later.setAttribute("aria-disabled", first + size >= rows.length);
    for (const own of [earlier, later, sizes]) own.hidden = rows.length <= SIZES[0];
  }

  function sumOf(key) {
    const values = rows.filter((row) => row.counts && row[key] !== undefined).map((row) => row[key]);
    const sum = values.includes(null) ? null : values.reduce((a, b) => a + b, 0);
    return values.length ? COLUMNS[key].shown(sum, 6) : "";
  }

  return {
    // A column is left out if it is empty in all rows, so that a filter does not move the others.
    show(chosen, all = chosen) {
      rows = [...chosen];
      shown = keys.filter((key, n) => n < 2 || all.some((row) => row[key] !== undefined && row[key] !== ""));
      keys.forEach((key, n) => { heads[n].hidden = !shown.includes(key); });
      const label = rows.every((row) => row.counts) ? "Sum, all pages" : "Sum of those that count";
      sums.replaceChildren(make("th", { colSpan: 2, scope: "row" }, label),
        ...shown.slice(2).map((key) => make("td", { className: "number" }, key === "fit" || COLUMNS[key].isSummed ? sumOf(key) : "")));
      sums.hidden = !rows.length;
      arrange();
    },
    openLargest(rank) {
      [sort, isDown] = [firstSort, true];
      arrange();
      open(rows[rank], true);
    },
  };
}

// The FMEDA itself, with its filters.
(() => {
  const section = document.getElementById("fmeda"), text = section.querySelector("input");
  const [view, kind, block] = section.querySelectorAll("select");
  const caption = section.appendChild(make("p", { className: "on-paper" }));
  const table = rowTable(section, Object.keys(COLUMNS).filter((key) => key !== "share"));
  const rows = () => fmeda.rowsOf(fmeda.views[view.value]);

  function offer(select, all, values) {
    const kept = select.value, options = document.createDocumentFragment();
    for (const value of values) if (value) options.append(new Option(value, value));
    select.replaceChildren(new Option(all, ""), options);
    select.value = values.has(kept) ? kept : "";
  }

  function filter() {
    const words = text.value.toLowerCase().split(/\s+/).filter(Boolean);
    const textOf = (row) => (row.words ??= [row.block, row.mode, row.mechanisms, row.latentMechanisms, row.where].join("\n").toLowerCase());
    table.show(rows().filter((row) =>
      (!kind.value || row.kind.split(", ").includes(kind.value))
      && (!block.value || row.block === block.value)
      && words.every((word) => textOf(row).includes(word))), rows());
    caption.textContent = [view.selectedOptions[0].text, text.value, kind.value, block.value].filter(Boolean).join("; ");
  }

  function choose() {
    offer(kind, "All fault classes", new Set(rows().flatMap((row) => row.kind.split(", "))));
    offer(block, "All blocks", new Set(rows().map((row) => row.block)));
    filter();
  }

  view.append(...fmeda.views.map((own, n) => new Option(own.transient ? `${own.name}, transient faults` : own.name, n)));
  view.addEventListener("input", choose);
  for (const control of [text, kind, block]) control.addEventListener("input", filter);
  // One page of it is worth printing only once the reader has chosen that page.
  for (const type of ["click", "input"]) section.addEventListener(type, () => section.classList.add("used"));
  choose();
})();
