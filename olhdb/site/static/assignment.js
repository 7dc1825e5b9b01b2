/**
 * Which column of the design serves which factor, so that rounding adds the least correlation.
 * It takes the same steps as olhdb/experiment/assignment.py, and so makes the same choice.
 */
const Assignment = (() => {
  const EVERY_ORDER_UP_TO = 8; // factors
  const MOST_STEPS = 1000;
  const MOST_WORK = 2e9;
  const COST_OF_A_CELL = 60;
  const WORTHWHILE = 0.001; // a smaller gain in rho_max does not justify leaving the plain order
  const UNIT = 2 ** 20; // whole numbers this small multiply exactly
  const MILLISECONDS_BETWEEN_PAUSES = 40;

  /** The factors' values as whole-numbered scores, on whichever column is asked for. */
  class Scores {
    /**
     * @param {Int32Array[]} levels The design's columns.
     * @param {number[][]} values Each factor's value at each level.
     */
    constructor(levels, values) {
      this.levels = levels;
      this.byLevel = values.map((each) => Correlation.standardised(each).map(wholeScore));
      const spellings = this.byLevel.map((scores) => scores.join());
      /** For each factor, the first one with the same scores. */
      this.kinds = spellings.map((spelling) => spellings.indexOf(spelling));
    }

    /**
     * The inner product of factor f on one column with factor g on another.
     * @param {number} f
     * @param {number} columnOfF
     * @param {number} g
     * @param {number} columnOfG
     */
    product(f, columnOfF, g, columnOfG) {
      const [x, xLevels] = [this.byLevel[f], this.levels[columnOfF]];
      const [y, yLevels] = [this.byLevel[g], this.levels[columnOfG]];
      let sum = 0;
      for (let run = 0; run < x.length; run++) sum += x[xLevels[run] - 1] * y[yLevels[run] - 1];
      return sum;
    }

    /** @param {number[]} order */
    largestProduct(order) {
      return Correlation.worstPair(order.length, (f, g) => this.product(f, order[f], g, order[g]))
        .size;
    }
  }

  /**
   * Halves round to even, as in NumPy.
   * @param {number} score
   */
  function wholeScore(score) {
    const nearest = Math.round(score * UNIT);
    return nearest - score * UNIT === 0.5 && nearest % 2 ? nearest - 1 : nearest;
  }

  /**
   * The design column for each factor.
   * @param {Int32Array[]} levels The design's columns.
   * @param {number[][]} values Each factor's value at each level.
   * @param {AbortSignal} signal Ends a long search whose result is no longer wanted.
   */
  async function assign(levels, values, signal) {
    const [n, m] = [levels[0].length, levels.length];
    const plain = levels.map((_, column) => column);
    const steps = Math.min(MOST_STEPS, Math.floor(MOST_WORK / (n * m * (m + COST_OF_A_CELL))));
    if (m < 2 || !steps) return plain;
    const scores = new Scores(levels, values);
    const worthwhileUpTo = scores.largestProduct(plain) - WORTHWHILE * UNIT ** 2;
    if (worthwhileUpTo < 0) return plain;
    const best = m <= EVERY_ORDER_UP_TO ? bestOfAll(scores) : await search(scores, steps, signal);
    return scores.largestProduct(best) <= worthwhileUpTo ? best : plain;
  }

  /**
   * The first of the best orders. An order is given up once its start is no better than the best.
   * @param {Scores} scores
   */
  function bestOfAll(scores) {
    const all = scores.levels.map((_, k) => k);
    // products[f][i][g][j] is for factor f on column i and factor g on column j.
    const products = all.map((f) =>
      all.map((i) => all.map((g) => all.map((j) => Math.abs(scores.product(f, i, g, j))))),
    );
    let best = { order: all, largest: Number.POSITIVE_INFINITY };

    /**
     * @param {number[]} order The columns of the first few factors.
     * @param {number} largest
     */
    function extend(order, largest) {
      if (largest >= best.largest) return;
      if (order.length === all.length) best = { order, largest };
      for (const column of all.filter((each) => !order.includes(each))) {
        const added = order.map((other, g) => products[order.length][column][g][other]);
        extend([...order, column], Math.max(largest, ...added));
      }
    }
    extend([], 0);
    return best.order;
  }

  /** An order under search. It keeps inner products until a swap makes them stale. */
  class Arrangement {
    /** @param {Scores} scores */
    constructor(scores) {
      this.scores = scores;
      this.order = scores.levels.map((_, column) => column);
      this.terms = new Float64Array(this.order.length); // room for the terms of a sum
      this.swaps = 0;
      /** For each factor, the count of swaps when it last moved. */
      this.movedAt = this.order.map(() => 0);
      /** @type {Map<number, {products: Float64Array, at: number}>} */
      this.kept = new Map();
    }

    /**
     * The inner products of a factor, were it on this column, with every factor where it is now.
     * @param {number} factor
     * @param {number} column
     */
    products(factor, column) {
      const m = this.order.length;
      const key = this.scores.kinds[factor] * m + column;
      const entry = this.kept.get(key) ?? { products: new Float64Array(m), at: -1 };
      if (entry.at < this.swaps) {
        for (let g = 0; g < m; g++) {
          if (this.movedAt[g] > entry.at)
            entry.products[g] = this.scores.product(factor, column, g, this.order[g]);
        }
        entry.at = this.swaps;
        this.kept.set(key, entry);
      }
      return entry.products;
    }

    /**
     * @param {number} f
     * @param {number} g
     */
    swap(f, g) {
      [this.order[f], this.order[g]] = [this.order[g], this.order[f]];
      this.swaps++;
      this.movedAt[f] = this.movedAt[g] = this.swaps;
    }

    /**
     * The total penalty of f and g if they traded columns.
     * @param {number} f
     * @param {number} g
     */
    penaltyAfterSwap(f, g) {
      const { order, scores, terms } = this;
      const [ofF, ofG] = [this.products(f, order[g]), this.products(g, order[f])];
      for (let h = 0; h < terms.length; h++) terms[h] = penalty(ofF[h]) + penalty(ofG[h]);
      terms[f] = 0;
      terms[g] = penalty(scores.product(f, order[g], g, order[f]));
      return sumAsNumPy(terms);
    }
  }

  /**
   * A tabu search: each step moves a factor of the worst pair to a column that it has not left
   * lately. It pauses now and then, so that the page stays alive.
   * @param {Scores} scores
   * @param {number} steps
   * @param {AbortSignal} signal
   */
  async function search(scores, steps, signal) {
    const arrangement = new Arrangement(scores);
    const [{ order }, { kinds }, m] = [arrangement, scores, scores.levels.length];
    const barredUntil = order.map(() => new Int32Array(m)); // by kind and column
    let best = { order: [...order], largest: Number.POSITIVE_INFINITY };
    let lastPause = performance.now();

    for (let step = 0; step < steps; step++) {
      const products = order.map((column, factor) => arrangement.products(factor, column));
      const worst = Correlation.worstPair(m, (f, g) => products[f][g]);
      if (worst.size < best.largest) best = { order: [...order], largest: worst.size };

      const totals = products.map((row, f) => {
        for (let g = 0; g < m; g++) arrangement.terms[g] = g === f ? 0 : penalty(row[g]);
        return sumAsNumPy(arrangement.terms);
      });
      let move = null;
      for (const f of worst.pair) {
        for (let g = 0; g < m; g++) {
          if (kinds[g] === kinds[f] || barredUntil[kinds[f]][order[g]] > step) continue;
          const before = totals[f] + totals[g] - penalty(products[f][g]);
          const change = arrangement.penaltyAfterSwap(f, g) - before;
          if (!move || change < move.change) move = { change, f, g };
        }
      }
      if (move) {
        // A varying term keeps the search from going round in a circle.
        const until = step + 3 + ((step * 7) % m);
        for (const factor of [move.f, move.g]) barredUntil[kinds[factor]][order[factor]] = until;
        arrangement.swap(move.f, move.g);
      }
      if (performance.now() - lastPause > MILLISECONDS_BETWEEN_PAUSES) {
        await new Promise((resume) => setTimeout(resume));
        signal.throwIfAborted();
        lastPause = performance.now();
      }
    }
    return best.order;
  }

  /**
   * The eighth power: led by the largest correlations, yet not blind to the next ones.
   * @param {number} product
   */
  function penalty(product) {
    const correlation = product / (UNIT * UNIT);
    const square = correlation * correlation;
    return square * square * (square * square);
  }

  /**
   * A sum in the order that NumPy takes: in halves down to 128 terms, and then in eight lanes.
   * Its last bit decides between swaps that are equally good.
   * @param {Float64Array} terms
   * @returns {number}
   */
  function sumAsNumPy(terms) {
    if (terms.length > 128) {
      const half = (terms.length >> 4) * 8;
      return sumAsNumPy(terms.subarray(0, half)) + sumAsNumPy(terms.subarray(half));
    }
    const inLanes = terms.length - (terms.length % 8);
    const lane = [0, 0, 0, 0, 0, 0, 0, 0];
    for (let k = 0; k < inLanes; k++) lane[k % 8] += terms[k];
    let sum = lane[0] + lane[1] + (lane[2] + lane[3]) + (lane[4] + lane[5] + (lane[6] + lane[7]));
    for (let k = inLanes; k < terms.length; k++) sum += terms[k];
    return sum;
  }

  return { assign };
})();
