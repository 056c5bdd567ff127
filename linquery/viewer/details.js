// What the page says about the domain, about where c ends, and about the selected row.

const EAGER_CELL = 20000; // numbers in the premises of a cell that is shown without being asked for

const paragraph = (...children) => element("p", children);
const lead = (text, ...rest) => paragraph(element("strong", text), rest);

class Details {
  constructor(tree, formulas, solutions, extras, onUseCosts, onShowEnd) {
    const { assumptions, fileName } = extras;
    Object.assign(this, { tree, formulas, solutions, assumptions, fileName, onUseCosts, onShowEnd });
    this.certificates = new Certificates(tree, formulas, extras);
    this.proofs = new Proofs(tree, formulas);
  }

  domain() {
    const conditions = this.tree.domain.inequalities.slice();
    for (const cost of this.tree.fixed.keys()) conditions.push({ cost });
    if (!conditions.length) return paragraph(this.tree.parameters ? "All values." : "All cost vectors.");
    return pagedList(conditions, (condition) => this.condition(condition));
  }

  condition(stated) {
    if (stated.form) return this.formulas.premise(stated);
    return [this.formulas.cost(stated.cost), ` = ${shortNumber(this.tree.fixed.get(stated.cost))}`];
  }

  unreadable(cost, message) {
    return [lead("A cost is not a number."), paragraph(this.formulas.cost(cost), ": ", message)];
  }

  outside(violated) {
    return [
      lead("c is outside the domain,", " so the tree says nothing about it."),
      paragraph("It fails ", this.condition(violated), "."),
    ];
  }

  /** Where the route of c ends. */
  outcome(route, c) {
    const { tree } = this;
    const last = route.at(-1);
    const after = ` after ${counted(route.length - 1, "query", "queries")}.`;
    if (tree.kind(last) === "impossible") {
      return lead("The tree is damaged:", " c takes a branch that it calls impossible.");
    }
    if (tree.kind(last) === "open") {
      return [
        lead("c leaves the recorded part", after),
        last !== tree.top && element(
          "p.failing", `Node ${tree.nodeOf(last)} asks: `, question(tree, this.formulas, tree.nodeOf(last)),
          " c answers ", answerLabel(tree, last), ". ", button("Show it", this.onShowEnd),
        ),
        this.certificates.verdict(last, c),
        this.replay(c),
      ];
    }
    const leaf = tree.end(last);
    const reached = lead(`c reaches leaf ${tree.leafNumbers.get(leaf)}`, after);
    const assumed = this.assumptions.map((sentence) => paragraph(sentence));
    const plan = leaf.result?.status === "optimal" && tree.program &&
      element("p.plan", this.solutions.badge(leaf), " ", this.formulas.shortResult(leaf.result, true));
    return [reached, element("div.result", this.resultAt(leaf.result, c)), plan, assumed];
  }

  replay(c) {
    const { text, place } = replayLine(this.tree, this.fileName, c);
    const grow = text.startsWith("linquery") ? "--grow" : "grow=True";
    return [
      paragraph(`For the exact answer, run this ${place}:`),
      element("code.command", text),
      element("p.note", `With ${grow}, its path is added to the tree.`),
    ];
  }

  valueAt(form, c) {
    return fullNumber(this.tree.definitions.valuesAt(c)(form));
  }

  resultAt(result, c) {
    if (!this.tree.program) return this.formulas.longResult(result, c);
    const isRelaxed = "relaxed" in this.tree.settings;
    const subject = isRelaxed ? "relaxation" : "program";
    if (result.status !== "optimal") return `The ${subject} is ${result.status}.`;
    const verdict = isRelaxed ? "Optimal for the relaxation" : "Optimal";
    return [verdict, ", with objective ", this.valueAt(result.objective, c)];
  }

  /** The panel for a row of the outline. `c` is null unless the fields hold a vector. */
  row(row, c) {
    if (row >= 0) return this.node(row > this.tree.top ? row - this.tree.top - 1 : row, c);
    if (this.tree.leadsOn(~row)) return this.leaf(~row);
    return [element("h2", "End of a branch"), this.onward(~row), this.cell(~row)];
  }

  /** The node that a branch leaves. */
  node(branch, c) {
    const { tree } = this;
    const node = tree.nodeOf(branch);
    const [asked, ...rest] = tree.isChoice(node) ? this.choice(branch, c) : this.query(node, c);
    return [
      element("h2", `Node ${node}`),
      asked,
      asker(tree, node) && element("p.note", "Asked by ", userName(asker(tree, node))),
      rest,
      this.cell(tree.above[node], "Costs that come here"),
    ];
  }

