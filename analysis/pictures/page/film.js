// A run that was filmed.

/**
 * What `page.rs` writes.
 * @typedef {object} FilmData
 * @property {number} n
 * @property {string[]} phases
 * @property {Ground} ground
 * @property {Plot[]} plots
 * @property {string[]} states
 * @property {[number, string][][] | null} mails
 * @property {Wires[] | null} wires
 * @property {string} command
 * @property {Frame[]} frames
 *
 * @typedef {object} Frame
 * @property {number} stage
 * @property {number} phase
 * @property {boolean} whole Whether nothing happened between the frame before and this stage.
 * @property {boolean} settles
 * @property {number[]} changes For each particle that changed: its index, and then its FIELDS numbers.
 * @property {Gauge[]} gauges
 */

/** After the numbers of a crowd, a particle has the index of its state. */
const [STATE, FIELDS] = [5, 6];

/** A film, wound to one of its frames. @implements {Source} */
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
    const { frames } = (this.data = data);
    this.last = frames.length - 1;
    this.index = 0;
    this.onchange = () => {};
    /** The pending animation frame while it plays, and 0 while it does not. */
    this.playing = 0;
    // A particle is gone until a frame has it.
    this.cells = new Int32Array(data.n * FIELDS).map((_, at) => (at % FIELDS === LOOK ? GONE << 3 : 0));
    this.exchange(0);

    const starts = frames.flatMap((frame, index) => (frame.phase === frames[index - 1]?.phase ? [] : [index]));
    this.spans = starts.map((first, at) => {
      const name =
        data.phases.length > 1 ? data.phases[frames[first].phase] : `stages 0 to ${commas(frames[this.last].stage)}`;
      return { name, first, last: (starts[at + 1] ?? frames.length) - 1, begun: true };
    });
    const skips = [...frames.flatMap((frame, index) => (frame.whole && index > 0 ? [] : [index])), frames.length];
    /** @type {[number, number][]} */
    this.whole = skips.flatMap((first, at) => (skips[at + 1] - first > 2 ? [[first, skips[at + 1] - 1]] : []));
    this.moment = this.look();

    field("speed").append(...[2, 10, 30, 100, 300].map((rate) => new Option(String(rate))));
    field("speed").value = data.wires ? "2" : this.last > 3000 ? "100" : this.last > 300 ? "30" : "10";
  }

  /** @returns {Moment} */
  look() {
    const { data, index, spans, whole } = this;
    const { stage, phase, gauges } = data.frames[index];
    const name = data.phases.length > 1 ? `, ${data.phases[phase]}` : "";
    const gap = data.frames[index].whole
      ? ""
      : `; changes since stage ${commas(data.frames[index - 1].stage)} are skipped`;
    const status = `Stage ${commas(stage)} of ${commas(data.frames[this.last].stage)}${name}${gap}`;
    const [crowd, playing] = [new Crowd(this.cells, FIELDS, data.wires), this.playing > 0];
    const [{ ground, plots }, lacking] = [data, { counters: [], steered: [], ringed: { particles: [], why: "" } }];
    return { crowd, ground, stage, status, playing, gauges, plots, spans, tick: index, whole, ...lacking };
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
        const replaced = this.cells[slot];
        this.cells[slot] = changes[at + 1 + field];
        changes[at + 1 + field] = replaced;
      }
    }
  }

  /** @param {number} index */
  wind(index) {
    const goal = Math.max(0, Math.min(this.last, index));
    while (this.index < goal) this.exchange(++this.index);
    while (this.index > goal) this.exchange(this.index--);
    this.moment = this.look();
    this.onchange();
  }

  /** @param {number} index */
  details(index) {
    const [state, mail] = [STATE, SIGNALS].map((field) => this.cells[index * FIELDS + field]);
    const { states, mails } = this.data;
    return { node: this.moment.crowd.head(index), state: states[state], mail: mails?.[mail] };
  }

  /** @param {boolean} playing */
  play(playing) {
    if (!playing) return this.seek(this.index);
    let [position, then] = [this.index === this.last ? 0 : this.index, performance.now()];
    const advance = () => {
      const now = performance.now();
      position += (Math.min(now - then, 200) / 1000) * Number(field("speed").value);
      then = now;
      this.playing = position < this.last ? requestAnimationFrame(advance) : 0;
      this.wind(Math.floor(position));
    };
    advance();
  }

  /** @param {number} index */
  seek(index) {
    cancelAnimationFrame(this.playing);
    this.playing = 0;
    this.wind(index);
  }

  /** @param {number} frames */
  step(frames) {
    this.seek(this.index + frames);
  }

  /** To the last frame that is not after `stage`. @param {number} stage */
  goTo(stage) {
    this.seek(this.data.frames.findLastIndex((frame) => frame.stage <= stage));
  }

  /** @param {string} event */
  until(event) {
    const { frames } = this.data;
    const comes = (/** @type {Frame} */ frame) =>
      event === "phase" ? frame.phase > frames[this.index].phase : frame.settles;
    const next = frames.findIndex((frame, index) => index > this.index && comes(frame));
    this.seek(next < 0 ? this.last : next);
  }

  async commands() {
    const line = this.data.command;
    const as = (/** @type {string} */ command) => line.replace(" run --", ` ${command} --`);
    return [
      { about: "Make the run", line },
      { about: "Watch and steer it live", line: as("watch") },
      { about: "Save this stage as PDF, or as SVG", line: `${as("render")} --at ${this.moment.stage} --out view.pdf` },
    ];
  }
}
