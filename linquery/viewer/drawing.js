// The forks of the tree from the root downwards, with the path of c. The rest is in the outline.

const MOST_TIPS = 16; // leaves and triangles, besides those that the path of c adds
const DEEPEST = 40; // forks
const LABELLED = 4; // tips up to which there is room for the questions

class Drawing {
  constructor(tree, formulas, solutions, onSelect) {
    Object.assign(this, { tree, formulas, solutions, onSelect });
    byId("drawing").hidden = tree.leavesBelow(tree.top) < 2;
  }

  /** What a branch comes to after the queries that are no forks. */
  part(branch, depth) {
    const { tree } = this;
    let at = branch;
    while (tree.target(at) >= 0 && !tree.isFork(tree.target(at)))
      at = tree.firstWay(tree.target(at));
    return { branch: at, node: tree.target(at), depth, children: [] };
  }

  /** The parts below a fork: as many as there is room for, that of c, and one for all the rest. */
  below({ node, depth }, room, onPath) {
    const ways = this.tree.ways(node);
    const isDrawn = (way, k) => ways.length <= room || k < room - 1 || onPath.has(way);
    const parts = ways.filter(isDrawn).map((way) => this.part(way, depth + 1));
    const rest = ways.filter((way, k) => !isDrawn(way, k));
    return rest.length ? [...parts, { rest, node: OPEN, depth: depth + 1, children: [] }] : parts;
  }

  show(route) {
    if (byId("drawing").hidden) return;
    const onPath = new Set(route);
    const parts = [this.part(this.tree.top, 0)];
    let tips = 1;
    for (const part of parts) {
      if (part.node < 0 || part.depth >= DEEPEST) continue;
      if (tips >= MOST_TIPS && !onPath.has(part.branch)) continue;
      part.children = this.below(part, Math.max(2, MOST_TIPS - tips + 1), onPath);
      parts.push(...part.children);
      tips += part.children.length - 1;
    }
    const [across, down] = tips <= LABELLED ? [80, 48] : [19, 24];
    let placed = 0;
    const place = (part) => {
      const places = part.children.map(place);
      part.y = 14 + part.depth * down;
      return (part.x = places.length ? (places[0] + places.at(-1)) / 2 : across * (placed++ + 0.5));
    };
    place(parts[0]);
    const edges = parts.flatMap(({ x, y, children }) =>
      children.map((child) =>
        shape(onPath.has(child.branch) ? "line.edge.route" : "line.edge", {
          x1: x,
          y1: y,
          x2: child.x,
          y2: child.y,
        }),
      ),
    );
    const [width, height] = [tips * across, parts.at(-1).y + 14];
    const size = { width, height, viewBox: `0 0 ${width} ${height}`, role: "img" };
    const marks = parts.map((part) => this.mark(part, tips <= LABELLED));
    fill(byId("forks"), shape("svg", { ...size, "aria-label": "Forks" }, edges, marks));
  }

  mark({ branch, node, rest, x, y, children }, isLabelled) {
    const { tree, solutions } = this;
    const made = shape("g", { transform: `translate(${x} ${y})` });
    made.onclick = () => this.onSelect(rest?.[0] ?? (node < 0 ? ~branch : tree.firstWay(node)));
    if (!rest && tree.kind(branch) === "leaf") {
      const leaf = tree.end(branch);
      const disc = solutions.tinted(shape("circle.area", { r: 9 }), leaf);
      fill(made, disc, shape("text.letter", {}, solutions.letter(leaf)));
    } else if (!children.length) {
      const leaves = (rest ?? [branch]).reduce((total, way) => total + tree.leavesBelow(way), 0);
      const count = shape("title", {}, counted(leaves, "leaf", "leaves"));
      fill(made, shape("polygon.fork", { points: "0,-6 7,8 -7,8" }, count));
    } else if (isLabelled) {
      const asked = element("div.question", question(tree, this.formulas, node));
      const box = { x: -70, y: -11, width: 140, height: 24 };
      fill(made, shape("foreignObject", box, asked));
    } else fill(made, shape("circle.fork", { r: 5 }));
    return made;
  }
}
