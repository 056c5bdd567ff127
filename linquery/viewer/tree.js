// The tree of a file, and the way that a cost vector takes through it.
//
// A node has some values, and takes the branch of the first that is least. The values of a query
// are its form and 0, for "yes" and "no". Branches are numbered from 0, node by node, and
// `tree.top` is the branch above the root.

const OPEN = -1;
const LONGEST_SCALED = 100; // terms of a form
const NOTHING = []; // the form 0

/** The terms of the positive multiple that has coprime integer coefficients. */
function primitive(terms) {
  const common = terms.reduce((lcm, [, a]) => (lcm / gcd(lcm, a.d)) * a.d, 1n);
  const whole = terms.map(([j, a]) => [j, a.n * (common / a.d)]);
  const divisor = whole.reduce((found, [, n]) => gcd(found, n), 0n);
  return whole.map(([j, n]) => [j, { n: n / divisor, d: 1n }]);
}

/** A copy of a vector with the entries of some pairs put in. */
function changed(vector, pairs) {
  const copy = vector.slice();
  for (let k = 0; k < pairs.length; k += 2) copy[pairs[k]] = pairs[k + 1];
  return copy;
}

class Tree {
  constructor(file, blockNames) {
    Object.assign(this, file, { blockNames });
    this.definitions = new Definitions(this.dimension, this.definitions);
    this.size = this.query.length;
    this.choices = new Map(
      file.choices?.map(([node, values, targets]) => [node, { values, targets }]),
    );
    this.starts = new Int32Array(this.size + 1); // the first branch of a node
    for (let node = 0; node < this.size; node++) {
      this.starts[node + 1] = this.starts[node] + (this.choices.get(node)?.values.length ?? 2);
    }
    this.top = this.starts[this.size];
    this.owners = new Int32Array(this.top + 1).fill(this.size);
    this.targets = new Int32Array(this.top + 1).fill(this.root);
    for (let node = 0; node < this.size; node++) {
      const targets = this.choices.get(node)?.targets ?? [this.yes[node], this.no[node]];
      for (let k = 0, branch = this.starts[node]; k < targets.length; k++, branch++) {
        this.owners[branch] = node;
        this.targets[branch] = targets[k];
      }
    }
    this.fixed = new Map(termsOf(this.domain.fixed));
    this.above = new Int32Array(this.size).fill(this.top); // the branch that leads to a node
    this.leafCounts = new Int32Array(this.size);
    this.wayCounts = new Int32Array(this.size); // of the branches that lead on
    this.firstWays = this.starts.slice();
    for (let branch = this.top - 1; branch >= 0; branch--) {
      if (!this.leadsOn(branch)) continue;
      const node = this.nodeOf(branch);
      if (this.target(branch) >= 0) this.above[this.target(branch)] = branch;
      this.leafCounts[node] += this.leavesBelow(branch);
      this.wayCounts[node]++;
      this.firstWays[node] = branch;
    }
    for (const { result } of this.program ? this.ends : []) {
      if (result?.x?.but) result.x = changed(this.ends[result.x.like].result.x, result.x.but);
    }
    let leaves = 0;
    this.leafNumbers = new Map(this.ends.map((end) => [end, end.closed ? null : leaves++]));
  }

  nodeOf(branch) {
    return this.owners[branch];
  }

  /** The position of a branch among those of its node. */
  outcome(branch) {
    return branch - this.starts[this.nodeOf(branch)];
  }

  branches(node) {
    const found = [];
    for (let at = this.starts[node]; at < this.starts[node + 1]; at++) found.push(at);
    return found;
  }

  /** The reference at which a branch arrives. */
  target(branch) {
    return this.targets[branch];
  }

  /** The leaf or closed branch at which a branch arrives. */
  end(branch) {
    return this.ends[-2 - this.target(branch)];
  }

  /** What a branch arrives at: "query", "leaf", "open" or "impossible". */
  kind(branch) {
    const target = this.target(branch);
    if (target >= 0) return "query";
    if (target === OPEN) return "open";
    return this.end(branch).closed ? "impossible" : "leaf";
  }

  leadsOn(branch) {
    return this.kind(branch) === "query" || this.kind(branch) === "leaf";
  }

  /** Whether a branch gets a row of its own: if it leads on, or none of its node does. */
  isWay(branch) {
    return this.leadsOn(branch) || !this.wayCounts[this.nodeOf(branch)];
  }

  ways(node) {
    return this.branches(node).filter((branch) => this.isWay(branch));
  }

  firstWay(node) {
    return this.firstWays[node];
  }

