/**
 * The shapes of the page's state and of the answers to its questions.
 *
 * @typedef {[number, number]} Pair
 * @typedef {Record<string, number>} Start The coordinates that differ from the model's own start.
 *
 * @typedef {object} State All that a link holds. What is empty or zero is left to the model.
 * @property {string} text
 * @property {Record<string, string>} values
 * @property {Record<string, Pair>} ranges
 * @property {Record<string, Pair>} view
 * @property {string[]} axes
 * @property {number} until
 * @property {Start[]} orbits The last is the chosen one.
 * @property {string[]} hidden
 * @property {string[]} map
 * @property {string} vary The diagram's parameter. Without one, the regimes show in its place.
 * @property {string} show The state up the diagram.
 * @property {number} selected The chosen equilibrium's place in the list, counted from 1.
 *
 * @typedef {{kind: string, text: string}[]} Rich
 * @typedef {{name: string, pretty: string, symbol: Rich, label: string}} Name
 * @typedef {Name & {text: string, value: number, range: Pair}} Parameter
 *
 * @typedef {object} Model
 * @property {string} text
 * @property {string} title
 * @property {string[]} equations
 * @property {string[]} notes
 * @property {Name} time
 * @property {Name[]} states
 * @property {string[]} free
 * @property {string[]} nonnegative
 * @property {Parameter[]} parameters
 * @property {boolean} autonomous
 * @property {boolean} planar
 * @property {Record<string, Pair>} view
 * @property {number} until
 *
 * @typedef {object} Equilibrium
 * @property {Record<string, number>} state
 * @property {string} place
 * @property {string} name
 * @property {string} kind
 * @property {string} stability
 * @property {string} evidence
 * @property {string} reason
 * @property {string[][]} jacobian
 * @property {string[]} eigenvalues
 *
 * @typedef {{t: Float64Array, states: Float64Array[], past: Float64Array, note: string?}} Orbit
 *
 * @typedef {object} Frame Curves are pairs of coordinates, with NaN where the pen lifts.
 * @property {string[]} axes
 * @property {Record<string, number>} values
 * @property {Equilibrium[]} equilibria
 * @property {Orbit[]} orbits
 * @property {Float64Array} [field] A point and its rates, four numbers at a time.
 * @property {{state: string?, points: Float64Array}[]} [nullclines]
 * @property {{stable: boolean, points: Float64Array}[]} [separatrices]
 * @property {{graph: Float64Array, height: number}} [line]
 *
 * @typedef {{labels: Float64Array, columns: number, spans: Pair[]}} Grid
 * @typedef {{index: number, numeral: string, meaning: string, condition: Rich, place: Pair?}} Regime
 * @typedef {{stable: boolean, cycle: boolean, points: Float64Array}} Branch
 * @typedef {{name: string, mark: string, value: string, place: Pair}} Bifurcation
 *
 * @typedef {object} Studies The slow answers, by question.
 * @property {{equilibria: Equilibrium[], whole: boolean, remarks: Rich[]}} proofs
 * @property {{cycles: {stable: boolean, states: Float64Array[]}[], remarks: Rich[]}} cycles
 * @property {{grid: Grid?}} basins
 * @property {{text: Rich}} verdict
 * @property {{axes: string[], choices: string[], grid: Grid, regimes: Regime[], current: number?,
 *   evidence: string}} regimes
 * @property {{show: string, spans: [Pair, Pair], branches: Branch[],
 *   points: Bifurcation[]}} diagram
 *
 * @typedef {{problem: string, hint: string, place?: {line: number, column: number}?}} Fault
 * @typedef {(question: string, fields: object) => Promise<string>} Transport
 */
export {};
