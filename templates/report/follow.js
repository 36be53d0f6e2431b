// Follow a metric down: from its figure to its formula, its rows, and one row's cells.
(() => {
  const PARTS = {
    SPFM: ["block", "mode", "fit", "mechanisms", "coverage", "singlePoint"],
    LFM: ["block", "mode", "fit", "latentMechanisms", "latentCoverage", "latent"],
    PMHF: ["block", "mode", "fit", "singlePoint", "latent", "pmhf"],
  };
  const UNDETECTED = ["block", "mode", "fit", "mechanisms", "coverage", "du"];
  const tables = new Map();

  function tableIn(trace) {
    if (!tables.has(trace)) {
      const keys = PARTS[trace.dataset.metric] ?? UNDETECTED, part = keys.at(-1);
      const goal = Number(trace.closest(".goal").dataset.goal);
      const rows = fmeda.rowsOf(fmeda.views.find((view) => view.goal === goal)).filter((row) => row.counts && row[part] !== 0);
      const whole = rows.reduce((sum, row) => sum + row[part], 0) || 1;
      tables.set(trace, rowTable(trace, [...keys, "share"], "share"));
      tables.get(trace).show(rows.map((row) => ({ ...row, share: row[part] / whole })));
    }
    return tables.get(trace);
  }

  function show(trace, isShown) {
    for (const tile of trace.closest(".goal").querySelectorAll(".tile")) {
      const own = document.getElementById(tile.getAttribute("aria-controls"));
      own.hidden = !isShown || own !== trace;
      tile.setAttribute("aria-expanded", !own.hidden);
    }
    return tableIn(trace);
  }

  const traceAt = (hash) => document.getElementById(hash.slice(1))?.closest(".trace");
  addEventListener("click", (event) => {
    const tile = event.target.closest(".tile"), link = event.target.closest("a[href^='#']");
    const trace = tile ? document.getElementById(tile.getAttribute("aria-controls")) : link && traceAt(link.hash);
    if (!trace) return;
    const table = show(trace, !tile || trace.hidden);
    if (link?.dataset.rank) {
      event.preventDefault();
      table.openLargest(Number(link.dataset.rank));
      trace.scrollIntoView();
    }
  });
  const first = traceAt(location.hash);
  if (first) {
    show(first, true);
    first.scrollIntoView();
  }
})();
