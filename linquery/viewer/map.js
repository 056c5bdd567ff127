// The cells in a plane of two costs, or the optimal value over one, with a point to drag.
//
// Places are shares (u, v) of the window. Queries are evaluated exactly at three of its corners,
// and only the clipping is in doubles. The point always has exact costs. Where the domain leaves just
// a segment or a point of the window, queries are evaluated at its ends, and it is drawn as a band.

const MAP = { width: 360, height: 270, left: 46, right: 12, top: 6, bottom: 34 };
const MOST_AXES = 200; // costs that the lists offer
const VISIBLE = 1e-4; // the least share of the map that can be seen
const LETTERED = 0.008; // the least share of the map that has room for a letter

const pixel = ([u, v]) => [
  MAP.left + u * (MAP.width - MAP.left - MAP.right),
  MAP.height - MAP.bottom - v * (MAP.height - MAP.top - MAP.bottom),
];
const outlineOf = (description, points) =>
  shape(description, { points: points.map(pixel).join(" ") });
const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const isWide = (value) => Math.abs(value) >= 1e4 && Math.abs(value) < 1e15;
const tickText = (value) =>
  withMinus(isWide(value) ? COMPACT.format(value) : `${Number(value.toPrecision(4))}`);

function label(description, place, [right, down], text, more = {}) {
  const [x, y] = pixel(place);
  return shape(description, { x: x + right, y: y + down, ...more }, text);
}

/** An interval whose ends are multiples of a power of ten, of which it holds at least a hundred. */
class Span {
  constructor(low, high) {
    const width = Math.max(high - low, Math.abs(low) * 1e-9, 1e-290);
    this.exponent = Math.floor(Math.log10(width / 100));
    const coarse = 10 ** (this.exponent + 1);
    this.ends = [Math.floor(low / coarse), Math.ceil((low + width) / coarse)].map((k) => 10 * k);
    [this.low, this.high] = this.ends.map((k) => k * 10 ** this.exponent);
  }

  static around(values) {
    const sorted = values.map((a) => Math.min(Math.max(a, -1e300), 1e300)).sort((a, b) => a - b);
    const spare = (sorted.at(-1) - sorted[0]) / 4 || Math.abs(sorted[0]) || 1;
    return new Span(sorted[0] - spare, sorted.at(-1) + spare);
  }

  /** The exact share of the multiple that is nearest to a share of the way. */
  snapped(share) {
    const count = this.ends[1] - this.ends[0];
    return { n: BigInt(Math.round(share * count)), d: BigInt(count) };
  }

  /** The value at an exact share of the way. */
  at(share) {
    return between(...this.ends.map((k) => [typed(`${k}e${this.exponent}`)]), share)[0];
  }

  holds(value) {
    return Math.abs(this.share(toFloat(value)) - 0.5) < 0.501;
  }

  share(value) {
    return (value - this.low) / (this.high - this.low);
  }

  ticks() {
    const steps = [20, 50, 100, 200, 500].map((k) => k * 10 ** this.exponent);
    const step = steps.find((size) => 6 * size > this.high - this.low);
    const first = Math.ceil(this.low / step);
    return indices(Math.floor(this.high / step) - first + 1).map((k) => (first + k) * step);
  }
}

class CostMap {
  constructor(tree, formulas, solutions, waits, onDrag) {
    Object.assign(this, { tree, formulas, solutions, waits, onDrag, view: byId("plane") });
    const free = indices(tree.dimension).filter((j) => !tree.fixed.has(j));
    this.axes = free.slice(0, 2);
    byId("map").hidden = !free.length;
    if (free.length > 2)
      fill(
        byId("axes"),
        [0, 1].map((k) => this.chooser(k, free.slice(0, MOST_AXES))),
      );
    byId("draw").hidden = !waits;
    byId("draw").onclick = () => this.redraw();
    byId("closer").onclick = () => this.zoom(1 / 2);
    byId("further").onclick = () => this.zoom(2);
    this.view.onpointerdown = (event) => {
      this.view.setPointerCapture(event.pointerId);
      this.drag(event);
    };
    this.view.onpointermove = (event) =>
      this.view.hasPointerCapture(event.pointerId) && this.drag(event);
  }

  chooser(k, costs) {
    const option = (j) => withAttributes(element("option", this.formulas.name(j)), { value: j });
    const list = withAttributes(element("select", costs.map(option)), {
      "aria-label": ["Across", "Up"][k],
    });
    list.value = this.axes[k];
    list.onchange = () => {
      const chosen = Number(list.value);
      if (chosen === this.axes[1 - k])
        byId("axes").children[1 - k].value = this.axes[1 - k] = this.axes[k];
      this.axes[k] = chosen;
      this.home = this.spans = this.axes.map((j) => this.fitted(j));
      this.redraw();
    };
    return list;
  }

