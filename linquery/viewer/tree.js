// The tree of a file, and the way that a cost vector takes through it.
//
// A branch is 2·node for "yes" and 2·node + 1 for "no", and `tree.top` is the branch above the root.

const OPEN = -1;
const LONGEST_SCALED = 100; // terms of a form

const nodeOf = (branch) => branch >> 1;
const isYes = (branch) => branch % 2 === 0;
const sibling = (branch) => branch ^ 1;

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
    this.top = 2 * this.size;
    this.fixed = new Map(termsOf(this.domain.fixed));
    this.above = new Int32Array(this.size).fill(this.top); // the branch that leads to a node
    this.leafCounts = new Int32Array(this.size);
    for (let branch = this.top - 1; branch >= 0; branch--) {
      if (this.target(branch) >= 0) this.above[this.target(branch)] = branch;
      this.leafCounts[nodeOf(branch)] += this.leavesBelow(branch);
    }
    for (const { result } of this.program ? this.ends : []) {
      if (result?.x?.but) result.x = changed(this.ends[result.x.like].result.x, result.x.but);
    }
    let leaves = 0;
    this.leafNumbers = new Map(this.ends.map((end) => [end, end.closed ? null : leaves++]));
  }

  /** The reference at which a branch arrives. */
  target(branch) {
    return branch === this.top ? this.root : (isYes(branch) ? this.yes : this.no)[nodeOf(branch)];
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

  /** Whether both answers get rows of their own: unless just one of them leads on. */
  isFork(node) {
    return this.leadsOn(2 * node) === this.leadsOn(2 * node + 1);
  }

  /** The one answer that leads on from a node that is no fork. */
  onlyWay(node) {
    return 2 * node + Number(!this.leadsOn(2 * node));
  }

  leavesBelow(branch) {
    const target = this.target(branch);
    return target >= 0 ? this.leafCounts[target] : Number(this.kind(branch) === "leaf");
  }

  question(node) {
    return this.forms[this.query[node]];
  }

  /** The same question multiplied out, and in the smallest whole numbers unless it is very long. */
  plainQuestion(node) {
    const terms = this.definitions.terms(this.question(node));
    const scaled = terms.length > LONGEST_SCALED ? terms : primitive(terms);
    return scaled.flatMap(([j, a]) => [j, `${a.n}/${a.d}`]);
  }

  /** The costs to begin with: the tree's own, or else those of its first leaf. */
  firstCosts() {
    const known = this.costs ?? this.ends.find((end) => end.witness)?.witness;
    const own = (j) => (known ? stored(known[j]) : ZERO);
    return Array.from({ length: this.dimension }, (_, j) => this.fixed.get(j) ?? own(j));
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
      branches.push(2 * node + Number(valueOf(this.question(node)).n > 0n));
    }
    return branches;
  }

  /** The domain's inequalities {form, strict}, then the answers down to a branch. */
  premises(branch) {
    const answers = [];
    for (let at = branch; at !== this.top; at = this.above[nodeOf(at)]) {
      answers.push({ form: this.question(nodeOf(at)), strict: !isYes(at), flipped: !isYes(at) });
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
function statedTerms({ form, flipped }, definitions) {
  const terms = definitions.terms(form);
  return flipped ? terms.map(([j, a]) => [j, negated(a)]) : terms;
}
