// The grid, and the particles of one moment.

/**
 * @typedef {{x: number, y: number}} Point A node in axial coordinates, a point of the plane, or one of the canvas.
 * @typedef {{left: number, top: number, right: number, bottom: number}} Box A part of the plane.
 * @typedef {{name: string, colour: string, ink: string, letter: string}} Role
 * @typedef {{object: number[], gap: number[], target: number[]}} Ground Each has the x and y of its nodes in turn.
 */

const ROW = Math.sqrt(3) / 2;
/** The step in each direction. */
const STEPS = [
  [1, 0],
  [0, 1],
  [-1, 1],
  [-1, 0],
  [0, -1],
  [1, -1],
];
/** @type {Role[]} */
const ROLES = JSON.parse(element("looks").textContent ?? "");
const [LEADER, MARKER, PIVOT, SETTLED, GONE] = ["leader", "marker", "pivot", "settled", "gone"].map((name) =>
  ROLES.findIndex((role) => role.name === name),
);
/** The numbers of one particle, as `page.rs` writes them. The last is the index of its mail or its wires, if any. */
const [X, Y, LOOK, COLOUR, SIGNALS] = [0, 1, 2, 3, 4];

/** Where a node lies in the plane, with y growing downwards. @param {Point} node */
function position({ x, y }) {
  return { x: x + y / 2, y: -y * ROW };
}

/** @param {Point} node @param {number} direction */
function step({ x, y }, direction) {
  return { x: x + STEPS[direction][0], y: y + STEPS[direction][1] };
}

/** The node that is nearest to a point of the plane. @param {Point} point */
function nearestNode(point) {
  const below = Math.floor(-point.y / ROW);
  const [one, other] = [below, below + 1].map((y) => ({ x: Math.round(point.x - y / 2), y }));
  const distance = (/** @type {Point} */ node) => Math.hypot(position(node).x - point.x, position(node).y - point.y);
  return distance(one) <= distance(other) ? one : other;
}

/**
 * The least box around `box` and the nodes that are every `stride` numbers.
 * @param {ArrayLike<number>} numbers @param {Box} [box]
 */
function around(numbers, box, stride = 2, counts = (/** @type {number} */ _) => true) {
  let { left, top, right, bottom } = box ?? { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (let at = 0; at < numbers.length; at += stride) {
    if (!counts(at / stride)) continue;
    const x = numbers[at] + numbers[at + 1] / 2;
    const y = -numbers[at + 1] * ROW;
    if (x < left) left = x;
    if (x > right) right = x;
    if (y < top) top = y;
    if (y > bottom) bottom = y;
  }
  return { left, top, right, bottom };
}

/** The particles of one moment, by index. */
class Crowd {
  /**
   * @param {Int32Array} cells @param {number} stride How many numbers each particle has.
   * @param {Wires[] | null} distinctWires Those of the circuit model.
   */
  constructor(cells, stride, distinctWires = null) {
    this.distinctWires = distinctWires;
    this.cells = cells;
    this.stride = stride;
    this.n = cells.length / stride;
    /** How many have each role, and how many of them have its colour. */
    this.census = ROLES.map(() => ({ all: 0, plain: 0 }));
    /** @type {number[]} */
    this.leaders = [];
    this.anyMail = false;
    for (let index = 0; index < this.n; index++) {
      const role = this.role(index);
      this.census[role].all++;
      if (this.colour(index) < 0) this.census[role].plain++;
      if (role === LEADER) this.leaders.push(index);
      this.anyMail ||= this.hasMail(index);
    }
    this.box = around(cells, undefined, stride, (index) => this.role(index) !== GONE);
  }

  /** Contracted particles on `nodes`. @param {Point[]} nodes @param {(node: Point) => number} colour */
  static of(nodes, colour) {
    return new Crowd(Int32Array.from(nodes.flatMap((node) => [node.x, node.y, 0, colour(node)])), 4);
  }

  /** @param {number} index @param {number} shift @param {number} bits */
  look(index, shift, bits) {
    return (this.cells[index * this.stride + LOOK] >> shift) & ((1 << bits) - 1);
  }

  /** @param {number} index */
  head(index) {
    return { x: this.cells[index * this.stride + X], y: this.cells[index * this.stride + Y] };
  }

  /** The direction of its tail, or -1 if it is contracted. @param {number} index */
  tail(index) {
    return this.look(index, 0, 3) - 1;
  }

  /** @param {number} index */
  nodes(index) {
    return this.tail(index) < 0 ? [this.head(index)] : [this.head(index), step(this.head(index), this.tail(index))];
  }

  /** An index into ROLES. @param {number} index */
  role(index) {
    return this.look(index, 3, 4);
  }

  /** @param {number} index @param {number} port */
  points(index, port) {
    return this.look(index, 7 + port, 1) === 1;
  }

  /** Where a port of its head leads. @param {number} index @param {number} port */
  direction(index, port) {
    return (this.look(index, 13, 3) + (this.isClockwise(index) ? 6 - port : port)) % 6;
  }

  /** @param {number} index */
  isClockwise(index) {
    return this.look(index, 16, 1) === 1;
  }

  /** @param {number} index */
  wires(index) {
    return this.distinctWires?.[this.cells[index * this.stride + SIGNALS]];
  }

  /** @param {number} index */
  hasMail(index) {
    return this.look(index, 17, 1) === 1;
  }

  /** Its protocol's own colour as 0xRRGGBB, or -1. @param {number} index */
  colour(index) {
    return this.cells[index * this.stride + COLOUR];
  }

  /**
   * The particle that is nearest to a point of the plane and within `reach`, or -1.
   * @param {Point} point @param {number} reach
   */
  pick(point, reach) {
    let best = -1;
    for (let index = 0; index < this.n; index++) {
      const y = this.cells[index * this.stride + Y];
      if (Math.abs(y * ROW + point.y) > reach + 1 || this.role(index) === GONE) continue;
      for (const end of this.nodes(index).map(position)) {
        const distance = Math.hypot(end.x - point.x, end.y - point.y);
        if (distance < reach) [best, reach] = [index, distance];
      }
    }
    return best;
  }
}
