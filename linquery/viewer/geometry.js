// Convex polygons in the map's window, whose places are shares (u, v) of it.

const SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]];
const NEAR = 1e-9; // of the window; what is closer touches
const BAND = 0.02; // half the width at which a line or a point is drawn

const cross = ([a, b], [c, d]) => a * d - b * c;
const towards = (p, q) => [q[0] - p[0], q[1] - p[1]];
const edgesOf = (polygon) => polygon.map((p, i) => [p, polygon[(i + 1) % polygon.length]]);
const areaOf = (polygon) => edgesOf(polygon).reduce((total, edge) => total + cross(...edge), 0) / 2;

/** The part of a polygon where a·u + b·v + k is at most zero. */
function clipped(polygon, [a, b, k]) {
  return edgesOf(polygon).flatMap(([p, q]) => {
    const [here, there] = [p, q].map(([u, v]) => a * u + b * v + k);
    const crossing = p.map((start, axis) => start + ((q[axis] - start) * here) / (here - there));
    return [...(here <= 0 ? [p] : []), ...(here * there < 0 ? [crossing] : [])];
  });
}

/** The exact line [a, b, k] with these values at (0, 0), (1, 0) and (0, 1). */
const lineThrough = ([k, across, up]) => [minus(across, k), minus(up, k), k];

/** Where in a polygon each function is the first least. It is given at three corners of the map. */
function divided(polygon, values) {
  const parts = values.map(() => polygon);
  for (let a = 0; a < parts.length; a++) {
    for (let b = a + 1; b < parts.length; b++) {
      if (parts[a].length < 3 && parts[b].length < 3) continue;
      const line = lineThrough(values[a].map((value, corner) => minus(value, values[b][corner])));
      if (!line[0].n && !line[1].n) {
        parts[line[2].n <= 0n ? b : a] = [];
        continue;
      }
      const unit = line.reduce((most, x) => (abs(x.n) * most.d > abs(most.n) * x.d ? x : most));
      const floats = line.map((x) => Number((x.n * unit.d * 2n ** 52n) / (x.d * abs(unit.n))));
      parts[a] = clipped(parts[a], floats);
      parts[b] = clipped(parts[b], floats.map((x) => -x));
    }
  }
  return parts;
}

/** The exact place at a share of the way between two others. */
const between = (p, q, share) => p.map((a, k) => reduced(plus(a, times(share, minus(q[k], a)))));

/** If some exact lines leave only a segment or a point of the window, its two exact ends. */
function thinPart(lines) {
  const square = SQUARE.map((corner) => corner.map(stored));
  const cut = (polygon, [a, b, k]) => edgesOf(polygon).flatMap(([p, q]) => {
    const [here, there] = [p, q].map(([u, v]) => plus(plus(times(a, u), times(b, v)), k));
    const crossing = here.n * there.n < 0n ? [between(p, q, quotient(here, minus(here, there)))] : [];
    return here.n <= 0n ? [p, ...crossing] : crossing;
  });
  const places = new Map(lines.reduce(cut, square).map((p) => [p.map(exactText).join(), p]));
  const ends = [...places.values()];
  return ends.length === 1 || ends.length === 2 ? [ends[0], ends.at(-1)] : null;
}

/** Takes the square to a band round a segment, with u along it. */
function bandRound(ends) {
  const [p, q] = ends.map((end) => end.map(toFloat));
  const along = towards(p, q);
  const length = Math.hypot(...along);
  if (!length) return (place) => place.map((share, k) => p[k] + 2 * BAND * (2 * share - 1));
  const across = [-along[1], along[0]].map((a) => (a * BAND) / length);
  return ([u, v]) => p.map((a, k) => a + u * along[k] + (2 * v - 1) * across[k]);
}

function shareAnEdge(one, other) {
  return edgesOf(one).some(([p, q]) => {
    const [along, length] = [towards(p, q), Math.hypot(...towards(p, q))];
    const places = other.map((r) => towards(p, r))
      .filter((way) => Math.abs(cross(along, way)) < NEAR * length)
      .map((way) => (way[0] * along[0] + way[1] * along[1]) / length);
    return Math.min(length, Math.max(...places)) - Math.max(0, Math.min(...places)) > NEAR;
  });
}

/** The pairs of cells whose polygons share part of an edge, by a sweep from left to right. */
function* neighbours(cells) {
  const boxes = cells.map((cell) => {
    const [us, vs] = [0, 1].map((k) => cell.polygon.map((p) => p[k]));
    const [left, low] = [us, vs].map((shares) => Math.min(...shares) - NEAR);
    return { cell, left, low, right: Math.max(...us), high: Math.max(...vs) };
  }).sort((a, b) => a.left - b.left);
  for (const [i, { cell, right, low, high }] of boxes.entries()) {
    for (let k = i + 1; boxes[k]?.left <= right; k++) {
      const other = boxes[k];
      const isNear = other.low <= high && low <= other.high;
      if (isNear && shareAnEdge(cell.polygon, other.cell.polygon)) yield [cell, other.cell];
    }
  }
}
