// Draws the grid, the ground, the particles, and marks on them.

/** With more than so many things in view, or with fewer pixels than this to an edge, they are drawn pixel by pixel. */
const [MOST_SHAPES, FEWEST_PIXELS] = [3000, 5];
const HEXAGON = [0, 1, 2, 3, 4, 5].map((corner) => [
  Math.sin((corner * Math.PI) / 3),
  Math.cos((corner * Math.PI) / 3),
]);
/** An arrow from one node to the next, as steps along and across. */
const DART = [
  [0.33, 0],
  [0.24, 0.16],
  [0.68, 0],
  [0.24, -0.16],
];

class Painter {
  /** @param {HTMLCanvasElement} canvas @param {Lens} lens */
  constructor(canvas, lens) {
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.lens = lens;
    this.pixels = new Pixels();
    /** Whether the last picture was near enough for wires. */
    this.hasDrawnWires = false;
  }

  /** Begins a new picture. @param {Crowd} crowd @param {[number[], string][]} tiles Nodes, with their colour. */
  scene(crowd, tiles) {
    const { pen, lens } = this;
    const [width, height] = [lens.width, lens.height].map((side) => Math.max(1, Math.round(side * devicePixelRatio)));
    if (pen.canvas.width !== width || pen.canvas.height !== height) Object.assign(pen.canvas, { width, height });
    pen.setTransform(width / lens.width, 0, 0, height / lens.height, 0, 0);
    pen.clearRect(0, 0, lens.width, lens.height);
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });

    const isPresent = (/** @type {number} */ index) => crowd.role(index) !== GONE;
    const seen = [this.inView(crowd.cells, crowd.stride, isPresent), ...tiles.map(([nodes]) => this.inView(nodes, 2))];
    const isFar = lens.scale < FEWEST_PIXELS || seen.some((indices) => indices.length > MOST_SHAPES);
    this.hasDrawnWires = !isFar && lens.scale >= WIRES_FROM && crowd.distinctWires !== null;
    if (isFar) {
      this.grid();
      this.pixels.draw(pen, lens, crowd, tiles);
      // A few with a special part are drawn larger than the rest, so that they can be found.
      const stands = ROLES.map((role, at) => role.letter !== "" && crowd.census[at].all <= 100);
      this.particles(
        crowd,
        this.inView(crowd.cells, crowd.stride, (index) => stands[crowd.role(index)]),
        Math.max(9, lens.scale),
      );
      return;
    }
    tiles.forEach(([nodes, colour], at) => {
      this.polygons(
        seen[at + 1].map((index) => this.hexagon({ x: nodes[2 * index], y: nodes[2 * index + 1] })),
        colour,
      );
    });
    this.grid();
    this.particles(crowd, seen[0], lens.scale);
    if (this.hasDrawnWires) drawWires(this, crowd, seen[0]);
    if (lens.scale >= 9) this.pointers(crowd, seen[0]);
  }

  /** The indices of the nodes in view, up to one too many. @param {ArrayLike<number>} numbers @param {number} stride */
  inView(numbers, stride, counts = (/** @type {number} */ _) => true) {
    const [{ left, top, right, bottom }, found] = [this.lens.box, /** @type {number[]} */ ([])];
    for (let at = 0; at < numbers.length && found.length <= MOST_SHAPES; at += stride) {
      const x = numbers[at] + numbers[at + 1] / 2;
      const y = -numbers[at + 1] * ROW;
      if (x > left - 2 && x < right + 2 && y > top - 2 && y < bottom + 2 && counts(at / stride))
        found.push(at / stride);
    }
    return found;
  }

  grid() {
    const { pen, lens } = this;
    if (lens.scale < FEWEST_PIXELS) return;
    const { left, top, right, bottom } = lens.box;
    const [low, high] = [-bottom / ROW, -top / ROW];
    Object.assign(pen, { strokeStyle: theme().grid, lineWidth: 1, globalAlpha: Math.min(1, lens.scale / 14) });
    for (let y = Math.ceil(low); y < high; y++) this.line({ x: left - y / 2, y }, { x: right - y / 2, y });
    for (let x = Math.ceil(left - high / 2); x < right - low / 2; x++) this.line({ x, y: low }, { x, y: high });
    for (let sum = Math.ceil(left + low / 2); sum < right + high / 2; sum++) {
      this.line({ x: sum - low, y: low }, { x: sum - high, y: high });
    }
    pen.globalAlpha = 1;
  }

  /**
   * Each is a disc, and if it is expanded, joined to a smaller one.
   * @param {Crowd} crowd @param {number[]} indices @param {number} size
   */
  particles(crowd, indices, size) {
    const { pen, lens } = this;
    const ofRoles = ROLES.map((role) => colourOf(role));
    const [outline, edge] = [theme().outline, Math.min(1.25, size / 16)];
    pen.font = `600 ${0.48 * size}px system-ui, sans-serif`;
    for (const index of indices) {
      const [[head, tail], role, own] = [crowd.nodes(index), ROLES[crowd.role(index)], crowd.colour(index)];
      const fill = own < 0 ? ofRoles[crowd.role(index)] : `#${own.toString(16).padStart(6, "0")}`;
      const place = lens.place(head);
      for (const [colour, inset] of /** @type {const} */ ([
        [outline, 0],
        [fill, edge],
      ])) {
        pen.fillStyle = colour;
        if (tail) {
          Object.assign(pen, { strokeStyle: colour, lineWidth: 0.43 * size - 2 * inset });
          this.line(tail, head);
          this.circle(lens.place(tail), 0.33 * size - inset).fill();
        }
        this.circle(place, 0.41 * size - inset).fill();
      }
      if (size < 13 || !(role.letter || crowd.hasMail(index))) continue;
      pen.fillStyle = own < 0 ? role.ink : (own >> 8) % 256 > 135 ? LIGHT.ink : LIGHT.paper;
      if (role.letter) pen.fillText(role.letter, place.x, place.y + 0.03 * size);
      else this.circle(place, 0.09 * size).fill();
    }
  }

  /** @param {Crowd} crowd @param {number[]} indices */
  pointers(crowd, indices) {
    const dart = (/** @type {number} */ index, /** @type {number} */ port) => {
      const from = this.lens.place(crowd.head(index));
      const { x, y } = position(step({ x: 0, y: 0 }, crowd.direction(index, port)));
      const { scale } = this.lens;
      return DART.map(([along, across]) => [
        from.x + scale * (along * x - across * y),
        from.y + scale * (along * y + across * x),
      ]);
    };
    const ports = (/** @type {number} */ index) => [0, 1, 2, 3, 4, 5].filter((port) => crowd.points(index, port));
    this.polygons(
      indices.flatMap((index) => ports(index).map((port) => dart(index, port))),
      theme().ink,
      theme().paper,
    );
  }

  /** A ring round each of `nodes`. @param {Point[]} nodes @param {string} colour @param {number[]} dashes */
  rings(nodes, colour, dashes = []) {
    const { pen, lens } = this;
    Object.assign(pen, { strokeStyle: colour, lineWidth: Math.min(2.5, 1 + lens.scale / 20) }).setLineDash(dashes);
    for (const node of nodes)
      this.circle(lens.place(node), Math.max(nodes.length > 2 ? 2 : 7, 0.48 * lens.scale)).stroke();
    pen.setLineDash([]);
  }

  /** The numbers of a particle's ports. @param {Crowd} crowd @param {number} index */
  ports(crowd, index) {
    const { pen, lens } = this;
    const [head, reach] = [lens.place(crowd.head(index)), Math.max(19, 0.66 * lens.scale)];
    pen.font = "600 10px system-ui, sans-serif";
    for (let port = 0; lens.scale >= 16 && port < 6; port++) {
      const { x, y } = position(step({ x: 0, y: 0 }, crowd.direction(index, port)));
      const place = { x: head.x + x * reach, y: head.y + y * reach };
      pen.fillStyle = theme().ink;
      this.circle(place, 6.5).fill();
      pen.fillStyle = theme().paper;
      pen.fillText(String(port), place.x, place.y + 0.5);
    }
  }

  /**
   * If `node` is out of view, says at the edge how far it is, and which way.
   * @param {Point} node @param {string} name
   */
  signpost(node, name) {
    const { pen, lens } = this;
    const place = lens.place(node);
    if (lens.holds(place, 0)) return;
    const [x, y] = [place.x - lens.width / 2, place.y - lens.height / 2];
    const share = Math.min((lens.width / 2 - 90) / Math.abs(x), (lens.height / 2 - (y < 0 ? 56 : 46)) / Math.abs(y));
    const beyond = Math.max(
      1,
      Math.round(Math.max(Math.abs(x) - lens.width / 2, Math.abs(y) - lens.height / 2) / lens.scale),
    );
    const arrow = "→↘↓↙←↖↑↗"[(Math.round((Math.atan2(y, x) * 4) / Math.PI) + 8) % 8];
    const text = `${name}, ${brief(beyond)} further ${arrow}`;
    // It stands beside a level trail, and not on it.
    const lift = Math.abs(x) > 2 * Math.abs(y) ? lens.scale / 2 + 14 : 0;
    const at = { x: lens.width / 2 + x * share, y: lens.height / 2 + y * share - lift };
    pen.font = "600 12px system-ui, sans-serif";
    const width = pen.measureText(text).width + 14;
    pen.fillStyle = theme().warm;
    pen.beginPath();
    pen.roundRect(at.x - width / 2, at.y - 10, width, 20, 10);
    pen.fill();
    pen.fillStyle = theme().paper;
    pen.fillText(text, at.x, at.y + 0.5);
  }

  /** @param {Point} node */
  hexagon(node) {
    const [{ x, y }, radius] = [this.lens.place(node), 0.578 * this.lens.scale + 0.5];
    return HEXAGON.map(([across, down]) => [x + radius * across, y + radius * down]);
  }

  /** @param {number[][][]} polygons @param {string} fill @param {string} [edge] */
  polygons(polygons, fill, edge) {
    const { pen } = this;
    Object.assign(pen, { fillStyle: fill, strokeStyle: edge ?? fill, lineWidth: Math.min(1.5, this.lens.scale / 20) });
    for (const corners of polygons) {
      pen.beginPath();
      for (const [x, y] of corners) pen.lineTo(x, y);
      pen.closePath();
      if (edge) pen.stroke();
      pen.fill();
    }
  }

  /** @param {Point} from @param {Point} to Nodes, or points between them in the same coordinates. */
  line(from, to) {
    this.pen.beginPath();
    for (const { x, y } of [this.lens.place(from), this.lens.place(to)]) this.pen.lineTo(x, y);
    this.pen.stroke();
  }

  /** @param {Point} place @param {number} radius */
  circle({ x, y }, radius) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    return this.pen;
  }
}
