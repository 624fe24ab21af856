// Circuits: each partition set as lines from the particle's rim. `wires.rs` draws them in the same way.

/**
 * What `page.rs` writes: the pins on an edge, the pins that beep, those that hear, and the pins of each set that meet a
 * neighbour's. Pins are the bits of a number, with PIN_STRIDE for each port.
 * @typedef {[number, number, number, ...number[]]} Wires
 */

const PIN_STRIDE = 5;
/** Pixels to an edge of the grid, below which wires could not be told apart. */
const WIRES_FROM = 12;

/** The numbers of the pins of `set` on a port. @param {number} set @param {number} port */
function pinsOn(set, port) {
  return [0, 1, 2, 3, 4].filter((pin) => (set >> (PIN_STRIDE * port + pin)) & 1);
}

/** A point `out` along a direction from a particle, and `across` to its left. @param {number[]} where */
function nearby([direction, out, across]) {
  const [sin, cos] = [Math.sin((direction * Math.PI) / 3), Math.cos((direction * Math.PI) / 3)];
  return { x: out * cos - across * sin, y: -out * sin - across * cos };
}

/**
 * The lines of one set, and the point at which they meet, in edges from the particle's centre.
 * @param {Crowd} crowd @param {number} index @param {number} set @param {number} perEdge
 */
function setFigure(crowd, index, set, perEdge) {
  const sense = crowd.isClockwise(index) ? -1 : 1;
  const [lines, ends] = /** @type {[Point[][], [number, number][]]} */ ([[], []]);
  for (let port = 0; port < 6; port++) {
    const direction = crowd.direction(index, port);
    const pins = pinsOn(set, port).map((pin) => (sense * 0.5 * (pin - (perEdge - 1) / 2)) / perEdge);
    // The pins of a whole edge are one line with a bar.
    const isWhole = perEdge > 1 && pins.length === perEdge;
    if (isWhole) lines.push([pins[0], pins[perEdge - 1]].map((across) => nearby([direction, 0.5, across])));
    for (const across of isWhole ? [0] : pins) ends.push([direction, across]);
  }
  // Sets within one edge are nested, the widest outermost.
  const [first, last] = [ends[0], ends[ends.length - 1]];
  const depth = first[0] !== last[0] ? 0.24 : 0.12 + 0.45 * Math.abs(last[1] - first[1]);
  const inner = ends.map(([direction, across]) => nearby([direction, 0.5 - depth, across]));
  const mean = (/** @type {"x" | "y"} */ axis) => inner.reduce((sum, point) => sum + point[axis], 0) / inner.length;
  const hub = { x: mean("x"), y: mean("y") };
  lines.push(...ends.map(([direction, across], at) => [nearby([direction, 0.5, across]), inner[at], hub]));
  return { lines, hub };
}

/**
 * The silent sets of some particles, those that hear a beep over them, and a dot on each that beeps itself.
 * @param {Painter} painter @param {Crowd} crowd @param {number[]} indices
 */
function drawWires(painter, crowd, indices) {
  const { pen, lens } = painter;
  const [silent, sounding, senders] = [new Path2D(), new Path2D(), /** @type {Point[]} */ ([])];
  for (const index of indices) {
    const [[perEdge, beeps, heard, ...sets], centre] = [crowd.wires(index) ?? [0, 0, 0], lens.place(crowd.head(index))];
    const place = (/** @type {Point} */ { x, y }) => ({ x: centre.x + lens.scale * x, y: centre.y + lens.scale * y });
    for (const set of sets) {
      const [{ lines, hub }, path] = [setFigure(crowd, index, set, perEdge), set & heard ? sounding : silent];
      for (const line of lines) line.map(place).forEach(({ x, y }, at) => (at ? path.lineTo(x, y) : path.moveTo(x, y)));
      if (set & beeps) senders.push(place(hub));
    }
  }
  Object.assign(pen, { lineCap: "round", strokeStyle: theme().wire, lineWidth: 0.022 * lens.scale }).stroke(silent);
  Object.assign(pen, { strokeStyle: theme().beep, lineWidth: 0.06 * lens.scale }).stroke(sounding);
  Object.assign(pen, { lineCap: "butt", fillStyle: theme().beep, strokeStyle: LIGHT.paper });
  for (const place of senders) {
    painter.circle(place, 0.09 * lens.scale).stroke();
    pen.fill();
  }
}

/** Each set as its pins, and what became of it in the last round. Silent lone pins share a row. @param {Wires} wires */
function describeSets([, beeps, heard, ...sets]) {
  const notable = sets.filter((set) => set & (set - 1) || set & (beeps | heard));
  const rows = notable.map((set) => [
    [0, 1, 2, 3, 4, 5].flatMap((port) => pinsOn(set, port).map((pin) => `${port}.${pin}`)).join(" "),
    [set & beeps ? "beeps" : "", set & heard ? "hears" : ""].filter(Boolean).join(", "),
  ]);
  return notable.length < sets.length ? [...rows, [`${sets.length - notable.length} single pins`, ""]] : rows;
}
