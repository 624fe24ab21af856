// A run under way in `amoebot watch`. The page asks for each frame when it has drawn the last, so it is never flooded.

/**
 * What `viewer/frame.rs` writes. The particles follow it as whole numbers.
 * @typedef {object} News
 * @property {number} revision
 * @property {Plan} [plan] Only if it is not the one that the page has.
 * @property {number} stage
 * @property {number} furthest
 * @property {number[]} beginnings The stage after which each phase began.
 * @property {"paused" | "playing" | "seeking"} mode
 * @property {{stages: number | string, frames: number}} pace
 * @property {number} rate Stages a second.
 * @property {string | null} outcome
 * @property {string | null} reason
 * @property {string} trouble
 * @property {Record<string, number>} counters
 * @property {Record<string, string>} parameters
 * @property {Gauge[]} gauges
 * @property {Plot[]} plots
 * @property {number[]} steered
 * @property {number[]} busy Those that have work, if that was asked.
 * @property {number[]} next Those that a case activates in the next stage.
 * @property {Wires[] | null} wires The distinct ones, in the circuit model.
 * @property {(Details & {index: number}) | null} chosen
 *
 * What changes only with the run itself.
 * @typedef {object} Plan
 * @property {number} edition
 * @property {number} run It differs between any two runs.
 * @property {string} title
 * @property {string} note
 * @property {boolean} isCase
 * @property {number | null} length Its last stage, if that is known.
 * @property {string[]} phases
 * @property {Ground} ground
 * @property {{holes: boolean, pieces: boolean, activation: boolean}} allows
 * @property {Control[]} options
 * @property {Control[]} parameters
 */

const PACES = [
  "auto",
  ...[0, 1, 2, 3, 4, 5, 6].flatMap((power) => [1, 2, 5].map((digit) => digit * 10 ** power)),
  "max",
];

