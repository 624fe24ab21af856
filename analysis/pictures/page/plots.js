// A small plot of each measure over the stages.

const PLOT = { width: 264, height: 84, left: 34, right: 260, top: 6, bottom: 68 };

/** @param {Plot} plot @param {Moment} moment */
function plotOf({ name, points: all }, { stage, steered }) {
  // JSON has null for a value that is no number.
  const points = all.filter(([, value]) => value !== null);
  const values = points.map(([, value]) => value);
  const [low, high, end] = [Math.min(...values), Math.max(...values), Math.max(1, all[all.length - 1]?.[0] ?? 0)];
  const { width, height, left, right, top, bottom } = PLOT;
  const x = (/** @type {number} */ at) => (left + ((right - left) * at) / end).toFixed(1);
  const y = (/** @type {number} */ value) =>
    (bottom - (bottom - top) * (high > low ? (value - low) / (high - low) : value > 0 ? 0.5 : 0)).toFixed(1);
  const label = (/** @type {string} */ text, /** @type {number} */ x, /** @type {number} */ y, anchor = "end") => {
    return makeSvg("text", { x, y, "text-anchor": anchor }, text);
  };
  const curve = points.map(([at, value]) => `${x(at)},${y(value)}`).join(" ");
  const now = points.findLast(([at]) => at <= stage);
  const svg = makeSvg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${name} over the stages` },
    makeSvg("path", { class: "axis", d: `M${left} ${top}V${bottom}H${right}` }),
    label("0", left, height - 3, "start"),
    label(`stage ${brief(end)}`, right, height - 3),
  );
  if (now) {
    const marks = new Set(steered.filter((at) => at <= end).map(x));
    svg.append(
      ...(high > low ? [label(brief(high), left - 4, top + 6), label(brief(low), left - 4, bottom)] : []),
      ...[...marks].map((at) => makeSvg("path", { class: "mark", d: `M${at} ${top}V${bottom}` })),
      makeSvg("polygon", {
        class: "area",
        points: `${x(points[0][0])},${bottom} ${curve} ${x(points[points.length - 1][0])},${bottom}`,
      }),
      makeSvg("polyline", { class: "curve", points: curve }),
      makeSvg("circle", { class: "now", cx: x(now[0]), cy: y(now[1]), r: 3 }),
    );
  }
  const sampled = now && now[0] < stage ? [make("small", "", `at stage ${brief(now[0])} `)] : [];
  return make(
    "figure",
    "",
    make("figcaption", "", name, make("span", "", ...sampled, make("b", "", now ? commas(now[1]) : ""))),
    svg,
  );
}

/** @param {Moment} moment */
function showPlots(moment) {
  const { plots, stage, steered } = moment;
  refill(element("plots"), [plots, stage, steered], () => plots.map((plot) => plotOf(plot, moment)));
}
