const ROW = Math.sqrt(3) / 2;
/** Pixels to an edge of the grid. */
const [CLOSEST, FITTED_CLOSEST, FARTHEST] = [160, 44, 1e-4];

/** Where a node lies in the plane, with y growing downwards. @param {number} x @param {number} y */
function position(x, y) {
  return { x: x + y / 2, y: -y * ROW };
}

/** Where a step of length 1 leads on the screen. @param {number} direction */
function heading(direction) {
  return { x: Math.cos((direction * Math.PI) / 3), y: -Math.sin((direction * Math.PI) / 3) };
}

/** The canvas, and the part of the plane that it shows. */
class Board {
  /** @param {HTMLCanvasElement} canvas @param {Film} film */
  constructor(canvas, film) {
    this.canvas = canvas;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.film = film;
    this.centre = { x: 0, y: 0 };
    this.scale = 1;
    this.object = film.data.object.nodes.map(([x, y]) => position(x, y));
  }

  /** A particle's head in the plane. @param {number} particle */
  head(particle) {
    return position(this.film.get(particle, X), this.film.get(particle, Y));
  }

  /** Its tail, or its head if it is contracted. @param {number} particle */
  tail(particle) {
    const [head, direction] = [this.head(particle), this.film.get(particle, TAIL)];
    return direction < 0 ? head : { x: head.x + heading(direction).x, y: head.y + heading(direction).y };
  }

  /** The particles that have not left, or only those with a role. @param {string} [role] */
  particles(role) {
    const has = (/** @type {string} */ name) => (role ? name === role : name !== "gone");
    return Array.from({ length: this.film.n }, (_, index) => index).filter((index) => has(this.film.role(index).name));
  }

  /** Shows these particles, and the object, as large as they fit. @param {number[]} particles */
  fit(particles) {
    if (particles.length === 0) return;
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const { x, y } of particles.map((particle) => this.head(particle)).concat(this.object)) {
      [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
    }
    const [across, down] = [this.canvas.clientWidth / (right - left + 4), this.canvas.clientHeight / (bottom - top + 4)];
    const scale = Math.min(FITTED_CLOSEST, 0.96 * across, 0.96 * down);
    const centre = { x: (left + right) / 2, y: (top + bottom) / 2 };
    // A view that followed every step of an outermost particle would shake.
    const drift = Math.hypot(centre.x - this.centre.x, centre.y - this.centre.y);
    if (Math.abs(scale / this.scale - 1) > 0.03 || drift > 1) [this.scale, this.centre] = [scale, centre];
  }

  /** The point of the plane at a place on the canvas. @param {number} x @param {number} y */
  point(x, y) {
    return {
      x: this.centre.x + (x - this.canvas.clientWidth / 2) / this.scale,
      y: this.centre.y + (y - this.canvas.clientHeight / 2) / this.scale,
    };
  }

  /** Moves the plane by so many pixels. @param {number} x @param {number} y */
  pan(x, y) {
    this.centre = { x: this.centre.x - x / this.scale, y: this.centre.y - y / this.scale };
  }

  /** Zooms about a place on the canvas. @param {number} factor */
  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const before = this.point(x, y);
    this.scale = Math.max(FARTHEST, Math.min(CLOSEST, this.scale * factor));
    const after = this.point(x, y);
    this.centre = { x: this.centre.x + before.x - after.x, y: this.centre.y + before.y - after.y };
  }

  /** The particle at a place on the canvas, or -1. @param {number} x @param {number} y */
  pick(x, y) {
    const target = this.point(x, y);
    let [best, reach] = [-1, Math.max(0.6, 8 / this.scale)];
    for (const particle of this.particles()) {
      for (const end of [this.head(particle), this.tail(particle)]) {
        const distance = Math.hypot(end.x - target.x, end.y - target.y);
        if (distance < reach) [best, reach] = [particle, distance];
      }
    }
    return best;
  }

  /** @param {number} chosen The particle to single out, or -1. */
  draw(chosen) {
    const { canvas, pen, film, scale } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    const [low, high] = [this.point(0, 0), this.point(width, height)];
    const place = (/** @type {{x: number, y: number}} */ at) => ({ x: (at.x - low.x) * scale, y: (at.y - low.y) * scale });
    const disc = (/** @type {{x: number, y: number}} */ at, /** @type {number} */ radius) => {
      pen.beginPath();
      pen.arc(at.x, at.y, radius, 0, 2 * Math.PI);
    };
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", font: `${0.5 * scale}px sans-serif` });
    pen.fillStyle = "#ccc";
    for (let row = Math.ceil(low.y / ROW); scale >= 12 && row * ROW < high.y; row++) {
      for (let x = Math.floor(low.x) + (row % 2) / 2; x < high.x; x++) {
        const node = place({ x, y: row * ROW });
        pen.fillRect(node.x - 1, node.y - 1, 2, 2);
      }
    }
    pen.fillStyle = film.data.object.colour;
    for (const node of this.object.map(place)) {
      pen.fillRect(node.x - 0.47 * scale, node.y - 0.4 * scale, 0.94 * scale, 0.8 * scale);
    }

    const special = (/** @type {number} */ particle) => Number(film.role(particle).letter !== "");
    for (const particle of this.particles().sort((a, b) => special(a) - special(b))) {
      const [head, tail, role] = [place(this.head(particle)), place(this.tail(particle)), film.role(particle)];
      if (Math.min(head.x, head.y, width - head.x, height - head.y) < -2 * scale) continue;
      if (scale < 7) {
        const side = Math.max(0.95 * scale, role.letter ? 5 : 1.5);
        pen.fillStyle = role.name === "undecided" ? "#aaa" : role.colour;
        for (const end of [head, tail]) pen.fillRect(end.x - side / 2, end.y - side / 2, side, side);
        continue;
      }
      for (const [colour, inset] of /** @type {const} */ ([["#1a1a1a", 0], [role.colour, Math.min(1.3, scale / 16)]])) {
        Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: 0.43 * scale - 2 * inset });
        if (film.get(particle, TAIL) >= 0) {
          pen.stroke(new Path2D(`M${tail.x} ${tail.y}L${head.x} ${head.y}`));
          disc(tail, 0.33 * scale - inset);
          pen.fill();
        }
        disc(head, 0.41 * scale - inset);
        pen.fill();
      }
      pen.fillStyle = role.ink;
      if (scale >= 14) pen.fillText(role.letter || (film.data.texts[film.get(particle, MAIL)] ? "•" : ""), head.x, head.y);
    }

    if (chosen < 0) return;
    const [head, [port0, clockwise]] = [place(this.head(chosen)), film.data.labellings[chosen]];
    Object.assign(pen, { strokeStyle: "#000", lineWidth: 2, font: "11px sans-serif" });
    disc(head, Math.max(7, 0.5 * scale));
    pen.stroke();
    for (let port = 0; scale >= 36 && port < 6; port++) {
      const towards = heading(port0 + (clockwise ? -port : port));
      const at = { x: head.x + towards.x * 0.6 * scale, y: head.y + towards.y * 0.6 * scale };
      pen.fillStyle = "#000";
      disc(at, 7);
      pen.fill();
      pen.fillStyle = "#fff";
      pen.fillText(String(port), at.x, at.y + 0.5);
    }
  }
}