  /** Forgets the window, so that the next costs get one of their own. */
  reset() {
    this.home = null;
  }

  /** Moves the point to c, which takes this last branch. The window leaves `home` only while c does. */
  show(c, branch) {
    if (!this.axes.length) return;
    const [before, old] = [this.c, this.spans];
    Object.assign(this, { c: c.slice(), branch });
    this.home ??= this.axes.map((j) => this.fitted(j));
    this.spans = this.axes.map((j, k) => (this.home[k].holds(c[j]) ? this.home[k] : this.fitted(j)));
    const isKept =
      this.view.firstChild &&
      this.spans.every((span, k) => span === old[k]) &&
      c.every((a, j) => this.axes.includes(j) || equal(a, before[j]));
    if (isKept) this.mark();
    else if (!this.waits) this.redraw();
    else for (const id of ["plane", "key"]) fill(byId(id)); // a large tree is drawn only when that is asked for
  }

  zoom(factor) {
    this.home = this.spans = this.spans.map(({ low, high }, k) => {
      const middle = toFloat(this.c[this.axes[k]]);
      return new Span(middle - factor * (middle - low), middle + factor * (high - middle));
    });
    this.redraw();
  }

  drag({ clientX, clientY }) {
    if (!this.view.firstChild) return;
    const toPicture = this.view.firstChild.getScreenCTM().inverse();
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(toPicture);
    const [[left, bottom], [right, top]] = [pixel([0, 0]), pixel([1, 1])];
    const shares = [(x - left) / (right - left), (y - bottom) / (top - bottom)];
    const snapped = shares.map((share, k) => (this.spans[k] ?? this.spans[0]).snapped(Math.min(Math.max(share, 0), 1)));
    this.home = this.spans;
    this.onDrag(this.costsAt(this.thin ? this.onSegment(snapped) : snapped));
  }

  /** The place of the domain's segment that is level with this one, along its longer direction. */
  onSegment(place) {
    const [p, q] = this.thin;
    const ways = p.map((a, k) => minus(q[k], a));
    const k = Number(Math.abs(toFloat(ways[1])) > Math.abs(toFloat(ways[0])));
    const share = ways[k].n ? quotient(minus(place[k], p[k]), ways[k]) : ZERO;
    return share.n < 0n ? p : share.n > share.d ? q : between(p, q, share);
  }

  costsAt(shares) {
    return changed(
      this.c,
      this.axes.flatMap((j, k) => [j, this.spans[k].at(shares[k])]),
    );
  }

  /** c and the leaves' witnesses, less the few farthest. */
  fitted(j) {
    const leaves = this.tree.ends.filter((end) => end.witness);
    const values = leaves.map(({ witness }) => toFloat(stored(witness[j]))).sort((a, b) => a - b);
    const far = Math.floor(values.length / 20);
    return Span.around([...values.slice(far, values.length - far), toFloat(this.c[j])]);
  }

  /** A function from a form to its values at some exact places. */
  valuesAt(places) {
    const corners = places.map((at) => this.tree.definitions.valuesAt(this.costsAt(at)));
    return (form) => corners.map((valueOf) => (form.length ? valueOf(form) : ZERO));
  }

  /** The polygon of each leaf and open branch that has a part in the square. */
  cells(valuesOf) {
    const { tree } = this;
    if (tree.violation(this.c)?.cost !== undefined) return []; // the plane misses the domain
    const inDomain = (polygon, { form, strict }) => {
      const values = strict ? [NOTHING, form] : [form, NOTHING];
      return divided(polygon, values.map(valuesOf))[Number(strict)];
    };
    const [pending, cells] = [[[tree.top, tree.domain.inequalities.reduce(inDomain, SQUARE)]], []];
    while (pending.length) {
      const [branch, polygon] = pending.pop();
      const node = tree.target(branch);
      if (polygon.length < 3) continue;
      if (node < 0) cells.push({ branch, polygon, leaf: tree.kind(branch) === "leaf" && tree.end(branch) });
      else {
        const parts = divided(polygon, tree.values(node).map(valuesOf));
        tree.branches(node).forEach((below, k) => pending.push([below, parts[k]]));
      }
    }
    return cells;
  }

