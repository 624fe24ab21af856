// The form of a run's options and parameters, which the program declares.

/**
 * @typedef {object} Control
 * @property {string} name
 * @property {string} help
 * @property {"text" | "whole" | "real" | "flag"} form
 * @property {string} value
 * @property {string[]} choices One such as `bernoulli:P` needs a value after its colon.
 * @property {boolean} [used] Whether an option has an effect on this run.
 * @property {string} [about] What its present value is.
 * @property {boolean} [live] Whether a parameter changes without a restart.
 * @property {{low: number, high: number, logarithmic: boolean}} [slider]
 *
 * Its elements, and what shows a value in them.
 * @typedef {{parts: HTMLElement[], show: (value: string) => void}} Widget
 * @typedef {(value: string) => void} Change
 */

/** @param {string} text @returns {[string, string]} */
function atColon(text) {
  const at = text.indexOf(":");
  return at < 0 ? [text, ""] : [text.slice(0, at), text.slice(at + 1)];
}

/** @param {Control} control @param {Change} change @returns {Widget} */
function menu({ name, choices }, change) {
  const select = make("select", "", ...choices.map((choice) => new Option(choice)));
  const rest = make("input", { ariaLabel: `the values of the ${name}`, autocomplete: "off" });
  const needs = () => /:([A-Z:]+)$/.exec(select.value)?.[1] ?? "";
  const offer = (/** @type {string} */ value) => Object.assign(rest, { hidden: !needs(), placeholder: needs(), value });
  select.addEventListener("change", () => (offer("").hidden ? change(select.value) : rest.focus()));
  rest.addEventListener("change", () => change(`${atColon(select.value)[0]}:${rest.value.trim()}`));
  const show = (/** @type {string} */ value) => {
    select.value = choices.includes(value)
      ? value
      : (choices.find((choice) => atColon(choice)[0] === atColon(value)[0]) ?? "");
    offer(atColon(value)[1]);
  };
  return { parts: [select, rest], show };
}

/** @param {Control} control @param {Change} change @returns {Widget} */
function box({ name, form, slider, live }, change) {
  const input = make("input", form === "flag" ? { type: "checkbox" } : { autocomplete: "off", inputMode: "decimal" });
  input.addEventListener("change", () => change(form === "flag" ? (input.checked ? "true" : "") : input.value.trim()));
  if (!slider) return { parts: [input], show: (value) => Object.assign(input, { value, checked: value === "true" }) };

  const [there, back] = slider.logarithmic ? [Math.log, Math.exp] : [Number, Number];
  const [min, max] = [there(slider.low), there(slider.high)];
  const step = form === "whole" ? 1 : (max - min) / 100;
  const range = make("input", { type: "range", ariaLabel: name, min: `${min}`, max: `${max}`, step: `${step}` });
  range.addEventListener("input", () => (input.value = String(Number(back(range.valueAsNumber).toPrecision(3)))));
  range.addEventListener(live ? "input" : "change", () => change(input.value));
  return {
    parts: [input, range],
    show: (value) => ([input.value, range.value] = [value, String(there(Number(value)))]),
  };
}

class Controls {
  /** @param {Live} live */
  constructor(live) {
    this.live = live;
    /** @type {Map<string, Widget & {shown?: string}>} By the id of their first element. */
    this.widgets = new Map();
    /** It outlasts a new form, and so stays open. */
    this.more = make("details", "");
    element("options").addEventListener("submit", (event) => event.preventDefault());
  }

  /** @param {Control} control @param {"option" | "parameter"} kind */
  row(control, kind) {
    const { name, help, about, live } = control;
    const id = `${kind}-${name}`;
    const change = (/** @type {string} */ value) => this.live.send({ do: kind, name, value }, true);
    const widget = (control.choices.length > 0 ? menu : box)(control, change);
    this.widgets.set(id, widget);
    widget.parts[0].id = id;
    const words = about ?? (kind === "parameter" ? help + (live ? "; changes without a restart" : "") : "");
    const label = make("label", { htmlFor: id, className: about === undefined ? "" : "heading" }, name);
    const className = about === undefined ? "control" : "control wide";
    return make(
      "div",
      { className, title: help },
      label,
      ...widget.parts,
      ...(words ? [make("small", "", words)] : []),
    );
  }

  show() {
    const { plan, news, queue } = this.live;
    const [[protocol, ...options], { parameters }] = [plan.options, plan];
    const focused = document.activeElement?.id ?? "";
    refill(
      element("options"),
      [...plan.options, ...parameters].map((control) => ({ ...control, value: "" })),
      () => {
        this.widgets.clear();
        const rows = (/** @type {boolean} */ used) =>
          options.filter((it) => it.used === used).map((it) => this.row(it, "option"));
        this.more.replaceChildren(make("summary", "heading", "More options"), ...rows(false));
        const own = parameters.map((parameter) => this.row(parameter, "parameter"));
        return [this.row(protocol, "option"), ...own, make("h3", "", "The run"), ...rows(true), this.more];
      },
    );
    if (document.activeElement === document.body && this.widgets.has(focused)) element(focused).focus();

    const values = [
      ...plan.options.map(({ name, value }) => [`option-${name}`, value]),
      ...parameters.map(({ name }) => [`parameter-${name}`, news.parameters[name]]),
    ];
    for (const [id, value] of values) {
      const widget = this.widgets.get(id);
      // What the user is entering is left alone, unless the run has changed it.
      const isInUse =
        widget?.parts.some((part) => part === document.activeElement) && (queue.length > 0 || widget.shown === value);
      if (!widget || (isInUse && widget.shown !== undefined)) continue;
      widget.show((widget.shown = value));
    }
  }
}
