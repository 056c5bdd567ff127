// Leaves with the same solution share a letter and a colour.

const COLOURS = 8; // page.css has a class for each

const letterOf = (k) => String.fromCharCode(65 + (k % 26)) + (k < 26 ? "" : Math.floor(k / 26));

class Solutions {
  constructor(tree, formulas) {
    Object.assign(this, { tree, formulas, numbers: new Map(), groups: [] });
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

  letter(leaf) {
    return letterOf(this.numbers.get(leaf));
  }

  colour(leaf) {
    return `s${this.numbers.get(leaf) % COLOURS}`;
  }

  badge(leaf) {
    return element(`span.badge.${this.colour(leaf)}`, this.letter(leaf));
  }

  legend(onUseCosts) {
    const cells = ([first, ...others]) => [
      this.badge(first),
      this.formulas.shortResult(first.result, this.tree.program !== null),
      grouped(others.length + 1),
      button("Go there", () => onUseCosts(first.witness.map(stored))),
    ];
    const table = () => pagedTable(["", "solution", "leaves", ""], this.groups, cells);
    return (
      this.groups.length > 1 && disclosure(counted(this.groups.length, "solution"), false, table)
    );
  }
}
