// The panel beside the picture: the counters, and the chosen particle.

const ARROWS = "→↗↖←↙↘";

/** @param {Moment} moment */
function showCounters({ counters }) {
  refill(element("counters"), counters, () =>
    counters.map(([name, count]) =>
      make("div", "", make("dt", "", name), make("dd", { id: `count-${name}` }, commas(count))),
    ),
  );
}

/** What lies at a port of a particle's head. @param {Moment} moment @param {number} index @param {number} port */
function atPort({ crowd, ground }, index, port) {
  const node = step(crowd.head(index), crowd.direction(index, port));
  const other = crowd.pick(position(node), 0.1);
  const isObject = ground.object.some((x, at) => at % 2 === 0 && x === node.x && ground.object[at + 1] === node.y);
  const what =
    other === index ? "its tail" : other >= 0 ? `${ROLES[crowd.role(other)].name} ${other}` : isObject ? "object" : "";
  return what + (crowd.points(index, port) ? " (pointed at)" : "");
}

/** @param {Source} source @param {number} index The chosen particle, or -1. */
function showParticle(source, index) {
  const { moment } = source;
  const details = index < 0 ? undefined : source.details(index);
  // Those of the particle before stay for the instant that it takes to fetch them.
  if (index >= 0 && !details) return;
  [element("hint").hidden, element("details").hidden] = [Boolean(details), !details];
  const [heading, role] = [element("particle"), index < 0 ? undefined : ROLES[moment.crowd.role(index)]];
  refill(heading, [index, role], () => [role ? `Particle ${index}: ${role.name}` : "Particle"]);
  if (!details) return;

  const { node, state, mail } = details;
  element("place").textContent = `(${node.x}, ${node.y}), ${moment.crowd.tail(index) < 0 ? "contracted" : "expanded"}`;
  refill(element("state"), state, () => showFields(parseFields(state)));
  const ports = [0, 1, 2, 3, 4, 5].map((port) => [
    `${port} ${ARROWS[moment.crowd.direction(index, port)]}`,
    atPort(moment, index, port),
  ]);
  refill(element("ports"), ports, () =>
    ports.map(([port, what]) =>
      make("tr", "", make("th", "", port), make("td", "", what || make("small", "", "empty"))),
    ),
  );
  const wires = moment.crowd.wires(index);
  element("wiring").hidden = !wires;
  refill(element("sets"), wires ?? [], () =>
    describeSets(wires ?? [0, 0, 0]).map(([pins, what]) => make("tr", "", make("td", "", pins), make("td", "", what))),
  );
  element("post").hidden = !mail;
  refill(element("mail"), mail ?? [], () => {
    const letters = (mail ?? []).map(([port, text]) =>
      make("div", "", make("i", "", `port ${port} `), ...showFields(parseFields(text))),
    );
    return letters.length ? letters : [make("i", "", "none")];
  });
}
