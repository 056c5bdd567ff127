// The collapsible list of branches. Only the rows in sight have elements.
//
// A row is a branch, or ~branch for the end at which a branch arrives, or the heading of a phase.
// Only forks and phases indent and fold. The answers that lead nowhere are tags on the row of their
// node's first way.

const ROW_HEIGHT = 28;
const INDENT = 16;
const SHALLOW = 5; // levels of indentation that are never taken back
const TALLEST = 8e6; // pixels; browsers cut off taller elements, so longer lists scroll faster
const SMALL_TREE = 80; // branches; such a tree begins unfolded
const [FOLDED, UNFOLDED, UNFOLDED_FOR_PATH] = [0, 1, 2]; // the last lasts until the path changes

const branchOf = (row) => (row < 0 ? ~row : row);
const margin = (text) => element("span.note.who", element("span", text));

class Outline {
  constructor(tree, formulas, solutions, onSelect) {
    Object.assign(this, { tree, formulas, solutions, onSelect, phases: new Phases(tree) });
    Object.assign(this, { view: byId("tree"), canvas: byId("rows") });
    this.onPath = new Uint8Array(2 * tree.top + 2);
    this.folding = this.onPath.slice().fill(tree.top <= SMALL_TREE ? UNFOLDED : FOLDED);
    this.selected = null;
    this.drawn = new Map();
    this.view.onscroll = () => this.draw();
    this.view.onkeydown = (event) => this.press(event);
    new ResizeObserver(() => this.draw()).observe(this.view);
  }

  /** Marks and unfolds these branches. */
  setPath(branches) {
    this.onPath.fill(0);
    this.folding = this.folding.map((state) => (state === UNFOLDED ? UNFOLDED : FOLDED));
    for (const branch of branches) {
      this.onPath[branch] = 1;
      this.folding[branch] ||= UNFOLDED_FOR_PATH;
      const phase = this.phases.around(this.tree.nodeOf(branch));
      if (phase) this.onPath[phase.row] = 1;
      if (phase && !this.tree.leadsOn(branch)) this.folding[phase.row] ||= UNFOLDED_FOR_PATH;
    }
    this.layOut();
  }

  /** Unfolds the forks above a row, and selects it. */
  reveal(row) {
    const { tree } = this;
    for (let at = branchOf(row); at !== tree.top; at = tree.above[tree.nodeOf(at)]) {
      this.folding[at] ||= UNFOLDED_FOR_PATH;
    }
    this.layOut();
    this.select(row);
  }

  /** The row that shows where a branch ends. */
  endRow(branch) {
    const { tree } = this;
    return tree.isWay(branch) ? ~branch : tree.firstWay(tree.nodeOf(branch));
  }

  unfoldAll(unfolded) {
    this.folding.fill(unfolded ? UNFOLDED : FOLDED);
    this.layOut();
  }

  folds(row) {
    const { tree } = this;
    return row > tree.top || (row >= 0 && row < tree.top && tree.isFork(tree.nodeOf(row)));
  }

  isUnfolded(branch) {
    return !this.folds(branch) || this.folding[branch] !== FOLDED;
  }

  toggle(row) {
    if (!this.folds(row)) return;
    this.folding[row] = this.isUnfolded(row) ? FOLDED : UNFOLDED;
    this.layOut();
  }

  /** Lists the rows that are not folded away, each with the number of forks above it. */
  layOut() {
    const { tree, phases } = this;
    this.rows = [];
    this.depths = [];
    const pending = [[tree.top, 0]];
    const goOn = (branch, depth) => {
      const node = tree.target(branch);
      if (node < 0) return pending.push([~branch, depth]);
      if (tree.isFork(node))
        return tree.ways(node).reverse().forEach((way) => pending.push([way, depth]));
      const [way, phase] = [tree.firstWay(node), phases.around(node)];
      return pending.push([phase?.first === way ? phase.row : way, depth]);
    };
    while (pending.length) {
      const [row, depth] = pending.pop();
      if (row !== tree.top) {
        this.rows.push(row);
        this.depths.push(depth);
      }
      if (row > tree.top) {
        const { first, last } = phases.headed(row);
        if (this.isUnfolded(row)) pending.push([first, depth + 1]);
        else goOn(last, depth);
      } else if (row >= 0 && this.isUnfolded(row)) {
        const endsPhase = phases.around(tree.nodeOf(row))?.last === row;
        goOn(row, depth + Number(this.folds(row)) - Number(endsPhase));
      }
    }
    this.canvas.style.height = `${Math.min(this.rows.length * ROW_HEIGHT, TALLEST)}px`;
    this.drawn.clear();
    this.draw();
  }

  /** Pixels of the list for each pixel of scrolling. */
  get speed() {
    const [length, sight] = [this.rows.length * ROW_HEIGHT, this.view.clientHeight];
    return length > TALLEST ? (length - sight) / (TALLEST - sight) : 1;
  }

