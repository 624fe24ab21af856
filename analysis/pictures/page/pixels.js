// Draws very many particles, pixel by pixel. Its cost is bounded by their number and by the size of the canvas.

/** A colour as the bytes of a pixel. @param {number} rgb */
function pixelOf(rgb) {
  return 0xff000000 | ((rgb & 0xff) << 16) | (rgb & 0xff00) | ((rgb >> 16) & 0xff);
}

/** @param {string} colour As #rrggbb. */
function rgbOf(colour) {
  return parseInt(colour.slice(1), 16);
}

class Pixels {
  constructor() {
    this.canvas = document.createElement("canvas");
    this.image = new ImageData(1, 1);
  }

  /**
   * @param {CanvasRenderingContext2D} pen @param {Lens} lens @param {Crowd} crowd
   * @param {[number[], string][]} tiles
   */
  draw(pen, lens, crowd, tiles) {
    const { width, height } = pen.canvas;
    if (this.image.width !== width || this.image.height !== height) {
      this.image = new ImageData(width, height);
      Object.assign(this.canvas, { width, height });
    }
    const pixels = new Int32Array(this.image.data.buffer).fill(0);
    const { left, top } = lens.box;
    const scale = (lens.scale * width) / lens.width;

    /** What draws a disc on a node, with this radius in edges. Very small ones just fill the plane. */
    const stamp = (/** @type {number} */ share) => {
      const size = scale < 6 ? Math.max(2, Math.ceil(scale)) : Math.round(2 * share * scale);
      const inset = (/** @type {number} */ row) => size / 2 - Math.sqrt(size ** 2 / 4 - (row + 0.5 - size / 2) ** 2);
      const insets = Int32Array.from({ length: size }, (_, row) => (scale < 6 ? 0 : Math.round(inset(row))));
      return (/** @type {number} */ x, /** @type {number} */ y, /** @type {number} */ pixel) => {
        const column = Math.round((x + y / 2 - left) * scale - size / 2);
        const line = Math.round((-y * ROW - top) * scale - size / 2);
        if (column >= width || column + size <= 0) return;
        for (let row = Math.max(0, -line); row < size && line + row < height; row++) {
          const start = (line + row) * width;
          const end = start + Math.min(width, column + size - insets[row]);
          for (let at = start + Math.max(0, column + insets[row]); at < end; at++) pixels[at] = pixel;
        }
      };
    };

    const [tile, disc] = [stamp(0.62), stamp(0.44)];
    for (const [nodes, colour] of tiles) {
      const pixel = pixelOf(rgbOf(colour));
      for (let at = 0; at < nodes.length; at += 2) tile(nodes[at], nodes[at + 1], pixel);
    }
    const ofRoles = ROLES.map((role) => pixelOf(rgbOf(colourOf(role, true))));
    const { cells, stride } = crowd;
    for (let index = 0; index < crowd.n; index++) {
      const role = crowd.role(index);
      if (role === GONE) continue;
      const x = cells[index * stride + X];
      const y = cells[index * stride + Y];
      const pixel = crowd.colour(index) < 0 ? ofRoles[role] : pixelOf(crowd.colour(index));
      const tail = crowd.tail(index);
      disc(x, y, pixel);
      if (tail < 0) continue;
      disc(x + STEPS[tail][0] / 2, y + STEPS[tail][1] / 2, pixel);
      disc(x + STEPS[tail][0], y + STEPS[tail][1], pixel);
    }
    this.canvas.getContext("2d")?.putImageData(this.image, 0, 0);
    pen.drawImage(this.canvas, 0, 0, lens.width, lens.height);
  }
}