  redraw() {
    const { tree, solutions } = this;
    const valuesOf = this.valuesAt([[ZERO, ZERO], [ONE, ZERO], [ZERO, ONE]]);
    const thin = thinPart(tree.domain.inequalities.map(({ form }) => lineThrough(valuesOf(form))));
    const cells = this.cells(thin ? this.valuesAt([...thin, thin[0]]) : valuesOf);
    Object.assign(this, { thin, segments: null });
    const visible = cells.filter(({ leaf, polygon }) => leaf && areaOf(polygon) > NEAR);
    solutions.separate([...neighbours(visible)].map((pair) => pair.map(({ leaf }) => leaf)));
    for (const cell of cells) {
      cell.area = areaOf(cell.polygon) * (thin ? 8 * BAND : 1);
      if (thin) cell.polygon = cell.polygon.map(bandRound(thin));
    }
    this.polygons = new Map(cells.map(({ branch, polygon }) => [branch, polygon]));
    const areas = cells.map(({ polygon, leaf }) => {
      const area = outlineOf("polygon.area", polygon);
      return leaf ? solutions.tinted(area, leaf) : area;
    });
    const roomy = visible.filter(({ area }) => area > LETTERED).sort((a, b) => a.area - b.area);
    const largest = new Map(roomy.map(({ leaf, polygon }) => [solutions.letter(leaf), polygon]));
    const letters = [...largest].map(([letter, polygon]) => {
      const [u, v] = [0, 1].map(
        (k) => polygon.reduce((total, p) => total + p[k], 0) / polygon.length,
      );
      return label("text.letter", [u, this.axes.length > 1 ? v : 0.95], [0, 0], letter);
    });
    fill(byId("key"), [
      cells.length ? "Drag the point." : "No part of the domain is in this window.",
      cells.some(({ leaf }) => !leaf) && " Grey is not recorded.",
      [...new Set(visible.map(({ leaf }) => solutions.failure(leaf)))].map(
        (status) => status && ` Hatched ${SIGNS[status]} is ${status}.`,
      ),
      cells.length > 0 && thin && " The domain has no width here, and is drawn wider.",
      cells.length > 0 && !thin && cells.reduce((sum, { area }) => sum + area, 0) < 0.999 &&
        " Blank is outside the domain.",
    ]);
    const curve = this.axes.length === 1 && !thin && this.curve(cells, valuesOf);
    const upright = this.spans[1] ?? (curve && this.heights);
    const ticks = [
      this.spans[0]
        .ticks()
        .map((a) => label("text", [this.spans[0].share(a), 0], [0, 10], tickText(a))),
      upright &&
        upright.ticks().map((a) => label("text.end", [0, upright.share(a)], [-4, 0], tickText(a))),
    ];
    const [across, up] = this.axes.map((j) => this.title(j));
    const turned = { transform: `rotate(-90 7 ${pixel([0, 0.5])[1]})` };
    const titles = [
      label("text", [0.5, 0], [0, 25], across),
      upright && label("text", [0, 0.5], [7 - MAP.left, 0], up ?? "optimal value", turned),
    ];
    const picture = { viewBox: `0 0 ${MAP.width} ${MAP.height}`, role: "img", "aria-label": "Map" };
    this.marks = shape("g", {});
    const frame = outlineOf("polygon.frame", SQUARE);
    fill(this.view, shape("svg", picture, areas, curve, letters, frame, ticks, titles, this.marks));
    this.mark();
  }

  title(j) {
    const name = this.formulas.name(j).slice(0, MANY);
    return this.tree.parameters ? name : `cost of ${name}`;
  }

  /** The optimal value over a single cost, if the tree has any. */
  curve(cells, valuesOf) {
    const solved = cells.filter(({ leaf }) => this.tree.program && leaf?.result?.objective);
    this.segments = solved
      .map(({ polygon, leaf }) => {
        const [start, end] = valuesOf(leaf.result.objective).map(toFloat);
        const places = polygon.map(([u]) => u);
        return [Math.min(...places), Math.max(...places)].map((u) => [
          u,
          start + u * (end - start),
        ]);
      })
      .filter((segment) => segment.flat().every(Number.isFinite));
    if (!this.segments.length) return null;
    this.heights = Span.around(this.segments.flat().map(([, value]) => value));
    const placed = ([u, value]) => [u, this.heights.share(value)];
    return this.segments.map((segment) => outlineOf("polyline.objective", segment.map(placed)));
  }

  mark() {
    const [u, v] = this.axes.map((j, k) => this.spans[k].share(toFloat(this.c[j])));
    const [from, to] =
      this.segments?.find(([[low], [high]]) => low <= u && u <= high && low < high) ?? [];
    const onCurve = from && from[1] + ((u - from[0]) / (to[0] - from[0])) * (to[1] - from[1]);
    const [cx, cy] = pixel([u, v ?? (from ? this.heights.share(onCurve) : 0.5)]);
    const cell = this.axes.length > 1 && this.polygons.get(this.branch);
    const area = areaOf(this.polygons.get(this.branch) ?? []);
    byId("unseen").hidden = this.branch === undefined || area > VISIBLE;
    const point = Number.isFinite(cx + cy) && shape("circle.point", { cx, cy, r: 6 });
    fill(this.marks, cell && outlineOf("polygon.here", cell), point);
  }
}
