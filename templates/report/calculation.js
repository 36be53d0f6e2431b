// One row's calculation, step by step, with the cell or line that each number comes from.
function calculationOf(row) {
  const { numbers: [rate, safe, direct, coverage, latentCoverage], violates, multi } = row.details();
  const exact = (value) => fmeda.number(value, 7), { percent } = fmeda;
  const steps = [];
  const step = (name, text, ...origins) => steps.push(make("tr", {},
    make("th", { scope: "row" }, name), make("td", {}, text), make("td", { className: "origin" }, ...origins)));
  const origin = ({ where, header, name }, start = "") => {
    const about = name || header;
    return make("p", {}, start, where ? make("code", {}, where) : about ? "" : "a constant, or derived from the row", about ? ` ${about}` : "");
  };

  function input(name, { value, formula, inputs }, shown, unit = "") {
    const used = [...new Set(formula.match(/\{\d+\}/g))].map((own) => inputs[parseInt(own.slice(1))]);
    const result = value === null ? "unknown" : `${shown(value)}${unit}`;
    if (!formula.includes(" ")) return step(name, result, ...(used.length ? [origin(used[0])] : [row.isOfTree && value !== null ? "by the fault tree" : "not given"]));
    const filled = formula.replace(/\{(\d+)\}/g, (_, n) => shown(inputs[n].value));
    step(name, `${filled} = ${result}`, ...used.map((own) => origin(own, `${shown(own.value)} from `)));
  }

  function flag(name, own) {
    const otherwise = row.isOfTree ? "by the minimal cut sets of the fault tree" : "follows from the rest of the row";
    step(name, own.isSet ? "yes" : "no", own.where ? origin(own) : otherwise);
  }

  input("Failure rate", rate, exact, " FIT");
  if (safe.value) input("Safe fraction", safe, percent);
  const dangerous = safe.value ? `${exact(rate.value)} × (1 − ${percent(safe.value)})` : exact(rate.value);
  const inWords = safe.value ? "rate × (1 − safe fraction)" : "rate";
  if (row.counts) {
    flag("Violates the goal alone?", violates);
    if (violates.isSet) {
      const isPart = direct.value !== 1;
      if (isPart) input("Share that violates directly", direct, percent);
      input(`Coverage${row.mechanisms && ` by ${row.mechanisms}`}`, coverage, percent);
      step(
        "Single-point or residual",
        `${dangerous}${isPart ? ` × ${percent(direct.value)}` : ""} × (1 − ${percent(coverage.value)}) = ${exact(row.singlePoint)} FIT`,
        `${inWords}${isPart ? " × share" : ""} × (1 − coverage)`,
      );
    }
    flag("Violates it with another fault?", multi);
    if (multi.isSet) {
      input(`Latent coverage${row.latentMechanisms && ` by ${row.latentMechanisms}`}`, latentCoverage, percent);
      step(
        "Latent",
        `(${dangerous} − ${exact(row.singlePoint)}) × (1 − ${percent(latentCoverage.value)}) = ${exact(row.latent)} FIT`,
        `(${inWords} − single-point or residual) × (1 − latent coverage)`,
      );
    }
    if (row.pmhf) step("Part of the PMHF", `${exact(row.pmhf)} FIT`, "single-point or residual, and its part of the multi-point faults");
  }
  const role = row.counts ? (row.kind === "safe" ? " It is safe, and counts only in the total." : "") : ` It is ${row.kind}, and counts in no figure.`;
  return [
    make("p", {}, "This mode is at ", make("code", {}, row.where), `.${role}`),
    make("table", {}, make("tbody", {}, ...steps)),
  ];
}