/** @param {string} path @param {object} body */
async function post(path, body) {
  const response = await fetch(path + location.search, { method: "POST", body: JSON.stringify(body) }).catch(() => {
    throw new Error("The program that runs this view has ended, or cannot be reached.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @implements {Source} */
class Live {
  static async connect() {
    return new Live(.../** @type {[News, Crowd]} */ (await Live.ask({})));
  }

  /**
   * The next frame, or nothing if none has come for a while.
   * @param {object} had @returns {Promise<[News, Crowd] | undefined>}
   */
  static async ask(had) {
    const bytes = await (await post("frame", had)).arrayBuffer();
    if (bytes.byteLength === 0) return;
    const length = new DataView(bytes).getUint32(0, true);
    const news = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 4, length)));
    return [news, new Crowd(new Int32Array(bytes, 4 + length), news.wires ? 5 : 4, news.wires)];
  }

  /** @param {News} news @param {Crowd} crowd */
  constructor(news, crowd) {
    this.news = news;
    this.plan = /** @type {Plan} */ (news.plan);
    this.moment = this.look(crowd);
    this.onchange = () => {};
    /** The particle whose details are wanted, and whether to find out who has work. */
    this.wants = { chosen: -1, busy: false };
    /** @type {{do: string, [key: string]: unknown}[]} The first has been sent. */
    this.queue = [];

    const name = (/** @type {string | number} */ pace) => (typeof pace === "number" ? brief(pace) : pace);
    field("pace").append(...PACES.map((pace) => new Option(name(pace), String(pace))));
    field("speed").append(...[1, 2, 5, 10, 30, 60].map((rate) => new Option(String(rate))));
    for (const id of ["pace", "speed"]) field(id).addEventListener("change", () => this.setPace());
    this.showPace();
    this.listen();
  }

  async listen() {
    for (let asked = this.wants; ;) {
      const had = { revision: this.wants === asked ? this.news.revision : 0, edition: this.plan.edition };
      const next = await Live.ask({ ...had, ...(asked = this.wants) }).catch((error) => this.recover(error));
      if (!next) continue;
      const [news, crowd] = next;
      if (news.trouble !== this.news.trouble) complain(news.trouble);
      [this.news, this.plan] = [news, news.plan ?? this.plan];
      this.moment = this.look(crowd);
      if (this.queue.length === 0) this.showPace();
      this.onchange();
      await new Promise(requestAnimationFrame);
    }
  }

  /**
   * Says why no frame has come, and waits a while. A tunnel may come back, and a file be mended.
   * @param {Error} error
   */
  async recover(error) {
    complain((this.news.trouble = error.message));
    this.news.revision = 0;
    await new Promise((resolve) => setTimeout(resolve, 2000));
    return undefined;
  }

  /** @param {Crowd} crowd @returns {Moment} */
  look(crowd) {
    const { stage, beginnings, mode, rate, gauges, plots, steered, busy, next } = this.news;
    const { phases, ground, length } = this.plan;
    const end = Math.max(this.news.furthest, phases.length === 1 || this.plan.isCase ? (length ?? 0) : 0);
    const spans = phases.map((name, at) => {
      return {
        name: phases.length > 1 ? name : `stages 0 to ${commas(end)}`,
        first: at && beginnings[at] + 1,
        last: beginnings[at + 1] ?? end,
        begun: at < beginnings.length,
      };
    });
    const phase = phases.length > 1 ? `, ${spans.findLast((span) => span.begun && span.first <= stage)?.name}` : "";
    const playing = mode !== "paused";
    const status = `Stage ${commas(stage)}${phase}${playing && rate >= 1 ? `, ${brief(Math.round(rate))} a second` : ""}`;
    const ringed =
      busy.length > 0 ? { particles: busy, why: "with work to do" } : { particles: next, why: "active next" };
    const counters = Object.entries(this.news.counters);
    return {
      crowd,
      ground,
      stage,
      status,
      playing,
      gauges,
      counters,
      plots,
      spans,
      tick: stage,
      whole: [],
      steered,
      ringed,
    };
  }

  /** Commands go one at a time. Of those of a drag, only the latest waits. @param {Live["queue"][0]} command */
  async send(command, replaces = false) {
    const last = this.queue[this.queue.length - 1];
    if (replaces && this.queue.length > 1 && last.do === command.do && last.name === command.name) this.queue.pop();
    if (this.queue.push(command) > 1) return;
    for (; this.queue.length > 0; this.queue.shift()) {
      try {
        await post("command", this.queue[0]);
        if (this.queue[0].do !== "look") complain(this.news.trouble);
      } catch (error) {
        complain(/** @type {Error} */ (error).message);
      }
    }
  }

  /**
   * The command ends the wait for the next frame, so that one with these is asked for.
   * @param {Partial<Live["wants"]>} wants
   */
  want(wants) {
    this.wants = { ...this.wants, ...wants };
    this.send({ do: "look" }, true);
  }

  /** @param {number} index */
  details(index) {
    const { chosen } = this.news;
    if (chosen?.index === index) return chosen;
    if (index !== this.wants.chosen) this.want({ chosen: index });
  }

  showPace() {
    [field("pace").value, field("speed").value] = [String(this.news.pace.stages), String(this.news.pace.frames)];
  }

  /** Takes the pace from the controls, after moving so many `places` along PACES. */
  setPace(places = 0) {
    const place = PACES.map(String).indexOf(field("pace").value) + places;
    const stages = PACES[Math.max(0, Math.min(PACES.length - 1, place))];
    field("pace").value = String(stages);
    this.send({ do: "pace", stages, frames: Number(field("speed").value) });
  }

  /** @param {boolean} playing */
  play(playing) {
    this.moment.playing = playing;
    this.send({ do: playing ? "play" : "pause" });
  }

  /** @param {number} frames */
  step(frames) {
    // A key that is held down must not go on acting after it is let go.
    if (this.queue.length < 8) this.send({ do: frames < 0 ? "back" : "step" });
  }

  /** @param {number} stage */
  goTo(stage) {
    this.send({ do: "go", stage: stage <= Number.MAX_SAFE_INTEGER ? stage : null }, true);
  }

  /** @param {number} stage */
  seek(stage) {
    this.goTo(stage);
  }

  /** @param {string} event */
  until(event) {
    this.send({ do: "until", event });
  }

  async commands() {
    return (await post("command", { do: "commands" })).json();
  }

  /** Saves a file that the program makes. @param {string} name @param {Box} [view] */
  async save(name, view) {
    try {
      download(name, await (await post("command", { do: "save", name, view })).blob());
    } catch (error) {
      complain(/** @type {Error} */ (error).message);
    }
  }
}
