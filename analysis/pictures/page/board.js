// The canvas: what it follows, what is marked on it, and what the pointer and the cursor do there.

class Board {
  /** @param {Source} source @param {() => void} redraw Asks for the page to be drawn again. */
  constructor(source, redraw) {
    this.source = source;
    this.redraw = redraw;
    this.canvas = /** @type {HTMLCanvasElement} */ (element("board"));
    this.lens = new Lens(this.canvas);
    this.painter = new Painter(this.canvas, this.lens);
    this.follow = field("follow");
    /** The particle that is singled out, or -1. */
    this.chosen = -1;
    /** @type {Point | undefined} The node that Enter clicks on. */
    this.cursor = undefined;
    /** @type {Sketch | undefined} It is shown in place of the run. */
    this.sketch = undefined;
    /** Is told of each particle that is clicked. */
    this.onpick = (/** @type {number} */ _) => {};

    this.listenToThePointer();
    this.follow.addEventListener("change", () => {
      if (["machine", "chosen"].includes(this.follow.value)) this.lens.scale = Math.max(this.lens.scale, 36);
      redraw();
    });
    new ResizeObserver(() => {
      [this.lens.width, this.lens.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
      this.draw();
    }).observe(this.canvas);
  }

  listenToThePointer() {
    const { canvas, lens } = this;
    const placeOf = (/** @type {MouseEvent} */ event) => ({ x: event.offsetX, y: event.offsetY });
    let [held, dragged, draws] = [{ x: 0, y: 0 }, false, false];
    canvas.addEventListener("pointerdown", (event) => {
      [held, dragged, draws] = [placeOf(event), false, Boolean(this.sketch) && event.button === 0 && !event.shiftKey];
      this.cursor = undefined;
      if (draws) this.sketch?.begin(lens.point(held));
      this.redraw();
    });
    onDrag(canvas, (event) => {
      const place = placeOf(event);
      if (draws) {
        this.sketch?.stroke(lens.point(held), lens.point(place));
      } else if (dragged || Math.hypot(place.x - held.x, place.y - held.y) >= 4) {
        [dragged, this.follow.value] = [true, "fixed"];
        lens.pan(place.x - held.x, place.y - held.y);
      } else {
        return;
      }
      held = place;
      this.redraw();
    });
    canvas.addEventListener("click", (event) => dragged || this.sketch || this.click(lens.point(placeOf(event))));
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      // A pinch on a touchpad comes as small steps with Ctrl.
      this.zoom(Math.exp(-event.deltaY / (event.deltaMode ? 15 : event.ctrlKey ? 100 : 500)), placeOf(event));
    });
  }

  /** @param {Point} point A point of the plane. */
  click(point) {
    if (this.sketch) {
      this.sketch.begin(point);
    } else {
      this.chosen = this.source.moment.crowd.pick(point, Math.max(0.6, 8 / this.lens.scale));
      if (this.chosen >= 0) this.onpick(this.chosen);
    }
    this.redraw();
  }

  /** @param {number} factor @param {Point} [place] */
  zoom(factor, place) {
    if (["auto", "all"].includes(this.follow.value)) this.follow.value = "fixed";
    this.lens.zoom(factor, place);
    this.redraw();
  }

  /**
   * Moves the cursor, which first appears on the chosen particle or in the middle.
   * @param {number} right @param {number} up
   */
  moveCursor(right, up) {
    const { cursor, chosen } = this;
    // Up and down zigzag, and so stay in one column.
    if (cursor)
      this.pointAt({
        x: cursor.x + right - (Math.floor((cursor.y + up) / 2) - Math.floor(cursor.y / 2)),
        y: cursor.y + up,
      });
    else this.pointAt(chosen < 0 ? nearestNode(this.lens.centre) : this.source.moment.crowd.head(chosen));
  }

  /** Puts the cursor on `node`, and brings that into view. @param {Point} node */
  pointAt(node) {
    this.cursor = node;
    if (!this.lens.holds(this.lens.place(node), -10)) [this.lens.centre, this.follow.value] = [position(node), "fixed"];
    this.canvas.focus();
    this.redraw();
  }

  /** The target matters once a machine is at work on it. */
  get target() {
    const { crowd, gauges, ground } = this.source.moment;
    return gauges.length > 0 || crowd.census[SETTLED].all > 0 ? ground.target : [];
  }

  /** Moves the view to what it follows. */
  aim() {
    const [{ crowd, ground, playing }, mode] = [this.source.moment, this.follow.value];
    const followed = { machine: crowd.leaders[0], chosen: this.chosen < 0 ? undefined : this.chosen }[mode];
    if (followed !== undefined) this.lens.centre = position(crowd.head(followed));
    if (mode !== "auto" && mode !== "all") return;
    // A machine and its trail are many times longer than the shape that they lay down, and have a strip of their own.
    const box = mode === "auto" && this.target.length > 0 ? undefined : around(ground.object, crowd.box);
    if (this.lens.fit(around(this.target, box), playing)) this.redraw();
  }

  draw() {
    const { painter, sketch } = this;
    const [{ crowd, ground, gauges, ringed }, colours] = [this.source.moment, theme()];
    if (this.chosen >= crowd.n || (this.chosen >= 0 && crowd.role(this.chosen) === GONE)) this.chosen = -1;
    if (sketch) {
      const { crowd, enclosed } = sketch.faults;
      painter.scene(crowd, [
        [ground.gap, colours.gap],
        [enclosed.flatMap(({ x, y }) => [x, y]), colours.hole],
      ]);
      sketch.describe();
    } else {
      this.aim();
      painter.scene(crowd, [
        [ground.gap, colours.gap],
        [this.target, colours.target],
        [ground.object, colours.object],
      ]);
      painter.rings(
        ringed.particles.map((index) => crowd.head(index)),
        colours.warm,
      );
      for (const [leader] of gauges) painter.signpost(crowd.head(leader), "leader");
      if (this.chosen >= 0) {
        painter.rings(crowd.nodes(this.chosen), colours.ink);
        painter.ports(crowd, this.chosen);
      }
    }
    if (this.cursor) painter.rings([this.cursor], colours.bad, [4, 3]);
    this.showKey();
  }

  showKey() {
    const { crowd, ground, ringed } = this.source.moment;
    const roles = ROLES.flatMap((role, at) =>
      at !== GONE && crowd.census[at].plain ? [{ role, count: crowd.census[at].plain }] : [],
    );
    const rings = ringed.particles.length > 0 ? `${commas(ringed.particles.length)} ${ringed.why}` : "";
    const tiles = /** @type {const} */ (["object", "gap", "target"]).filter(
      (name) => (name === "target" ? this.target : ground[name]).length,
    );
    const mark = (
      /** @type {string} */ words,
      /** @type {string} */ className,
      /** @type {object} */ style,
      letter = "",
    ) => {
      const made = make("b", className, letter);
      Object.assign(made.style, style);
      return make("li", "", made, words);
    };
    const wires = !crowd.distinctWires ? "" : this.painter.hasDrawnWires ? "near" : "far";
    const line = (/** @type {string} */ colour, /** @type {string} */ height) => ({ background: colour, height });
    element("roles").hidden = Boolean(this.sketch);
    refill(element("roles"), [roles, tiles, crowd.anyMail, wires, rings, theme().paper], () => [
      ...roles.map(({ role, count }) => make("li", "", sign(role), role.name, make("small", "", commas(count)))),
      ...tiles.map((name) => mark(name, "sign tile", { background: theme()[name] })),
      ...(rings ? [mark(rings, "sign", { border: `2px solid ${theme().warm}` })] : []),
      ...(crowd.anyMail ? [mark("has mail", "sign", {}, "●")] : []),
      ...(wires === "near"
        ? [
            mark("silent circuit", "sign tile", line(theme().wire, "1px")),
            mark("beep", "sign tile", line(theme().beep, "3px")),
            mark("sender", "sign", { color: theme().beep, border: "none" }, "●"),
          ]
        : []),
      ...(wires === "far" ? [make("li", "", "zoom in to see the circuits")] : []),
    ]);
  }
}
