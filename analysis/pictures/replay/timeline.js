/**
 * A new element that holds text, and never markup.
 * @param {string} tag @param {string} className @param {...(string | Node)} children
 */
function make(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** @param {number} count */
function commas(count) {
  return count.toLocaleString("en");
}

/** The bar of phases. It is not to scale in stages, since one phase often takes nearly all of them. */
class Timeline {
  /** @param {HTMLElement} bar @param {HTMLElement} cursor @param {Film} film */
  constructor(bar, cursor, film) {
    this.bar = bar;
    this.cursor = cursor;
    const { frames, phases } = film.data;
    const starts = frames.flatMap((frame, index) => (frame.phase === frames[index - 1]?.phase ? [] : [index]));
    const spans = starts.map((first, at) => ({ first, count: (starts[at + 1] ?? frames.length) - first }));
    const weight = (/** @type {{count: number}} */ span) => Math.cbrt(span.count);
    const total = spans.reduce((sum, span) => sum + weight(span), 0);
    /** The left edge of each frame, and the right edge of the last, from 0 to 1. */
    this.edges = [0];
    for (const span of spans) {
      const [first, last] = [frames[span.first], frames[span.first + span.count - 1]];
      const part = make("div", "phase", phases[first.phase]);
      part.title = `${phases[first.phase]}: stages ${commas(first.stage)} to ${commas(last.stage)}`;
      part.style.flexGrow = String(weight(span));
      bar.append(part);
      for (let frame = 0; frame < span.count; frame++) {
        this.edges.push(this.edges[this.edges.length - 1] + weight(span) / total / span.count);
      }
    }
    // Underline the stretches in which no change is skipped.
    for (let [first, index] = [0, 1]; index <= frames.length; index++) {
      if (frames[index]?.whole) continue;
      if (index - first > 2) {
        const line = bar.appendChild(make("span", "whole"));
        [line.style.left, line.style.right] = [`${100 * this.edges[first]}%`, `${100 - 100 * this.edges[index]}%`];
      }
      first = index;
    }
    bar.setAttribute("aria-valuemax", String(film.last));
  }

  /** The frame under a pointer. @param {number} clientX */
  frameAt(clientX) {
    const { left, width } = this.bar.getBoundingClientRect();
    return this.edges.findLastIndex((edge) => edge <= (clientX - left) / width);
  }

  /** @param {number} index */
  show(index) {
    this.cursor.style.left = `${50 * (this.edges[index] + this.edges[index + 1])}%`;
    this.bar.setAttribute("aria-valuenow", String(index));
  }
}
