// What only a run under way has: its options, the tools, and its files.

/** The server takes no larger request. */
const MOST_BYTES = 4 << 20;

class Steering {
  /** @param {Live} live @param {Board} board */
  constructor(live, board) {
    this.live = live;
    this.board = board;
    this.controls = new Controls(live);
    this.tool = "inspect";
    /** The run and the ending that were last shown. */
    this.shown = { run: live.plan.run, reason: live.news.reason };
    board.onpick = (particle) => this.tool === "activate" && live.send({ do: "activate", particle });
    field("upload").addEventListener("change", () => this.open());
    complain(live.news.trouble);
    this.fold(innerWidth < 1000);
  }

  /** @returns {Action[]} */
  get actions() {
    const { live, board } = this;
    return [
      ["reset", "r", "reset", () => live.send({ do: "reset" })],
      ["until-change", ".", "run until a change", () => live.until("change")],
      ["", "[", "fewer stages a frame", () => live.setPace(-1)],
      ["", "]", "more stages a frame", () => live.setPace(1)],
      ["inspect", "i", "a click inspects", () => this.take("inspect")],
      ["activate", "a", "a click activates", () => this.take("activate")],
      ["draw", "d", "draw a start", () => this.take("draw")],
      ["", "w", "cursor to the next with work", () => this.pointAtWork()],
      ["use", "u", "use the drawn start", () => this.useSketch()],
      ["clear", "", "", () => board.sketch?.clear()],
      ["save-sketch", "", "", () => download("start.csv", new Blob([board.sketch?.text ?? ""]))],
      ["fold", "o", "show or hide the options", () => this.fold(!element("options").hidden)],
      ["fault", "", "", () => live.goTo(Infinity)],
      ["open", "", "", () => field("upload").click()],
      ["save-case", "", "", () => live.save("case.json")],
      ["save-svg", "", "", () => live.save("view.svg", board.lens.box)],
      ["save-pdf", "", "", () => live.save("view.pdf", board.lens.box)],
    ];
  }

  /** @param {boolean} hidden */
  fold(hidden) {
    [element("options").hidden, element("fold").ariaExpanded] = [hidden, String(!hidden)];
  }

  /** @param {string} tool */
  take(tool) {
    const { live, board } = this;
    if (tool === this.tool || (tool === "activate" && !live.plan.allows.activation)) return;
    if (tool !== "inspect") live.play(false);
    if (this.tool === "draw") board.follow.value = "auto";
    this.tool = board.canvas.className = tool;
    board.sketch = tool === "draw" ? new Sketch(live.moment.crowd, live.plan.allows) : undefined;
    if (board.sketch) {
      [board.chosen, board.follow.value] = [-1, "fixed"];
      // There must be room to draw in, and nodes that can be hit.
      board.lens.scale = Math.max(8, Math.min(28, 0.8 * board.lens.scale));
    }
    element("sketch").hidden = !board.sketch;
    for (const id of ["inspect", "activate", "draw"]) element(id).ariaPressed = String(id === tool);
    live.want({ busy: tool === "activate" });
  }

  /** Makes the sketch the start, if there is one, and says whether the run can go on. */
  useSketch() {
    const { sketch } = this.board;
    if (!sketch || field("use").disabled) return !sketch;
    this.live.send({ do: "start", text: sketch.text });
    this.take("inspect");
    return true;
  }

  pointAtWork() {
    const { board } = this;
    const [{ busy }, { crowd }] = [this.live.news, this.live.moment];
    const here = board.cursor ? crowd.pick(position(board.cursor), 0.1) : -1;
    if (busy.length > 0) board.pointAt(crowd.head(busy.find((index) => index > here) ?? busy[0]));
  }

  async open() {
    const file = field("upload").files?.[0];
    if (!file) return;
    if (file.size > 0.7 * MOST_BYTES) complain(`${file.name} is too large to open here. Give it to watch --case.`);
    else this.live.send({ do: "case", name: file.name, text: await file.text() });
    field("upload").value = "";
    this.take("inspect");
  }

  show() {
    const [{ plan, news }, { board, shown }] = [this.live, this];
    this.controls.show();
    document.title = element("title").textContent = plan.title;
    const [outcome, reason] = [news.outcome ?? "", news.reason ?? ""];
    Object.assign(element("outcome"), { hidden: !outcome, textContent: outcome, className: `chip ${outcome}` });
    element("summary").textContent = reason.split("\n")[0];
    element("note").textContent = plan.note;
    element("notice").hidden = !plan.note || Boolean(board.sketch) || (!plan.isCase && news.stage > 0);
    element("fault").hidden = !plan.isCase;
    element("activate").hidden = !plan.allows.activation;
    if (this.tool === "activate" && !plan.allows.activation) this.take("inspect");

    if (plan.run !== shown.run && !board.sketch) [board.chosen, board.follow.value] = [-1, "auto"];
    if (reason !== (shown.reason ?? "") && outcome === "failed") {
      board.chosen = Number(/^particle (\d+)/.exec(reason)?.[1] ?? board.chosen);
      if (reason.includes("\n")) complain(reason);
    }
    this.shown = { run: plan.run, reason };
  }
}
