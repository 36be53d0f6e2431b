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
  if (safe.value) input(row.singlePoint === undefined ? "Share that is not dangerous" : "Safe fraction", safe, percent);
  const isPart = violates.isSet && direct.value !== 1, isIso = row.singlePoint !== undefined;
  const undetected = isIso ? row.singlePoint : row.du;
  // Each name in a definition, as a number and in words.
  const terms = {
    rate: [exact(rate.value), "rate"],
    safe: [percent(safe.value), isIso ? "safe fraction" : "share that is not dangerous"],
    share: [percent(direct.value), "share"],
    coverage: [percent(coverage.value), "coverage"],
    singlePoint: [exact(undetected), isIso ? "single-point or residual" : "λDU"],
    latentCoverage: [percent(latentCoverage.value), "latent coverage"],
    dangerous: [exact(row.du === undefined ? null : row.du + row.dd), "λD"],
    trips: [percent(row.trips), "share that trips"],
    detected: [percent(row.detected), "detected share"],
  };
  function result(name, key, value) {
    const definition = fmeda.steps[Boolean(safe.value) + 2 * isPart][key];
    const filled = (n) => definition.replace(/\{(\w+)\}/g, (_, term) => terms[term][n]);
    step(name, `${filled(0)} = ${exact(value)} FIT`, filled(1));
  }

  if (row.counts) {
    flag(isIso ? "Violates the goal alone?" : "Dangerous?", violates);
    if (violates.isSet) {
      if (isPart) input("Share that violates directly", direct, percent);
      input(`Coverage${row.mechanisms && ` by ${row.mechanisms}`}`, coverage, percent);
      result(isIso ? "Single-point or residual" : "λDU", "singlePoint", undetected);
    }
    if (isIso) flag("Violates it with another fault?", multi);
    if (isIso && multi.isSet) {
      input(`Latent coverage${row.latentMechanisms && ` by ${row.latentMechanisms}`}`, latentCoverage, percent);
      result("Latent", "latent", row.latent);
    }
    if (row.pmhf) step("Part of the PMHF", `${exact(row.pmhf)} FIT`, "single-point or residual, and its part of the multi-point faults");
    for (const [name, key, value] of [["λDD", "dd", row.dd], ["λSD", "sd", row.sd], ["λSU", "su", row.su], ["No effect", "no_effect", row.noEffect]]) {
      if (value) result(name, key, value);
    }
  }
  const role = row.counts ? (row.kind === "safe" && isIso ? " It is safe, and counts only in the total." : "") : ` It is ${row.kind}, and counts in no figure.`;
  return [
    make("p", {}, "This mode is at ", make("code", {}, row.where), `.${role}`),
    make("table", {}, make("tbody", {}, ...steps)),
  ];
}
