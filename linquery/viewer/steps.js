// An integer certificate, one line of argument at a time: a step and those that follow it as `then`.
//
// A case, a block or the proof of a derived row is a button, so only what is read gets elements.

/** What a subproblem's numbers stand for: `own` lists some of its parent's, and `added` a last row. */
class Scope {
  constructor(parent, rowCount, { variables, rows, added } = {}) {
    Object.assign(this, { parent, rowCount, own: { variables, rows }, added });
  }

  only(rows, variables) {
    return rows ? new Scope(this, rows.length, { variables, rows }) : this;
  }

  withRow(step) {
    return new Scope(this, this.rowCount + 1, { added: step });
  }

  /** The program's variable. */
  variable(j) {
    for (let at = this; at; at = at.parent) j = at.own.variables?.[j] ?? j;
    return j;
  }

  /** The program's {row}, or the {step} that added it. */
  row(i) {
    for (let at = this; at; at = at.parent) {
      if (at.added !== undefined && i === at.rowCount - 1) return { step: at.added };
      i = at.own.rows?.[i] ?? i;
    }
    return { row: i };
  }
}

function goesOn({ kind, fixed, budget, table }) {
  if (kind === "bound") return Boolean(budget && !table);
  return kind === "combination" ? fixed?.length > 0 : kind === "derived" || kind === "propagation";
}

const commas = (items) => items.map((item, k) => [k > 0 && ", ", item]);
const someOf = (items, render) =>
  [commas(items.slice(0, MANY).map(render)), items.length > MANY && ` and ${grouped(items.length - MANY)} more`];
const keyText = (key) => `(${withMinus(key.join(", "))})`;

/** A list that is made when it is opened, or nothing if it is empty. */
function foldedList(title, items = [], render) {
  return items.length > 0 && disclosure(`${title} (${grouped(items.length)})`, false, () => pagedList(items, render));
}

class Steps {
  constructor(tree, formulas, steps, goal) {
    Object.assign(this, { program: tree.program, formulas, steps, view: element("div.steps") });
    const scope = new Scope(null, tree.program.rows.length);
    this.trail = [{ first: steps.length ? 0 : null, scope, label: ["Show that ", goal] }];
    this.draw();
  }

  draw() {
    const { steps, trail } = this;
    const line = [];
    for (let { first: k, scope } = trail.at(-1); ; k = steps[k].then) {
      line.push([k, scope]);
      if (!steps[k] || !goesOn(steps[k])) break;
      if (steps[k].kind === "derived") scope = scope.only(steps[k].keeps).withRow(k);
    }
    const back = (length) => () => this.go(trail.slice(0, length));
    fill(
      this.view,
      element("p.note", `${counted(steps.length, "step")}. Rows are scaled to coprime integers.`),
      trail.length > 1 && element("div.bar", button("Back", back(-1)), button("First step", back(1))),
      foldedList("The way here", trail.slice(0, -1), ({ label }) => copied(label)),
      lead(copied(trail.at(-1).label)),
      pagedList(line, ([k, scope]) => steps[k]
        ? [element("div.note", `Step ${k}: ${steps[k].kind}`), this[steps[k].kind](steps[k], scope, k)]
        : "Now a lower bound exceeds its upper bound, so no point is left."),
    );
  }

  go(trail) {
    this.trail = trail;
    this.draw();
    this.view.querySelector("button")?.focus({ preventScroll: true });
    this.view.scrollIntoView({ block: "nearest" });
  }

  link(label, first, scope) {
    const open = () => this.go([...this.trail, { first, scope, label }]);
    return element("div.onward", button([label, " ›"], open));
  }

  variable(scope, j) {
    return userName(this.formulas.variable(scope.variable(j)));
  }

  variables(scope, list) {
    return someOf(list, (j) => this.variable(scope, j));
  }

  row(scope, i) {
    const { row, step } = scope.row(i);
    return step === undefined ? userName(this.program.rows[row][0] || `row ${row}`) : `the row of step ${step}`;
  }

  sum(scope, terms) {
    return this.formulas.sum(termsOf(terms), MANY, false, (j) => this.variable(scope, j));
  }

  twins(scope, twins) {
    return foldedList("Interchangeable variables", twins, (list) => this.variables(scope, list));
  }

  split({ terms, value, below, above, twins }, scope, k) {
    const inner = terms.length === 2 && equal(stored(terms[1]), ONE) ? scope : scope.withRow(k);
    const side = (sign, bound) => ["Case ", this.sum(scope, terms), sign, shortNumber(bound)];
    const mirrored = twins?.length > 0 && ", and so are its counterparts";
    return [
      this.link([side(" ≤ ", stored(value)), mirrored], below, inner),
      this.link(side(" ≥ ", plus(stored(value), ONE)), above, inner),
      this.twins(scope, twins),
    ];
  }

