/**
 * What `replay.rs` writes.
 * @typedef {object} FilmData
 * @property {string[]} phases
 * @property {{name: string, colour: string, ink: string, letter: string}[]} roles
 * @property {{colour: string, nodes: [number, number][]}} object
 * @property {[number, boolean][]} labellings Each particle's direction of port 0, and whether ports go clockwise.
 * @property {string[]} texts
 * @property {Frame[]} frames The first has every particle.
 *
 * @typedef {object} Frame
 * @property {number} stage
 * @property {number} phase
 * @property {boolean} whole Whether nothing happened between the frame before and this stage.
 * @property {number[]} changes For each particle that changed: its index, and then its FIELDS numbers.
 * @property {[number, string, [string, number][]][]} gauges Each machine's leader, instruction and registers.
 */

/** A particle's head, the direction of its tail or -1, and indices of its role and of two texts. */
const [X, Y, TAIL, ROLE, STATE, MAIL, FIELDS] = [0, 1, 2, 3, 4, 5, 6];

/** A film, wound to one of its frames. */
class Film {
  /** @param {string} packed JSON, deflated and in base 64. */
  static async unpack(packed) {
    const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
    const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const [head, frames] = await new Response(json).json();
    return new Film({ ...head, frames });
  }

  /** @param {FilmData} data */
  constructor(data) {
    this.data = data;
    this.n = data.labellings.length;
    this.last = data.frames.length - 1;
    this.index = 0;
    this.fields = new Int32Array(this.n * FIELDS);
    this.exchange(0);
  }

  get frame() {
    return this.data.frames[this.index];
  }

  /** @param {number} particle @param {number} field */
  get(particle, field) {
    return this.fields[particle * FIELDS + field];
  }

  /** @param {number} particle */
  role(particle) {
    return this.data.roles[this.get(particle, ROLE)];
  }

  /**
   * Swaps a frame's changes with what they replace, so the same call winds forwards and backwards.
   * @param {number} index
   */
  exchange(index) {
    const { changes } = this.data.frames[index];
    for (let at = 0; at < changes.length; at += FIELDS + 1) {
      for (let field = 0; field < FIELDS; field++) {
        const slot = changes[at] * FIELDS + field;
        const replaced = this.fields[slot];
        this.fields[slot] = changes[at + 1 + field];
        changes[at + 1 + field] = replaced;
      }
    }
  }

  /** @param {number} index */
  wind(index) {
    const goal = Math.max(0, Math.min(this.last, index));
    while (this.index < goal) this.exchange(++this.index);
    while (this.index > goal) this.exchange(this.index--);
  }

  /** The last frame that is not after a stage. @param {number} stage */
  frameAt(stage) {
    return this.data.frames.findLastIndex((frame) => frame.stage <= stage);
  }
}
