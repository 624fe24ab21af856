// The colours of the canvas, in light and in dark. Those of the rest of the page are in page.css.

const LIGHT = {
  paper: "#ffffff",
  ink: "#1a1a1a",
  outline: "#1a1a1a",
  grid: "#1030501c",
  warm: "#d55e00",
  bad: "#d92d20",
  object: "#8c8c8c",
  gap: "#f6e7c6",
  target: "#e1edf7",
  hole: "#f9b9b2",
  wire: "#5f6b76",
  beep: "#d6104f",
  /** @type {Record<string, string>} Roles that look otherwise than in print, from near and from afar. */
  near: {},
  /** @type {Record<string, string>} */
  far: { undecided: "#b4bcc5", follower: "#7db4da" },
};

/** @type {typeof LIGHT} */
const DARK = {
  paper: "#11151a",
  ink: "#f2f5f8",
  outline: "#0a0d10",
  grid: "#b0d0f01c",
  warm: "#ff9a4d",
  bad: "#ff6b5e",
  object: "#69727c",
  gap: "#38311f",
  target: "#1b3044",
  hole: "#7a2a24",
  wire: "#66737f",
  beep: "#ff2d6b",
  near: { undecided: "#98a3af", settled: "#2f8fdb", crashed: "#59616a" },
  far: {},
};

const PREFERS_DARK = matchMedia("(prefers-color-scheme: dark)");

function theme() {
  const chosen = document.documentElement.style.colorScheme;
  return (chosen ? chosen === "dark" : PREFERS_DARK.matches) ? DARK : LIGHT;
}

function switchTheme() {
  document.documentElement.style.colorScheme = theme() === DARK ? "light" : "dark";
}

/** @param {Role} role */
function colourOf(role, fromAfar = false) {
  return (fromAfar && theme().far[role.name]) || theme().near[role.name] || role.colour;
}

/** A small picture of a particle, for a key or a machine. @param {Role} role */
function sign(role) {
  const made = make("b", { className: "sign", title: role.name }, role.letter);
  [made.style.background, made.style.color] = [colourOf(role), role.ink];
  return made;
}
