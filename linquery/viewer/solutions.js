// Leaves with the same solution share a letter and a colour. Those without one are hatched.

const COLOURS = 8; // page.css has a class for each; more are made only if neighbours need them
const SIGNS = { unbounded: "∞", infeasible: "∅" };

const letterOf = (k) => String.fromCharCode(65 + (k % 26)) + (k < 26 ? "" : Math.floor(k / 26));

class Solutions {
  constructor(tree, formulas) {
    Object.assign(this, { tree, formulas, numbers: new Map(), groups: [], colours: new Map() });
    const known = new Map();
    for (const leaf of tree.ends.filter((end) => !end.closed)) {
      const key = this.key(leaf.result);
      if (!known.has(key)) known.set(key, this.groups.push([]) - 1);
      this.numbers.set(leaf, known.get(key));
      this.groups[known.get(key)].push(leaf);
    }
  }

  key(result) {
    if (this.tree.program) return result.status === "optimal" ? `${result.x}` : result.status;
    const spelled = (token) => (token.form ? this.tree.definitions.terms(token.form) : token);
    const plain = (_, value) => (typeof value === "bigint" ? `${value}` : value);
    return this.tree.ends.length > 1
      ? JSON.stringify(resultTokens(result).map(spelled), plain)
      : "";
  }

  /** The status of a leaf that has no solution. */
  failure({ result }) {
    return this.tree.program && result.status !== "optimal" ? result.status : null;
  }

  letter(leaf) {
    return SIGNS[this.failure(leaf)] ?? letterOf(this.numbers.get(leaf));
  }

  /** Gives an element the colour of a leaf, now and after each `separate`. */
  tinted(made, leaf) {
    if (this.failure(leaf)) made.classList.add("hatched");
    else this.paint(withAttributes(made, { "data-solution": this.numbers.get(leaf) }));
    return made;
  }

  paint(made) {
    const number = Number(made.dataset.solution);
    const colour = this.colours.get(number) ?? number % COLOURS;
    made.setAttribute("class", `${made.classList[0]} s${colour}`);
    made.style.setProperty("--tint", colour < COLOURS ? "" : `hsl(${colour * 137.5} 45% 72%)`);
  }

  /** Changes colours until the solutions differ in colour in each of these pairs of leaves. */
  separate(pairs) {
    const beside = this.groups.map(() => []);
    for (const pair of pairs.filter((leaves) => !leaves.some((leaf) => this.failure(leaf)))) {
      const [a, b] = pair.map((leaf) => this.numbers.get(leaf));
      if (a !== b) beside[Math.max(a, b)].push(Math.min(a, b));
    }
    beside.forEach((earlier, number) => {
      const taken = new Set(earlier.map((other) => this.colours.get(other)));
      const wanted = [this.colours.get(number) ?? number % COLOURS, ...indices(taken.size + 1)];
      this.colours.set(number, wanted.find((colour) => !taken.has(colour)));
    });
    for (const made of document.querySelectorAll("[data-solution]")) this.paint(made);
  }

  badge(leaf) {
    return this.tinted(element("span.badge", this.letter(leaf)), leaf);
  }

  legend(onUseCosts) {
    const cells = ([first, ...others]) => [
      this.badge(first),
      this.formulas.shortResult(first.result, this.tree.program !== null),
      grouped(others.length + 1),
      button("Go there", () => onUseCosts(first.witness.map(stored))),
    ];
    const table = () => pagedTable(["", "solution", "leaves", ""], this.groups, cells);
    const statuses = this.groups.map(([first]) => this.failure(first)).filter(Boolean);
    const title = [counted(this.groups.length - statuses.length, "solution"), ...statuses].join(", and ");
    return this.groups.length > 1 && disclosure(title, false, table);
  }
}
