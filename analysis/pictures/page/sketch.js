// A start that is being drawn, and its faults.

/** A larger configuration is not copied to be drawn on. */
const MOST_SKETCHED = 20_000;

/** @param {Point} node */
function keyOf({ x, y }) {
  return `${x},${y}`;
}

/** @param {Point} node */
function neighbours(node) {
  return STEPS.map((_, direction) => step(node, direction));
}

/**
 * `origin`, and all that a path of nodes which pass `test` leads to.
 * @param {Point} origin @param {(key: string) => boolean} test
 */
function reach(origin, test) {
  const found = new Map([[keyOf(origin), origin]]);
  // A loop over a map also visits what is added meanwhile.
  for (const node of found.values()) {
    for (const next of neighbours(node)) if (test(keyOf(next))) found.set(keyOf(next), next);
  }
  return found;
}

/**
 * Splits `nodes` into the sets that are connected through nodes which pass `test`.
 * @param {Iterable<Point>} nodes @param {(key: string) => boolean} test
 */
function pieces(nodes, test) {
  const [found, seen] = [/** @type {Map<string, Point>[]} */ ([]), new Set()];
  for (const node of nodes) {
    if (seen.has(keyOf(node))) continue;
    found.push(reach(node, test));
    for (const key of found[found.length - 1].keys()) seen.add(key);
  }
  return found;
}

/** The sets of nodes that a connected `piece` encloses. @param {Map<string, Point>} piece */
function holesOf(piece) {
  const rim = new Map([...piece.values()].flatMap(neighbours).map((node) => [keyOf(node), node]));
  for (const key of piece.keys()) rim.delete(key);
  // The empty nodes along the outside are connected, so any others line a hole.
  const outside = reach(
    [...rim.values()].reduce((a, b) => (a.x <= b.x ? a : b)),
    (key) => rim.has(key),
  );
  return pieces(
    [...rim.values()].filter((node) => !outside.has(keyOf(node))),
    (key) => !piece.has(key),
  );
}

class Sketch {
  /** @param {Crowd} crowd The heads with which it begins. @param {Plan["allows"]} allows */
  constructor(crowd, allows) {
    const indices = Array.from({ length: crowd.n <= MOST_SKETCHED ? crowd.n : 0 }, (_, index) => index);
    const nodes = indices.filter((index) => crowd.role(index) !== GONE).flatMap((index) => crowd.nodes(index));
    this.nodes = new Map(nodes.map((node) => [keyOf(node), node]));
    this.allows = allows;
    /** Whether the stroke under way adds particles, or erases them. */
    this.adds = true;
    /** @type {ReturnType<Sketch["examine"]> | undefined} */
    this.examined = undefined;
  }

  /** Begins a stroke, which erases if it begins on a particle. @param {Point} point */
  begin(point) {
    this.adds = !this.nodes.has(keyOf(nearestNode(point)));
    this.stroke(point, point);
  }

  /** @param {Point} from @param {Point} to Points of the plane. */
  stroke(from, to) {
    const steps = Math.ceil(4 * Math.hypot(to.x - from.x, to.y - from.y)) || 1;
    for (let at = 0; at <= steps; at++) {
      const node = nearestNode({
        x: from.x + ((to.x - from.x) * at) / steps,
        y: from.y + ((to.y - from.y) * at) / steps,
      });
      if (this.nodes.has(keyOf(node)) === this.adds) continue;
      if (this.adds) this.nodes.set(keyOf(node), node);
      else this.nodes.delete(keyOf(node));
      this.examined = undefined;
    }
  }

  clear() {
    this.nodes.clear();
    this.examined = undefined;
  }

  /** The text of a start file. */
  get text() {
    return ["x,y", ...this.nodes.keys(), ""].join("\n");
  }

  get faults() {
    return (this.examined ??= this.examine());
  }

  examine() {
    const parts = pieces(this.nodes.values(), (key) => this.nodes.has(key)).sort((a, b) => b.size - a.size);
    const holes = parts.flatMap(holesOf);
    const [gapIsFault, holeIsFault] = [parts.length > 1 && !this.allows.pieces, holes.length > 0 && !this.allows.holes];
    const isAstray = (/** @type {Point} */ node) => gapIsFault && !parts[0].has(keyOf(node));
    const crowd = Crowd.of([...this.nodes.values()], (node) => (isAstray(node) ? rgbOf(LIGHT.bad) : -1));
    const enclosed = holes.flatMap((hole) => [...hole.values()]).filter((node) => !this.nodes.has(keyOf(node)));
    return {
      crowd,
      parts: parts.length,
      holes: holes.length,
      gapIsFault,
      holeIsFault,
      enclosed: holeIsFault ? enclosed : [],
    };
  }

  /** Says what it has, and lets it be used only if the protocol can start from it. */
  describe() {
    const { parts, holes, gapIsFault, holeIsFault } = this.faults;
    const fault = (/** @type {string} */ words, /** @type {boolean} */ isOne) => [
      ", ",
      isOne ? make("b", "", words) : words,
    ];
    element("faults").replaceChildren(
      counted(this.nodes.size, "particle"),
      ...(parts > 1 ? fault(`a gap between ${parts} pieces`, gapIsFault) : []),
      ...(holes > 0 ? fault(counted(holes, "hole"), holeIsFault) : []),
      make("small", "", ". Drag to draw, or from a particle to erase. Shift-drag pans."),
    );
    field("use").disabled = this.nodes.size === 0 || gapIsFault || holeIsFault;
    field("save-sketch").disabled = this.nodes.size === 0;
  }
}
