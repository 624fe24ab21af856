// The part of the plane that the canvas shows.

/** Pixels to an edge of the grid. */
const [CLOSEST, FITTED_CLOSEST, FARTHEST] = [160, 52, 1e-4];
/** Pixels that a fitted view leaves free for the buttons above it and the key below. */
const MARGIN = { x: 20, y: 44 };

class Lens {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.centre = { x: 0, y: 0 };
    this.scale = 30;
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
  }

  /** @returns {Box} */
  get box() {
    const [low, high] = [this.point({ x: 0, y: 0 }), this.point({ x: this.width, y: this.height })];
    return { left: low.x, top: low.y, right: high.x, bottom: high.y };
  }

  /** The point of the plane at a place on the canvas. @param {Point} place */
  point({ x, y }) {
    return {
      x: this.centre.x + (x - this.width / 2) / this.scale,
      y: this.centre.y + (y - this.height / 2) / this.scale,
    };
  }

  /** The place of a node on the canvas. @param {Point} node */
  place(node) {
    const { x, y } = position(node);
    return {
      x: (x - this.centre.x) * this.scale + this.width / 2,
      y: (y - this.centre.y) * this.scale + this.height / 2,
    };
  }

  /** Whether a place is on the canvas, or within so many pixels of it. @param {Point} place @param {number} margin */
  holds({ x, y }, margin) {
    return Math.min(x, y, this.width - x, this.height - y) > -margin;
  }

  /**
   * Shows `box` as large as it fits. If it is to go `gently`, it goes a part of the way, and says whether more is left.
   * @param {Box} box @param {boolean} gently
   */
  fit({ left, top, right, bottom }, gently) {
    if (left > right) return false;
    const room = (/** @type {number} */ side, /** @type {number} */ margin) => Math.max(side / 2, side - 2 * margin);
    const [across, down] = [
      room(this.width, MARGIN.x) / (right - left + 3),
      room(this.height, MARGIN.y) / (bottom - top + 3),
    ];
    const scale = Math.max(FARTHEST, Math.min(FITTED_CLOSEST, across, down));
    const [x, y] = [(left + right) / 2 - this.centre.x, (top + bottom) / 2 - this.centre.y];
    const [drift, growth] = [Math.hypot(x, y) * this.scale, Math.abs(Math.log(scale / this.scale))];
    // A view that followed every step of an outermost particle would shake.
    if (gently && growth < 0.04 && drift < Math.max(this.scale, 12)) return false;
    const share = gently && growth < 1 && drift < this.width / 2 ? 0.1 : 1;
    this.centre = { x: this.centre.x + share * x, y: this.centre.y + share * y };
    this.scale = share === 1 ? scale : this.scale * (scale / this.scale) ** share;
    return share < 1;
  }

  /** Moves the plane by so many pixels. @param {number} x @param {number} y */
  pan(x, y) {
    this.centre = { x: this.centre.x - x / this.scale, y: this.centre.y - y / this.scale };
  }

  /** Zooms about a place on the canvas. @param {number} factor */
  zoom(factor, place = { x: this.width / 2, y: this.height / 2 }) {
    const before = this.point(place);
    this.scale = Math.max(FARTHEST, Math.min(CLOSEST, this.scale * factor));
    const after = this.point(place);
    this.centre = { x: this.centre.x + before.x - after.x, y: this.centre.y + before.y - after.y };
  }
}
