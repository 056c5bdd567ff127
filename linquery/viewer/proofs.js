// The proof that a leaf holds, as docs/tree-format.md defines it. The page shows it unchecked.

class Proofs {
  constructor(tree, formulas) {
    Object.assign(this, { tree, formulas, program: tree.program });
  }

  section(result) {
    return disclosure("Proof", Boolean(result.farkas), () => element(
      "div.proof",
      result.proof && element("p.note", "The solver's argument: ", userName(result.proof)),
      this.parts(result),
    ));
  }

  parts({ x, ray, duals, farkas, certificate, corners }) {
    const parts = [
      ray && this.ray(ray),
      duals && this.duals(x.map(stored), duals),
      farkas && [
        paragraph("Farkas multipliers: no point within the bounds meets this sum of the rows, " +
          "unless one row, bound or block is impossible by itself."),
        this.byRow(farkas),
      ],
      certificate && this.steps(certificate, x),
      corners && this.corners(corners, x),
    ];
    return parts.some(Boolean) ? parts : paragraph("The tree holds no proof of this answer.");
  }

  steps(certificate, x) {
    const goal = x ? "no point is better than x" : "there is no point";
    return new Steps(this.tree, this.formulas, certificate, goal).view;
  }

  byRow(numbers) {
    return pagedTable(["row", "multiplier"], indices(numbers.length), (i) => [
      userName(this.program.rows[i][0]), fullNumber(stored(numbers[i])),
    ]);
  }

  /** Each variable's cost, as a form of its own. */
  costs() {
    const { parameters } = this.tree;
    if (!parameters) return this.program.lower.map((_, j) => [j, 1]);
    const forms = parameters.base.map((a) => [CONSTANT, a]);
    parameters.columns.forEach((column, t) => pairsOf(column).forEach(([j, a]) => forms[j].push(t, a)));
    return forms;
  }

  /** That a form is no gain, if the objective is maximised, and no saving otherwise. */
  noGain(form, way = 1) {
    return [this.formulas.form(form), this.program.maximize === way > 0 ? " ≤ 0" : " ≥ 0"];
  }

  ray(ray) {
    const gain = this.costs().flatMap((cost, j) => scaled(cost, stored(ray[j])));
    const condition = [this.formulas.form(gain), this.program.maximize ? " > 0" : " < 0"];
    return paragraph("No bound stops the ray, and along it the objective improves: ", condition, ".");
  }

  /** The sign that a dual or reduced cost needs, from the bounds at which its row or variable is. */
  condition(form, value, bounds) {
    const [isLow, isHigh] = bounds.map((bound) => bound !== null && equal(value, stored(bound)));
    if (isLow && isHigh) return ["fixed", [this.formulas.form(form), ", of any sign"]];
    if (!isLow && !isHigh) return ["at no bound", [this.formulas.form(form), " = 0"]];
    return [isLow ? "at its lower bound" : "at its upper bound", this.noGain(form, isLow ? 1 : -1)];
  }

  duals(x, duals) {
    const { rows, lower, upper, hulls } = this.program;
    const [costs, columns] = [this.costs(), x.map(() => [])];
    rows.forEach(([, pairs], i) => termsOf(pairs).forEach(([j, a]) => columns[j].push([i, a])));
    const reducedCost = (j) => costs[j].concat(columns[j].flatMap(([i, a]) => scaled(duals[i], negated(a))));
    const item = (name, [place, condition]) => [
      element("div.note", userName(name), `, ${place}`), element("div.condition", condition),
    ];
    const inHulls = new Set(hulls.flatMap(([own]) => own));
    const free = indices(x.length).filter((j) => !inHulls.has(j));
    const points = hulls.flatMap(([own, listed]) => (listed ?? [null]).map((point) => [own, point]));
    return [
      paragraph("These conditions hold on the whole cell, and make x optimal there."),
      rows.length > 0 && [element("h3", "Duals"), pagedList(indices(rows.length), (i) => {
        const [name, pairs, ...bounds] = rows[i];
        const activity = termsOf(pairs).reduce((sum, [j, a]) => plus(sum, times(a, x[j])), ZERO);
        return item(name, this.condition(duals[i], activity, bounds));
      })],
      free.length > 0 && [element("h3", "Reduced costs"), pagedList(free, (j) =>
        item(this.formulas.variable(j), this.condition(reducedCost(j), x[j], [lower[j], upper[j]])))],
      points.length > 0 && [element("h3", "Points of blocks"), pagedList(points, ([own, point]) => {
        const name = own.map((j) => this.formulas.variable(j)).join(", ");
        if (!point) return item(name, ["not listed", "The block's own algorithm is trusted."]);
        const gain = own.flatMap((j, k) => scaled(reducedCost(j), minus(stored(point[k]), x[j])));
        return item(name, [`moved to (${withMinus(point.join(", "))})`, this.noGain(gain)]);
      })],
    ];
  }

  corners(corners, x) {
    const corner = (k) => {
      const [point, duals, certificate] = this.tree.corners[k];
      const t = stored(point.at(-1));
      const place = point.slice(0, -1).map((a, j) => [
        j > 0 && ", ", this.formulas.cost(j), ` = ${shortNumber(t.n ? quotient(stored(a), t) : stored(a))}`,
      ]);
      const proof = () => {
        if (duals) return this.byRow(duals.map((y) => exactText(quotient(stored(y), t.n ? t : ONE))));
        if (!certificate) return paragraph("The tree holds no proof for this corner.");
        const factor = t.n > 0n && !equal(t, ONE) && `Here the costs are multiplied by ${exactText(t)}.`;
        return element("div", factor && element("p.note", factor), this.steps(certificate, x));
      };
      return disclosure([t.n ? "At " : "In the direction ", place], false, proof);
    };
    return [
      paragraph("x is optimal at these corners and in these directions, which span the cell."),
      pagedList(corners, corner),
    ];
  }
}
