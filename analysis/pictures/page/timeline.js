// The bar of phases. It is not to scale, since one phase often takes nearly all the stages, and each name gets its room.

class Timeline {
  /** @param {Source} source */
  constructor(source) {
    this.source = source;
    this.bar = element("timeline");
    this.cursor = make("span", { id: "cursor" });
    const scrub = (/** @type {PointerEvent} */ event) => source.seek(this.tickAt(event.clientX));
    this.bar.addEventListener("pointerdown", scrub);
    onDrag(this.bar, scrub);
  }

  /** The phases that are shown: not those that took no stage of their own. */
  get spans() {
    return this.source.moment.spans.filter((span) => !span.begun || span.last >= span.first);
  }

  /** The tick under a pointer. @param {number} clientX */
  tickAt(clientX) {
    const boxes = [...this.bar.children].map((part) => part.getBoundingClientRect());
    const at = Math.max(
      0,
      this.spans.findLastIndex((span, at) => span.begun && boxes[at]?.left <= clientX),
    );
    const [{ first, last }, { left, width }] = [this.spans[at], boxes[at]];
    return Math.round(first + Math.max(0, Math.min(1, (clientX - left) / width)) * (last - first));
  }

  show() {
    const [{ tick, stage, whole, steered }, { bar, spans }] = [this.source.moment, this];
    /** @type {(span: Span, tick: number) => number} */
    const percent = ({ first, last }, tick) =>
      Math.max(0, Math.min(100, (100 * (tick - first)) / Math.max(1, last - first)));
    refill(bar, [spans, whole.length, steered], () =>
      spans.map((span) => {
        const part = make("div", span.begun ? "phase" : "phase ahead", span.name);
        if (!span.begun) return part;
        part.style.flexGrow = String(Math.log2(span.last - span.first + 2) ** 3);
        const mark = (/** @type {string} */ kind, /** @type {number} */ from, /** @type {number} */ to) => {
          if (from > span.last || to < span.first) return;
          const { style } = part.appendChild(make("span", kind));
          [style.left, style.right] = [`${percent(span, from)}%`, to > from ? `${100 - percent(span, to)}%` : ""];
        };
        for (const [from, to] of whole) mark("whole", from, to);
        for (const at of steered) mark("steered", at, at);
        return part;
      }),
    );
    const at = Math.max(
      0,
      spans.findLastIndex((span) => span.begun && span.first <= tick),
    );
    if (this.cursor.parentNode !== bar.children[at]) bar.children[at].append(this.cursor);
    this.cursor.style.left = `${percent(spans[at], tick)}%`;
    const last = spans.findLast((span) => span.begun)?.last;
    Object.assign(bar, { ariaValueNow: tick, ariaValueMax: last, ariaValueText: `stage ${stage}` });
  }
}