  propagation({ bounds }, scope) {
    return pagedList(bounds, ({ row, side, variables }) => [
      `The ${side > 0 ? "upper" : "lower"} bound of `, this.row(scope, row), " narrows ",
      this.variables(scope, variables), ".",
    ]);
  }

  shift({ ray, cases }, scope) {
    return [
      "Going back along ", this.sum(scope, ray), " loses nothing. There is a case for each bound that can stop it.",
      pagedList(indices(cases.length), (k) => this.link(`Case ${k + 1} of the shift`, cases[k], scope)),
    ];
  }

  listing() {
    return "The points that are left are listed, and each meets the goal.";
  }

  proximity() {
    return "No proof: Theorem 4 of the paper, and the solver's use of it, are trusted.";
  }

  derived({ terms, upper, proof, uses }, scope) {
    const row = [this.sum(scope, terms), ` ≤ ${shortNumber(stored(upper))}`];
    return ["A new row:", this.link(["Show that ", row], proof, scope.only(uses))];
  }

  combination({ rows = [], factors, scale, fixed = [] }, scope) {
    const multiple = (k) => [`${shortNumber(stored(factors[k]))} × `, this.row(scope, rows[k])];
    return [
      rows.length ? "The sum of these rows and the bounds show that " : "The bounds show that ",
      scale ? `${shortNumber(stored(scale))} × the new row holds` : "there is no point",
      fixed.length > 0 && [", unless each of ", this.variables(scope, fixed), " is at one particular bound. They are fixed there"],
      ".",
      rows.length > 0 && pagedList(indices(rows.length), multiple),
    ];
  }

  bound({ point = [], multipliers, blocks, farkas, budget, table, fixed = [] }, scope) {
    const { formulas } = this;
    return [
      farkas ? "A Lagrangian bound shows that there is no point" : "A Lagrangian bound meets the goal",
      budget && [", except for points that lose less than ", formulas.form(budget), " against it"],
      ". ",
      table && "A table follows the points that are left.",
      budget && !table && fixed.length > 0 && ["That fixes ", this.variables(scope, fixed), " at the bound's point."],
      foldedList("Multipliers", multipliers, ({ row, form, activity }) => [
        element("div.note", this.row(scope, row), `, at ${shortNumber(stored(activity))}`), formulas.form(form),
      ]),
      foldedList("The point, where not 0", termsOf(point), ([j, a]) => [this.variable(scope, j), ` = ${shortNumber(a)}`]),
      foldedList("Blocks", blocks?.map((block, k) => [block, k]), ([block, k]) => this.block(block, k, scope)),
      table && this.table(table, blocks?.length ?? 0, scope),
    ];
  }

  block({ variables, rows, step, gain = [], twins, moves = [], second }, k, scope) {
    const [inner, hasSecond] = [scope.only(rows, variables), Number.isInteger(second)];
    const gains = [`Show that block ${k} gains at most `, this.formulas.form(gain), " at the reduced costs"];
    return [
      `Block ${k}: `, this.variables(scope, variables),
      this.link([gains, moves.length > 0 && !hasSecond && ", less the losses of its moves"], step, inner),
      hasSecond && this.link(`Show the losses of the moves of block ${k}`, second, inner),
      this.losses("Moves", moves),
      this.twins(scope, twins),
    ];
  }

  losses(title, map) {
    return foldedList(title, pairsOf(map), ([key, loss]) => [keyText(key), " loses at least ", this.formulas.form(loss)]);
  }

  table({ pieces = [], merges = [], layers = [], periods, ordered }, blocks, scope) {
    const source = (k) => {
      if (k < blocks) return `block ${k}`;
      return k < blocks + pieces.length ? `piece ${k - blocks}` : `merge ${k - blocks - pieces.length}`;
    };
    const numbered = (title, items, render) => foldedList(title, indices(items.length), (k) => render(items[k], k));
    return [
      ordered && paragraph(`Only the ${ordered > 0 ? "upper" : "lower"} bound of its row counts.`),
      numbered("Pieces", pieces, ([j, ...changes], k) => [
        `Piece ${k}: `, this.variable(scope, j), " stays, or changes by one of ", keyText(changes),
      ]),
      numbered("Merges", merges, ({ first, second, moves }, k) => [
        `Merge ${k}: ${source(first)} and ${source(second)}`, this.losses("Moves", moves),
      ]),
      numbered("Layers", layers, ({ source: from, states, margin = [] }, k) => [
        `Layer ${k}: a move of ${source(from)}, with the margin `, this.formulas.form(margin), this.losses("States", states),
      ]),
      foldedList("Periods", periods ?? [], keyText),
    ];
  }
}
