// What the page shows, and where that comes from: a film (film.js) or a run under way (live.js).

/**
 * What the host reads off one register machine: its leader, the direction in which it faces, its instruction, and its
 * registers from the front.
 * @typedef {[number, number, string, [string, number][]]} Gauge
 *
 * One phase on the timeline. Its ticks are frames in a film, and stages in a run under way.
 * @typedef {{name: string, first: number, last: number, begun: boolean}} Span
 *
 * The values of one measure, each after its stage.
 * @typedef {{name: string, points: [number, number][]}} Plot
 *
 * @typedef {object} Moment
 * @property {Crowd} crowd
 * @property {Ground} ground
 * @property {number} stage
 * @property {string} status
 * @property {boolean} playing
 * @property {Gauge[]} gauges
 * @property {[string, number][]} counters
 * @property {Plot[]} plots
 * @property {Span[]} spans
 * @property {number} tick
 * @property {[number, number][]} whole The stretches of ticks in which a film skips no change.
 * @property {number[]} steered The stages after which the user has stepped in.
 * @property {{particles: number[], why: string}} ringed
 *
 * @typedef {object} Details
 * @property {Point} node Its head. A film has turned it with the shape.
 * @property {string} state
 * @property {[number, string][]} [mail] Each port with its message, in a model that has mail.
 *
 * @typedef {object} Source
 * @property {Moment} moment
 * @property {() => void} onchange
 * @property {(index: number) => Details | undefined} details
 * @property {(playing: boolean) => void} play
 * @property {(frames: number) => void} step
 * @property {(stage: number) => void} goTo
 * @property {(tick: number) => void} seek
 * @property {(event: string) => void} until
 * @property {() => Promise<{about: string, line: string, file?: string}[]>} commands
 */