  /** Whether a node has several ways. */
  isFork(node) {
    return this.wayCounts[node] !== 1;
  }

  leavesBelow(branch) {
    const target = this.target(branch);
    return target >= 0 ? this.leafCounts[target] : Number(this.kind(branch) === "leaf");
  }

  isChoice(node) {
    return this.query[node] === null;
  }

  /** A form for each branch of a node. */
  values(node) {
    if (this.isChoice(node)) return this.choices.get(node).values.map((k) => this.forms[k]);
    return [this.forms[this.query[node]], NOTHING];
  }

  /** The values of a choice as they read best: the greatest of their negatives is the same one. */
  candidates(node) {
    const choice = this.choices.get(node);
    if (!choice.candidates) {
      const forms = this.values(node);
      const slopes = forms.flatMap(termsOf).filter(([j]) => j !== CONSTANT);
      const isNegated = 2 * slopes.filter(([, a]) => a.n < 0n).length > slopes.length;
      choice.candidates = isNegated
        ? { best: "greatest", forms: forms.map(opposite) }
        : { best: "least", forms };
    }
    return choice.candidates;
  }

  /** A query's form multiplied out, and in the smallest whole numbers unless it is very long. */
  plainQuestion(node) {
    const terms = this.definitions.terms(this.values(node)[0]);
    const scaled = terms.length > LONGEST_SCALED ? terms : primitive(terms);
    return scaled.flatMap(([j, a]) => [j, `${a.n}/${a.d}`]);
  }

  /** The costs to begin with: the tree's own if they are in the domain, or else its first leaf's. */
  firstCosts() {
    const vector = (known) =>
      indices(this.dimension).map((j) => this.fixed.get(j) ?? (known ? stored(known[j]) : ZERO));
    const [own, witness] = [vector(this.costs), this.ends.find((end) => end.witness)?.witness];
    return witness && (!this.costs || this.violation(own)) ? vector(witness) : own;
  }

  /** The first condition of the domain that c fails: {cost}, {form, strict} or undefined. */
  violation(c) {
    for (const [cost, value] of this.fixed) if (!equal(c[cost], value)) return { cost };
    const valueOf = this.definitions.valuesAt(c);
    return this.domain.inequalities.find(({ form, strict }) => {
      const { n } = valueOf(form);
      return strict ? n >= 0n : n > 0n;
    });
  }

  /** The branches that c takes, from `top` on. */
  route(c) {
    const [branches, valueOf] = [[this.top], this.definitions.valuesAt(c)];
    for (let node = this.root; node >= 0; node = this.target(branches.at(-1))) {
      branches.push(this.taken(node, valueOf));
    }
    return branches;
  }

  /** The branch of a node that is taken where forms have these values. */
  taken(node, valueOf) {
    const values = this.values(node).map((form) => (form.length ? valueOf(form) : ZERO));
    const lesser = (best, value, k) => (isLess(value, values[best]) ? k : best);
    return this.starts[node] + values.reduce(lesser, 0);
  }

  /** The domain's inequalities {form, strict}, then {form, bound, strict} for each loser. */
  premises(branch) {
    const answers = [];
    for (let at = branch; at !== this.top; at = this.above[this.nodeOf(at)]) {
      const [values, won] = [this.values(this.nodeOf(at)), this.outcome(at)];
      for (let k = values.length - 1; k >= 0; k--) {
        if (k !== won) answers.push({ form: values[won], bound: values[k], strict: k < won });
      }
    }
    return this.domain.inequalities.concat(answers.reverse());
  }

  /** The distinct premises {terms, strict} of a branch, with the fixed costs put in. */
  cell(branch) {
    const distinct = new Map();
    for (const premise of this.premises(branch)) {
      const free = [];
      let constant = ZERO;
      for (const [j, a] of statedTerms(premise, this.definitions)) {
        const value = j === CONSTANT ? ONE : this.fixed.get(j);
        if (value) constant = plus(constant, times(a, value));
        else free.push([j, a]);
      }
      if (!free.length) continue;
      const terms = primitive(constant.n ? [[CONSTANT, constant], ...free] : free);
      const key = premise.strict + terms.map(([j, a]) => `${j}:${a.n}`).join();
      distinct.set(key, { terms, strict: premise.strict });
    }
    return [...distinct.values()];
  }
}

/** The terms of the sum that a premise says is at most, or less than, zero. */
function statedTerms({ form, bound = NOTHING }, definitions) {
  return definitions.terms(form.concat(opposite(bound)));
}
