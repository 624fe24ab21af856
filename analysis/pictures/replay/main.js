/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
function field(id) {
  return /** @type {HTMLInputElement} */ (element(id));
}

/** Writes the stage, the machines and the chosen particle. @param {Film} film @param {number} chosen */
function describe(film, chosen) {
  const { frame, data } = film;
  const gap = frame.whole ? "" : `; changes since stage ${commas(data.frames[film.index - 1].stage)} are skipped`;
  const stage = `Stage ${commas(frame.stage)} of ${commas(data.frames[film.last].stage)}`;
  const phase = data.phases.length > 1 ? `, ${data.phases[frame.phase]}` : "";
  element("status").textContent = `${stage}${phase} (frame ${commas(film.index + 1)} of ${commas(film.last + 1)}${gap})`;

  element("machines").hidden = frame.gauges.length === 0;
  element("machines").replaceChildren(
    ...frame.gauges.flatMap(([leader, instruction, registers]) => [
      make("h2", "", `Machine of particle ${leader}`),
      make("p", "code instruction", instruction),
      make("ul", "code registers", ...registers.map(([name, value]) => make("li", "", name, make("b", "", commas(value))))),
    ]),
  );

  [element("hint").hidden, element("details").hidden] = [chosen >= 0, chosen < 0];
  element("particle").textContent = chosen < 0 ? "Particle" : `Particle ${chosen}: ${film.role(chosen).name}`;
  if (chosen < 0) return;
  const form = film.get(chosen, TAIL) < 0 ? "contracted" : "expanded";
  element("place").textContent = `(${film.get(chosen, X)}, ${film.get(chosen, Y)}), ${form}`;
  element("state").textContent = data.texts[film.get(chosen, STATE)];
  element("mail").textContent = data.texts[film.get(chosen, MAIL)] || "none";
}

/** Lists the roles that occur. Call it before the film is wound. @param {Film} film */
function listRoles(film) {
  const used = new Set(Array.from({ length: film.n }, (_, particle) => film.get(particle, ROLE)));
  for (const { changes } of film.data.frames.slice(1)) {
    for (let at = 1 + ROLE; at < changes.length; at += FIELDS + 1) used.add(changes[at]);
  }
  for (const role of film.data.roles.filter((role, index) => used.has(index) && role.name !== "gone")) {
    const sign = make("b", "", role.letter);
    [sign.style.background, sign.style.color] = [role.colour, role.ink];
    element("roles").append(make("li", "", sign, role.name));
  }
  const hasMail = film.data.texts.some((text) => text.startsWith("port "));
  if (hasMail) element("roles").append(make("li", "", make("b", "", "•"), "has mail"));
}

/** @param {Film} film */
function start(film) {
  const canvas = /** @type {HTMLCanvasElement} */ (element("board"));
  const board = new Board(canvas, film);
  const timeline = new Timeline(element("timeline"), element("cursor"), film);
  const [follow, speed] = [field("follow"), field("speed")];
  let chosen = -1;
  /** The pending animation frame while it plays, and 0 while it does not. */
  let playing = 0;

  const show = () => {
    const [leader] = board.particles("leader");
    const centred = { machine: leader, chosen: chosen < 0 ? undefined : chosen }[follow.value];
    const settled = follow.value === "settled" ? board.particles("settled") : [];
    if (centred !== undefined) board.centre = board.head(centred);
    else if (["all", "settled"].includes(follow.value)) board.fit(settled.length ? settled : board.particles());
    board.draw(chosen);
    timeline.show(film.index);
    describe(film, chosen);
  };
  const pause = () => {
    cancelAnimationFrame(playing);
    playing = 0;
    element("play").textContent = "Play";
  };
  const go = (/** @type {number} */ index) => {
    pause();
    film.wind(index);
    show();
  };
  const play = () => {
    if (film.index === film.last) film.wind(0);
    let [position, then] = [film.index, performance.now()];
    const advance = () => {
      const now = performance.now();
      position += (Math.min(now - then, 200) / 1000) * Number(speed.value);
      then = now;
      film.wind(Math.floor(position));
      show();
      if (film.index < film.last) playing = requestAnimationFrame(advance);
      else pause();
    };
    element("play").textContent = "Pause";
    advance();
  };
  /** @type {(factor: number, x?: number, y?: number) => void} */
  const zoom = (factor, x, y) => {
    if (["all", "settled"].includes(follow.value)) follow.value = "fixed";
    board.zoom(factor, x, y);
    show();
  };

  /** @type {[string, string, () => void][]} Each button's id, its key, and what both do. */
  const actions = [
    ["first", "Home", () => go(0)],
    ["back", "ArrowLeft", () => go(film.index - 1)],
    ["play", " ", () => (playing ? pause() : play())],
    ["forward", "ArrowRight", () => go(film.index + 1)],
    ["last", "End", () => go(film.last)],
    ["out", "-", () => zoom(1 / 1.5)],
    ["in", "+", () => zoom(1.5)],
  ];
  for (const [id, , action] of actions) element(id).addEventListener("click", action);
  document.addEventListener("keydown", (event) => {
    const action = actions.find(([, key]) => key === event.key)?.[2];
    const owners = event.key === " " ? "input, select, button" : "input, select";
    if (!action || event.ctrlKey || event.metaKey || event.altKey || document.activeElement?.matches(owners)) return;
    event.preventDefault();
    action();
  });
  field("goto").addEventListener("change", () => go(film.frameAt(Number(field("goto").value))));
  follow.addEventListener("change", () => {
    if (["machine", "chosen"].includes(follow.value)) board.scale = Math.max(board.scale, 44);
    show();
  });

  /**
   * Calls `move` while a pointer that went down on `target` moves.
   * @type {(target: HTMLElement, move: (event: PointerEvent) => void) => void}
   */
  const onDrag = (target, move) => {
    target.addEventListener("pointerdown", (event) => target.setPointerCapture(event.pointerId));
    target.addEventListener("pointermove", (event) => target.hasPointerCapture(event.pointerId) && move(event));
  };
  const scrub = (/** @type {PointerEvent} */ event) => go(timeline.frameAt(event.clientX));
  timeline.bar.addEventListener("pointerdown", scrub);
  onDrag(timeline.bar, scrub);
  let [held, dragged] = [{ x: 0, y: 0 }, false];
  canvas.addEventListener("pointerdown", (event) => ([held, dragged] = [{ x: event.clientX, y: event.clientY }, false]));
  onDrag(canvas, (event) => {
    const [x, y] = [event.clientX - held.x, event.clientY - held.y];
    if (!dragged && Math.hypot(x, y) < 4) return;
    [held, dragged, follow.value] = [{ x: event.clientX, y: event.clientY }, true, "fixed"];
    board.pan(x, y);
    show();
  });
  canvas.addEventListener("click", (event) => {
    if (!dragged) chosen = board.pick(event.offsetX, event.offsetY);
    show();
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / (event.deltaMode ? 15 : 500)), event.offsetX, event.offsetY);
  });

  listRoles(film);
  // A machine and its trail are many times longer than the shape that they lay down.
  if (film.data.frames.some((frame) => frame.gauges.length > 0)) follow.value = "settled";
  speed.value = film.last > 3000 ? "100" : film.last > 300 ? "30" : "10";
  new ResizeObserver(show).observe(canvas);
}

Film.unpack(element("film").textContent ?? "")
  .then(start)
  .catch((error) => (element("status").textContent = `This browser cannot play the film: ${error}`));