  draw() {
    const { scrollTop, clientHeight, clientWidth } = this.view;
    const offset = scrollTop * this.speed;
    const first = Math.floor(offset / ROW_HEIGHT);
    const depths = this.depths.slice(first, Math.ceil((offset + clientHeight) / ROW_HEIGHT));
    // Deep in a tree the rows move left together, so that indentation leaves room for text.
    const [least, most] = [Math.min(...depths), Math.max(...depths)];
    const room = Math.floor(clientWidth / INDENT / 3);
    const shift = Math.max(0, most - room, Math.min(least - 1, most - SHALLOW));
    const drawn = new Map();
    depths.forEach((depth, k) => {
      const row = this.rows[first + k];
      const made = this.drawn.get(row) ?? this.rowElement(row, depth);
      made.style.top = `${scrollTop - offset + (first + k) * ROW_HEIGHT}px`;
      made.querySelector(".guides").style.width = `${Math.max(0, depth - shift) * INDENT}px`;
      made.setAttribute("aria-selected", row === this.selected);
      drawn.set(row, made);
    });
    this.drawn = drawn;
    const elements = [...drawn.values()];
    const same = (made, k) => made === this.canvas.children[k];
    if (elements.length !== this.canvas.children.length || !elements.every(same)) {
      fill(this.canvas, elements);
    }
    this.view.setAttribute("aria-activedescendant", drawn.get(this.selected)?.id ?? "");
  }

  rowElement(row, depth) {
    const onPath = this.onPath[branchOf(row)] === 1;
    const arrow = this.isUnfolded(row) ? "▼" : "▶\ufe0e";
    const fold = element("span.fold", this.folds(row) && arrow);
    const made = element(
      onPath ? "div.row.on-path" : "div.row",
      element("span.mark", onPath && "●"),
      element("span.guides"),
      withAttributes(fold, { "aria-hidden": true }),
      this.content(row),
    );
    made.style.height = `${ROW_HEIGHT}px`;
    made.onclick = (event) => {
      this.select(row);
      if (event.target === fold) this.toggle(row);
    };
    if (this.folds(row)) made.setAttribute("aria-expanded", this.isUnfolded(row));
    return withAttributes(made, { id: `row${row}`, role: "treeitem", "aria-level": depth + 1 });
  }

  content(row) {
    if (row <= this.tree.top) return row < 0 ? this.endContent(~row) : this.branchContent(row);
    const { name, count } = this.phases.headed(row);
    const size = element("span.note", counted(count, "query", "queries"));
    return [element("span.text.phase", userName(name)), size];
  }

  branchContent(branch) {
    const { tree } = this;
    const node = tree.nodeOf(branch);
    const value = tree.isChoice(node) && this.formulas.form(candidate(tree, branch), FEW);
    const hidden = counted(tree.leavesBelow(branch), "leaf", "leaves");
    return [
      element("span.text", question(tree, this.formulas, node)),
      answerLabel(tree, branch),
      value && element("span.text.value", value),
      !this.isUnfolded(branch) && element("span.note", hidden),
      branch === tree.firstWay(node) && this.tags(node),
      margin([asker(tree, node), `node ${node}`].filter(Boolean).join(" · ")),
    ];
  }

  endContent(branch) {
    const { tree } = this;
    if (!tree.leadsOn(branch)) return this.deadEnd(branch, "");
    const leaf = tree.end(branch);
    return [
      this.solutions.badge(leaf),
      element("span.text.leaf", this.formulas.shortResult(leaf.result, tree.program !== null)),
      margin(`leaf ${tree.leafNumbers.get(leaf)}`),
    ];
  }

  /** A node's branches that have no row: the one that c takes, or else a count of each kind. */
  tags(node) {
    const { tree } = this;
    const dead = tree.branches(node).filter((branch) => !tree.isWay(branch));
    const named = (branch) => this.deadEnd(branch, `${answerWord(tree, branch)}: `);
    const taken = dead.find((branch) => this.onPath[branch]);
    if (taken !== undefined) return named(taken);
    return ["open", "impossible"].map((kind) => {
      const some = dead.filter((branch) => tree.kind(branch) === kind);
      if (some.length < 2) return some.map(named);
      return this.deadEnd(some[0], `${grouped(some.length)} `);
    });
  }

  deadEnd(branch, prefix) {
    const kind = this.tree.kind(branch);
    if (!this.onPath[branch]) return element(`span.${kind}`, prefix, kind);
    return element(`span.${kind}.taken`, "● ", prefix && "c answers ", prefix, kind);
  }

  /** Selects a row and scrolls it into sight. */
  select(row) {
    this.selected = row;
    const { view, speed } = this;
    const top = this.rows.indexOf(row) * ROW_HEIGHT;
    const least = Math.ceil((top + ROW_HEIGHT - view.clientHeight) / speed);
    view.scrollTop = Math.min(Math.max(view.scrollTop, least), Math.floor(top / speed));
    this.draw();
    this.onSelect(row);
  }

  press(event) {
    const { rows, depths, selected } = this;
    const at = rows.indexOf(selected);
    const screen = Math.floor(this.view.clientHeight / ROW_HEIGHT);
    const move = (to) => this.select(rows[Math.min(Math.max(to, 0), rows.length - 1)]);
    const toggle = () => this.toggle(selected);
    const parent = () => depths.findLastIndex((depth, k) => k < at && depth < depths[at]);
    const state = at >= 0 && this.folds(selected) ? this.isUnfolded(selected) : null;
    const action = {
      ArrowDown: () => move(at + 1),
      ArrowUp: () => move(at - 1),
      PageDown: () => move(at + screen),
      PageUp: () => move(at - screen),
      Home: () => move(0),
      End: () => move(rows.length),
      ArrowRight: () => (state === false ? toggle() : move(at + 1)),
      ArrowLeft: () => (state === true ? toggle() : move(parent())),
      Enter: toggle,
      " ": toggle,
    }[event.key];
    if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  }
}
