// Unpack the FMEDA's rows, as `row_data.py` packs them. A view is one goal's rows.
const fmeda = (() => {
  const { views, rows, steps, recipes, texts } = JSON.parse(document.getElementById("row-data").textContent);
  const isWorkedOut = (formula) => formula?.includes(" ");
  const placeOf = (place, at) => place && { where: `${texts[place[0]]}${at}`, header: texts[place[1]] };

  // The rate, the safe fraction, the share that violates directly, and the two coverages.
  function numbersOf(line) {
    const recipe = recipes[line[0]];
    let next = 9;
    const given = recipe.formulas.map((formula) => (isWorkedOut(formula) ? line[next++] : null));
    const inputs = recipe.inputs.map(([place, isNamed]) => ({
      value: line[next++],
      ...(place && placeOf(place, line[1] + line[next++])),
      name: isNamed ? texts[line[next++]] : "",
    }));
    return recipe.formulas.map((formula, n) => {
      if (formula === null) return { value: null, formula: "", inputs };
      const plain = formula.startsWith("{") ? inputs[parseInt(formula.slice(1))].value : Number(formula);
      return { value: isWorkedOut(formula) ? given[n] : plain, formula, inputs };
    });
  }

  function unpack(number, order, pmhf) {
    const line = rows[number], recipe = recipes[line[0]];
    const [owner, block, mode, mechanisms, latentMechanisms] = line.slice(2, 7).map((n) => texts[n]);
    const [rate, , , coverage, latentCoverage] = numbersOf(line);
    const flag = ([isSet, place]) => ({ isSet: Boolean(isSet), ...placeOf(place, line[1]) });
    return {
      order, mode, mechanisms, latentMechanisms, pmhf,
      block: [owner, block].filter(Boolean).join(" / "),
      where: placeOf(recipe.place, line[1]).where,
      kind: recipe.off ? "switched off" : recipe.kind,
      counts: !recipe.off && recipe.kind !== "not safety related",
      isOfTree: Boolean(recipe.tree),
      fit: rate.value,
      coverage: recipe.violates[0] ? coverage.value : undefined,
      latentCoverage: recipe.multi[0] ? latentCoverage.value : undefined,
      singlePoint: line[7],
      latent: line[8],
      details: () => ({ numbers: numbersOf(line), violates: flag(recipe.violates), multi: flag(recipe.multi) }),
    };
  }

  // A goal may be in the terms of ISO 26262, of IEC 61508, or of both.
  function inTermsOf(view, row) {
    if (!view.classes) return row;
    const [sd, su, dd, du, noEffect, trips, detected] = view.classes[row.order];
    const hidden = view.iso ? {} : { singlePoint: undefined, latent: undefined, latentCoverage: undefined, latentMechanisms: "", pmhf: undefined };
    return { ...row, sd, su, dd, du, noEffect, trips, detected, ...hidden };
  }

  const rowsOf = (view) => (view.unpacked ??= view.rows.map((number, n) => inTermsOf(view, unpack(number, n, view.pmhf?.[n]))));

  // Null is an unknown rate. Undefined is a figure that does not apply.
  function number(value, digits = 4) {
    if (value === null || value === undefined) return value === null ? "unknown" : "";
    const rounded = Number(value.toPrecision(Math.abs(value) < 1000 ? digits : 7));
    return rounded && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
  }
  const percent = (share) => (typeof share === "number" ? `${number(share * 100, 7)}\u00a0%` : number(share));
  return { views, steps, rowsOf, number, percent };
})();
