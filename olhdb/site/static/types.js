// The types that several files share. The page does not load this file.
// Those with snake_case fields are written by olhdb/site/page_data.py.

/** @typedef {"orthogonal" | "spread" | "second_order"} Kind */

/**
 * A request for a design with n runs and m factors.
 * @typedef {{n: number, m: number, kind: Kind}} Size
 */

/** @typedef {[first: number, last: number][]} Ranges */

/**
 * @typedef {object} Catalog
 * @property {string} version
 * @property {string} citation How to cite a design, with "{id}" in place of its id.
 * @property {Overview[]} run_sizes
 * @property {number} max_runs The most runs that Python makes on request.
 * @property {number} max_cells
 * @property {Record<"headings" | "settings" | "flags" | "hints", Record<string, string>>} words
 *   What each spelling in a factor file means.
 */

/**
 * One run size in brief.
 * @typedef {object} Overview
 * @property {number} n
 * @property {string} file
 * @property {number} designs How many are stored.
 * @property {WidthRecord | null} record Null if the site has only ingredients of other designs.
 * @property {boolean} admits_orthogonal
 * @property {Record<Kind, Ranges>} widths_here
 * @property {Record<Kind, Ranges>} widths_in_python Also those that are made on request.
 * @property {Ranges} exact_widths_here
 */

/**
 * @typedef {object} WidthRecord
 * @property {number} n
 * @property {number} widest_m
 * @property {string} widest_id
 * @property {number | null} published_m
 * @property {number} upper_bound
 */

/**
 * @typedef {object} RunSizeFacts
 * @property {StoredDesign[]} stored In the order of their levels in the file.
 * @property {Record<string, Measures>} designs By id: the stored ones, and the cuts that answer.
 * @property {Record<Kind, Record<string, Answer>>} answers By kind and number of factors.
 * @property {(number | null)[]} random_discrepancies The mean of random designs, by width from 1.
 */

/**
 * Null stands for a figure that is too large for a float.
 * @typedef {Record<"discrepancy" | "pair_discrepancy" | "min_distance", number | null>} SpreadMeasures
 */

/** @typedef {{id: string, warnings: string[]}} Answer */

/**
 * @typedef {object} StoredDesign
 * @property {string} id
 * @property {number} m
 * @property {string} sha256
 * @property {SpreadMeasures} spread
 * @property {Recipe} recipe
 * @property {string[]} sources
 */

/**
 * @typedef {object} Recipe
 * @property {string | null} id Null for a step that is not stored.
 * @property {number} n
 * @property {number} m
 * @property {string} method
 * @property {Record<string, unknown>} parameters
 * @property {Record<string, Recipe>} ingredients
 */

/**
 * @typedef {object} Measures
 * @property {string} id
 * @property {number} m
 * @property {string[]} warnings
 * @property {boolean} orthogonal
 * @property {boolean} second_order
 * @property {number} rho_max
 * @property {number} rho2
 */

/**
 * A design that has passed its hash. Each column holds the levels 1 to n. `kind` is that of a
 * request which gets this design, if there is one.
 * @typedef {Measures & {
 *   n: number, stored: StoredDesign, columns: Int32Array[], kind: Kind | undefined,
 *   randomDiscrepancies: (number | null)[]
 * }} Design
 */

/** @typedef {"range" | "log" | "int" | "labels"} FactorType */

/**
 * A row of the factor table, as typed.
 * @typedef {object} Row
 * @property {string} name
 * @property {FactorType} type
 * @property {string} low
 * @property {string} high
 * @property {string} decimals
 * @property {string} labels
 */

/**
 * The form of the run sheet, as typed. With no rows it shows an example.
 * @typedef {{runs: string, kind: Kind, rows: Row[] | null}} SheetState
 */

/**
 * A row that has been understood. Only the type "labels" has labels, and it has no bounds.
 * @typedef {object} Factor
 * @property {string} name
 * @property {FactorType} type
 * @property {number} low
 * @property {number} high
 * @property {number | null} decimals
 * @property {string[]} labels
 */

/**
 * A column to show or to export: for each run, a number and the text that is written for it.
 * @typedef {object} Column
 * @property {string} name
 * @property {number[]} numbers
 * @property {string[]} texts With a decimal point, as Python writes them.
 * @property {number | null} [decimals] What the numbers were rounded to.
 * @property {boolean} [isLabels]
 * @property {boolean} [isLog]
 */
