// A strip for each register machine: its particles in their order, with long gaps shortened and labelled.

/** So many empty nodes, or particles of a trail, are shown one by one. */
const SHOWN_IN_FULL = 3;

/**
 * Where a particle is along its machine, and how many nodes it has there.
 * @typedef {{along: number, length: number, role: number}} Member
 */

/**
 * The particles of the machine and of its trail, from the rear to the front.
 * @param {Crowd} crowd @param {Gauge} gauge
 */
function membersOf(crowd, [leader, forward]) {
  const [origin, axis] = [position(crowd.head(leader)), position(step({ x: 0, y: 0 }, forward))];
  /** @type {Member[]} */
  const line = [];
  for (let index = 0; index < crowd.n; index++) {
    const role = crowd.role(index);
    if (role === SETTLED || role === GONE) continue;
    const ends = crowd
      .nodes(index)
      .map(position)
      .map(({ x, y }) => ({ x: x - origin.x, y: y - origin.y }));
    const along = ends.map(({ x, y }) => Math.round(2 * (x * axis.x + y * axis.y)) / 2);
    // While it changes rows, a part of it is in the next.
    const isInLine = Math.abs(ends[0].x * axis.y - ends[0].y * axis.x) < 1;
    if (isInLine)
      line.push({ along: Math.min(...along), length: 1 + Math.abs(along[0] - along[along.length - 1]), role });
  }
  line.sort((a, b) => a.along - b.along);
  // Behind the trail, which has no wide gap, there may be another machine.
  const pivot = line.findLastIndex(({ along, role }) => along < 0 && role === PIVOT);
  const rear = line.findLastIndex((member, at) => at <= pivot && at > 0 && member.along - line[at - 1].along > 4);
  return line.slice(Math.max(0, rear));
}

/** @param {number} count @param {() => Node} one @param {string} words What stands for them if they are many. */
function run(count, one, words) {
  return count <= SHOWN_IN_FULL ? Array.from({ length: count }, one) : [one(), make("span", "skip", words), one()];
}

/**
 * The trail, and then each bound with the register in front of it.
 * @param {Member[]} members @param {Gauge[3]} registers
 */
function tapeOf(members, registers) {
  const isBound = (/** @type {Member} */ { role }) => role === MARKER || role === PIVOT;
  const bounds = members.flatMap((member, at) => (isBound(member) ? [at] : []));
  const stretch = (/** @type {Node[]} */ nodes, /** @type {[string, number] | undefined} */ register = undefined) => {
    const label = register ? [register[0], make("b", "", commas(register[1]))] : ["\u00a0", make("b", "", "\u00a0")];
    return make("div", "stretch", make("div", "nodes", ...nodes), make("div", "register", ...label));
  };
  /** The members strictly between two others, and the empty nodes among them. */
  const between = (/** @type {number} */ from, /** @type {number} */ to) =>
    members.slice(from + 1, to + 1).flatMap((member, at) => {
      const before = members[from + at];
      const empty = Math.max(0, Math.round(member.along - before.along - before.length));
      const gap = run(empty, () => make("span", "node"), brief(empty));
      return from + at + 1 < to ? [...gap, sign(ROLES[member.role])] : gap;
    });

  const trail = members.slice(0, bounds[0] ?? members.length);
  const leader = trail.findIndex(({ role }) => role === LEADER);
  const crowded = (/** @type {Member[]} */ some) =>
    run(some.length, () => sign(ROLES[some[0].role]), brief(some.length));
  const rear =
    leader < 0 ? crowded(trail) : [trail.slice(0, leader), [trail[leader]], trail.slice(leader + 1)].flatMap(crowded);
  const tape = trail.length ? [stretch(rear, ["trail", trail.length])] : [];
  bounds.forEach((bound, at) => {
    const next = bounds[at + 1] ?? members.length;
    tape.push(make("div", "", sign(ROLES[members[bound].role])));
    if (next - bound > 20) tape.push(stretch(crowded(members.slice(bound + 1, next))));
    else if (bound + 1 < members.length) tape.push(stretch(between(bound, next), registers[bounds.length - 2 - at]));
  });
  return tape;
}

/** The registers as they were last read. They cannot be while a machine changes rows. @type {Gauge[3][]} */
const lastRead = [];

/** @param {Moment} moment */
function showMachines({ crowd, gauges, playing }) {
  element("machines").hidden = gauges.length === 0;
  /** @type {Map<string, {leaders: number[], instruction: string, members: Member[], registers: Gauge[3]}>} */
  const machines = new Map();
  gauges.forEach((gauge, at) => {
    const [leader, , instruction, read] = gauge;
    if (read.length > 0 || !playing) lastRead[at] = read;
    const machine = { instruction, members: membersOf(crowd, gauge), registers: lastRead[at] ?? [] };
    // Machines that work in step share one strip.
    const key = JSON.stringify(machine);
    machines.set(key, { leaders: [...(machines.get(key)?.leaders ?? []), leader], ...machine });
  });
  refill(element("machines"), [[...machines.values()], theme().paper], () =>
    [...machines.values()].map(({ leaders, instruction, members, registers }) => {
      const name =
        leaders.length > 1 ? `Machines of particles ${leaders.join(", ")}` : `Machine of particle ${leaders[0]}`;
      const gaps = members.filter(({ role }) => role === MARKER).length;
      const encoded = registers
        .slice(gaps)
        .map(([name, value]) => `${name} = ${commas(value)}`)
        .join(", ");
      const heading = make("p", "", make("b", "", name), make("span", "instruction", instruction));
      if (encoded && registers[0][0] === "r1") heading.append(make("small", "instruction", `r1 encodes ${encoded}`));
      return make("div", "machine", heading, make("div", "tape", ...tapeOf(members, registers)));
    }),
  );
}