  query(node, c) {
    const { tree, formulas } = this;
    const form = tree.plainQuestion(node);
    return [
      paragraph(formulas.premise({ form, strict: false }), "?"),
      form.length > 2 * MANY && [element("h3", "Left minus right"), formulas.longResult({ form })],
      c && element("div", "At c, the left side minus the right is ", this.valueAt(form, c)),
      tree.branches(node).map((branch) => this.branch(branch, c)),
    ];
  }

  /** A choice with its selected outcome and that of c. The others come a page at a time. */
  choice(selected, c) {
    const { tree } = this;
    const node = tree.nodeOf(selected);
    const { best, forms } = tree.candidates(node);
    const taken = c ? tree.taken(node, tree.definitions.valuesAt(c)) : selected;
    const first = [...new Set([selected, taken])];
    const others = tree.branches(node).filter((branch) => !first.includes(branch));
    const spell = (branches) => branches.map((branch) => this.branch(branch, c));
    return [
      paragraph(`Which of ${grouped(forms.length)} values is ${best}? In a tie the first wins.`),
      c && paragraph("At c it is ", answerLabel(tree, taken), "."),
      spell(first),
      others.length > 0 &&
        disclosure(counted(others.length, "other outcome"), others.length < FEW, () =>
          paged(others, spell, FEW)),
    ];
  }

  branch(branch, c) {
    const { tree, formulas } = this;
    const form = tree.isChoice(tree.nodeOf(branch)) && candidate(tree, branch);
    return [
      element("h3", "If ", answerLabel(tree, branch)),
      form && formulas.longResult({ form }),
      form && c && element("div.note", "At c that is ", this.valueAt(form, c)),
      this.onward(branch),
    ];
  }

  onward(branch) {
    const { tree } = this;
    const kind = tree.kind(branch);
    if (kind === "open") return paragraph("Open: nothing is recorded here yet.");
    if (kind === "leaf") return paragraph(`Leaf ${tree.leafNumbers.get(tree.end(branch))}.`);
    if (kind === "query") {
      const leaves = counted(tree.leavesBelow(branch), "leaf", "leaves");
      return paragraph(`Node ${tree.target(branch)}, with ${leaves} below it.`);
    }
    const premises = tree.premises(branch);
    return [
      paragraph("Impossible: these multiples add up to a contradiction."),
      pagedTable(["times", "condition"], termsOf(tree.end(branch).closed), ([k, weight]) => [
        shortNumber(weight), this.formulas.premise(premises[k]),
      ]),
    ];
  }

  leaf(branch) {
    const { tree } = this;
    const leaf = tree.end(branch);
    const status = tree.program && `: ${leaf.result.status}`;
    const use = button("Use costs that lead here", () => this.onUseCosts(leaf.witness.map(stored)));
    return [
      element("h2", `Leaf ${tree.leafNumbers.get(leaf)}`, status),
      use,
      tree.program
        ? this.answer(leaf.result)
        : [element("h3", "Result"), this.formulas.longResult(leaf.result)],
      this.cell(branch),
    ];
  }

  answer(result) {
    const [{ tree, formulas }, { x, ray, objective }] = [this, result];
    const sense = tree.program.maximize ? "Maximum" : "Minimum";
    return [
      objective && element("h3", `${sense} on the whole cell`),
      objective && formulas.longResult({ form: objective }),
      x && [element("h3", ray ? "A feasible point and a ray" : "Solution"), this.point(x, ray)],
      this.proofs.section(result),
    ];
  }

  point(x, ray) {
    const columns = ray ? [x, ray] : [x];
    const shown = indices(x.length).filter((j) => x.length <= PAGE_SIZE || x[j] || ray?.[j]);
    const zeros = x.length - shown.length;
    return [
      pagedTable(["variable", "value", "ray"].slice(0, 1 + columns.length), shown, (j) => [
        userName(this.formulas.variable(j)), ...columns.map((column) => fullNumber(stored(column[j]))),
      ]),
      zeros > 0 && element("p.note", `${counted(zeros, "variable")} at 0 not listed.`),
    ];
  }

  cell(branch, title = "Cell") {
    const { tree, formulas } = this;
    const length = (form) => (tree.definitions.usedIn(form) ? 2 * tree.dimension : form.length);
    const add = (total, { form, bound = NOTHING }) => total + length(form) + length(bound);
    const size = tree.premises(branch).reduce(add, 0);
    return disclosure(title, size <= EAGER_CELL, () => {
      const conditions = tree.cell(branch);
      const summary = conditions.length ? counted(conditions.length, "condition") : "No conditions";
      return element(
        "div.cell",
        element("p.note", summary, tree.fixed.size > 0 && ", with the fixed costs put in"),
        pagedList(conditions, ({ terms, strict }) => formulas.inequality(terms, strict, MANY)),
      );
    });
  }
}
