// The phases of long paths: runs of queries that one part of the algorithm asks, with no fork.
//
// A hyperplane test is one phase with all the tests within it, whose numbers follow its own.

const LONG_PATH = 40; // queries; a shorter one is read as it is
const SHORTEST_PHASE = 3;

class Phases {
  constructor(tree) {
    Object.assign(this, { tree, ofNode: new Array(tree.size) });
    for (let start = 0; start < tree.size; start++) {
      const above = tree.above[start];
      if (above !== tree.top && !tree.isFork(tree.nodeOf(above))) continue;
      const path = [];
      for (
        let node = start;
        node >= 0 && !tree.isFork(node);
        node = tree.target(tree.firstWay(node))
      ) {
        path.push(node);
      }
      if (path.length > LONG_PATH) this.divide(path);
    }
  }

  /** The phase {name, count, first, last, row} of a node, if it has one. */
  around(node) {
    return this.ofNode[node];
  }

  headed(row) {
    return this.around(this.tree.nodeOf(row - this.tree.top - 1));
  }

  divide(path) {
    const { tree } = this;
    const steps = path.map((node) => tree.steps[tree.step[node]]);
    const outermost = new Set(steps.filter(([, level]) => level === 1).map(([, , test]) => test));
    const waiting = [...outermost].sort((a, b) => b - a);
    let outer = 0;
    const names = steps.map(([name, , test]) => {
      while (waiting.at(-1) <= test) outer = waiting.pop();
      return test ? `test ${outer || test}` : name;
    });
    for (let from = 0, to = 0; from < path.length; from = to) {
      while (to < path.length && names[to] === names[from]) to++;
      const [count, first] = [to - from, tree.firstWay(path[from])];
      if (count < SHORTEST_PHASE || count === path.length) continue;
      const last = tree.firstWay(path[to - 1]);
      const phase = { name: names[from], count, first, last, row: tree.top + 1 + first };
      for (let k = from; k < to; k++) this.ofNode[path[k]] = phase;
    }
  }
}
