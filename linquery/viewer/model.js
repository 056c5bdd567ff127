// The program that a tree is about.

function modelSection({ program, parameters }, formulas) {
  const size = `${counted(program.lower.length, "variable")}, ${counted(program.rows.length, "row")}`;
  const variable = (j) => userName(formulas.variable(j));
  const number = (value) => shortNumber(stored(value));

  function bounded(middle, lower, upper) {
    if (lower === null) return upper === null ? [middle, " free"] : [middle, ` ≤ ${number(upper)}`];
    if (upper === null) return [middle, ` ≥ ${number(lower)}`];
    if (lower === upper) return [middle, ` = ${number(lower)}`];
    return [`${number(lower)} ≤ `, middle, ` ≤ ${number(upper)}`];
  }

  return disclosure(`Model: ${size}`, false, () => {
    const [whole, inHulls] = [program.integer, program.hulls.flatMap(([own]) => own)].map(
      (listed) => new Set(listed),
    );
    const offset = stored(program.offset).n ? ` plus ${number(program.offset)}` : "";
    const costs = parameters ? ", where c depends on the parameters" : "";
    return element(
      "div",
      paragraph(`${program.maximize ? "Maximise" : "Minimise"} c·x${offset}${costs}.`),
      pagedTable(["row", "condition"], program.rows, ([name, pairs, lower, upper]) => [
        userName(name),
        bounded(formulas.sum(termsOf(pairs), MANY, false, variable), lower, upper),
      ]),
      pagedTable(["variable", ""], indices(program.lower.length), (j) => [
        inHulls.has(j) ? variable(j) : bounded(variable(j), program.lower[j], program.upper[j]),
        [whole.has(j) && "integer", inHulls.has(j) && "in the hull of a block"],
      ]),
    );
  });
}
