// Puts the page together, for a film or for a run under way.

/**
 * A button's id, a key, its words in the list of keys, and what both do. Any but the last may be empty.
 * @typedef {[string, string, string, () => unknown]} Action
 */

const KEY_NAMES = /** @type {Record<string, string>} */ ({
  " ": "Space",
  ArrowLeft: "←",
  ArrowRight: "→",
  Escape: "Esc",
});
/** Where Shift and each arrow key move the cursor. */
const MOVES = /** @type {Record<string, [number, number]>} */ ({
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
});

/** @param {string} id */
function openDialog(id) {
  /** @type {HTMLDialogElement} */ (element(id)).showModal();
}

/** @param {Source} source */
async function showCommands(source) {
  const lines = (await source.commands()).flatMap(({ about, line, file }) => {
    const code = make("code", "", line);
    const copy = () => {
      getSelection()?.selectAllChildren(code);
      // A frame in a notebook may not use the clipboard, but the text is selected then.
      navigator.clipboard?.writeText(line).catch(() => {});
    };
    const row = make("div", "", code, make("button", { type: "button", onclick: copy }, "Copy"));
    if (file && source instanceof Live)
      row.append(make("button", { type: "button", onclick: () => source.save(file) }, `Save ${file}`));
    return [make("p", "", about), row];
  });
  element("lines").replaceChildren(...lines);
  openDialog("commands");
}

/** @param {Action[]} actions @param {Board} board */
function bind(actions, board) {
  const act = (/** @type {Action[3]} */ action) => {
    Promise.resolve(action()).catch((error) => complain(error.message));
    board.redraw();
  };
  for (const [id, , , action] of actions) if (id) element(id).addEventListener("click", () => act(action));

  // A control that was used with the mouse gives the keys back, so that the space bar plays.
  let byMouse = false;
  const release = (/** @type {Event} */ { target }, /** @type {string} */ kinds) => {
    if (byMouse && target instanceof Element) /** @type {HTMLElement | null} */ (target.closest(kinds))?.blur();
  };
  document.addEventListener("pointerdown", () => (byMouse = true));
  document.addEventListener("click", (event) => release(event, "button, summary"));
  document.addEventListener("change", (event) => release(event, "select, [type=range], [type=checkbox]"));

  document.addEventListener("keydown", (event) => {
    const { key, shiftKey } = event;
    byMouse = false;
    const owners = [" ", "Enter"].includes(key) ? "input, select, button, summary" : "input, select";
    if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
    if (document.activeElement?.matches(owners)) return key === "Escape" && board.canvas.focus();
    const named = actions.find(([, own]) => own.toLowerCase() === (key === "=" ? "+" : key.toLowerCase()))?.[3];
    const action = shiftKey && MOVES[key] ? () => board.moveCursor(...MOVES[key]) : named;
    if (!action) return;
    event.preventDefault();
    act(action);
  });
  const keys = [
    ...actions.filter(([, key]) => key).map(([, key, words]) => [key, words]),
    ["Shift+arrow", "move the cursor"],
  ];
  const name = (/** @type {string} */ key) => KEY_NAMES[key] ?? key.replace(/^./, (first) => first.toUpperCase());
  element("shortcuts").append(
    ...keys.map(([key, words]) => make("div", "", make("dt", "", make("kbd", "", name(key))), make("dd", "", words))),
  );
}

/** @param {Source} source */
function start(source) {
  let pending = 0;
  const draw = () => {
    pending = 0;
    board.draw();
    showParticle(source, board.chosen);
  };
  const redraw = () => void (pending ||= requestAnimationFrame(draw));
  const [board, timeline] = [new Board(source, redraw), new Timeline(source)];
  const steering = source instanceof Live ? new Steering(source, board) : undefined;

  const show = () => {
    const { moment } = source;
    steering?.show();
    element("status").textContent = element("status").title = moment.status;
    element("play").textContent = moment.playing ? "Pause" : "Play";
    element("until-phase").hidden = moment.spans.length < 2;
    for (const part of [showCounters, showPlots, showMachines]) part(moment);
    timeline.show();
    redraw();
  };
  source.onchange = show;
  PREFERS_DARK.addEventListener("change", show);

  const play = () => (steering?.useSketch() ?? true) && source.play(!source.moment.playing);
  const letGo = () => {
    [board.chosen, board.cursor] = [-1, undefined];
    complain("");
    steering?.take("inspect");
  };
  /** @type {Action[]} */
  const actions = [
    ["play", " ", "play or pause", play],
    ["forward", "ArrowRight", "step", () => source.step(1)],
    ["back", "ArrowLeft", "step back", () => source.step(-1)],
    ["first", "Home", "to the start", () => source.goTo(0)],
    ["last", "End", "to the end", () => source.goTo(Infinity)],
    ["until-phase", "n", "run until the next phase", () => source.until("phase")],
    ["until-settled", "s", "run until a particle settles", () => source.until("settled")],
    ...(steering?.actions ?? []),
    ["in", "+", "zoom in", () => board.zoom(1.5)],
    ["out", "-", "zoom out", () => board.zoom(1 / 1.5)],
    ["", "f", "follow the work again", () => (board.follow.value = "auto")],
    ["command", "c", "show the command", () => showCommands(source)],
    ["theme", "t", "light or dark", () => (switchTheme(), show())],
    ["help", "?", "this list", () => openDialog("keys")],
    ["dismiss", "", "", () => complain("")],
    ["", "Escape", "let go of a particle or a tool", letGo],
    ["", "Enter", "click at the cursor", () => board.cursor && board.click(position(board.cursor))],
  ];
  bind(actions, board);
  field("goto").addEventListener("keydown", ({ key }) => {
    const text = field("goto").value.replaceAll(/[,_\s]/g, "");
    if (key !== "Enter" || !text) return;
    if (Number(text) >= 0) source.goTo(Math.floor(Number(text)));
    else complain(`${text} is no stage. Write a number, such as 5000 or 2e6.`);
  });
  show();
}

(document.body.className === "replay" ? Film.unpack(element("film").textContent ?? "") : Live.connect())
  .then(start)
  .catch((error) => complain((element("status").textContent = `This page cannot begin: ${error}`)));
