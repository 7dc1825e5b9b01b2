/** The view that makes a run sheet, again after each change. */
const SheetView = (() => {
  const { html } = Dom;
  const { counted, figure, KINDS } = Parts;
  const TYPING_PAUSE = 200; // milliseconds
  const FACTOR_FILE = "factors.json";
  const EXAMPLE_RUNS = 65;

  const exampleRows = () => [
    Factors.row({ name: "temperature", low: "20", high: "80", decimals: "1" }),
    Factors.row({ name: "pressure", low: "1", high: "5", decimals: "2" }),
    Factors.row({ name: "flow rate", type: "log", low: "0.1", high: "100", decimals: "3" }),
    Factors.row({ name: "cycles", type: "int", low: "10", high: "500" }),
  ];

  /** The stored run size nearest to the example's. */
  function exampleRuns() {
    const gap = (/** @type {number} */ n) => Math.abs(n - EXAMPLE_RUNS);
    return Data.served().reduce((best, { n }) => (gap(n) < gap(best) ? n : best), Infinity);
  }

  /**
   * @param {SheetState} state
   * @param {(address: string) => void} remember Keeps the address in step with the form.
   * @param {AbortSignal} left Says that the user has gone to another view.
   */
  async function make(state, remember, left) {
    const runs = html("input", {
      id: "runs",
      value: state.runs || (state.rows ? "" : exampleRuns()),
      inputmode: "numeric",
      autocomplete: "off",
      "aria-describedby": "runs-remark",
    });
    const runsRemark = html("p", { id: "runs-remark" });
    const table = new FactorTable.Editor(state.rows ?? exampleRows(), () => {
      invitation.remove();
      changed();
    });
    const invitation = Parts.hint("Type or paste over these examples.");
    const result = html("section", { class: "card result", "aria-label": "The run sheet" });
    const listing = html("div", { class: "listing" });
    const status = html("p", { class: "unseen", role: "status" });
    let { kind } = state;
    let work = new AbortController();
    let timer = 0;

    const current = () => ({ runs: runs.value, kind, rows: table.rows });

    /** Until the new sheet is there, the old one is dimmed and cannot be downloaded. */
    function changed() {
      work.abort();
      result.inert = listing.inert = true;
      remember(Addresses.ofSheet(current()));
      clearTimeout(timer);
      timer = setTimeout(update, TYPING_PAUSE);
    }

    async function update() {
      work = new AbortController();
      const { signal } = work;
      const n = TypedNumbers.count(runs.value, 2);
      runs.setAttribute("aria-invalid", String(n === null));
      runsRemark.className = n === null ? "mistake" : "hint";
      runsRemark.textContent =
        n === null ? "Give a whole number, 2 or more." : "As many as you can afford.";
      table.markMistakes();
      const [summary, rows] = await outcome(n, table, current(), signal).catch((error) => [
        signal.aborted ? [] : [Parts.failure(error)],
      ]);
      if (signal.aborted) return;
      Dom.fill(result, ...summary);
      Dom.fill(listing, ...(rows ?? []));
      status.textContent = result.querySelector("h2")?.textContent ?? "";
      result.inert = listing.inert = false;
    }

    runs.addEventListener("input", changed);
    left.addEventListener("abort", () => {
      clearTimeout(timer);
      work.abort();
    });
    const kinds = kindChooser(kind, (chosen) => {
      kind = chosen;
      changed();
    });
    const form = html(
      "div",
      { class: "card form" },
      step(1, html("label", { for: "runs" }, "Number of runs"), runs, runsRemark),
      step(2, "Factors", !state.rows && invitation, table.element),
      step(3, "Kind of design", kinds),
    );
    // A long search for the order of the columns must not hold up the form.
    Dom.fill(result, ...waiting("It is being worked out."));
    await Promise.race([update(), new Promise((go) => setTimeout(go, TYPING_PAUSE))]);
    return [
      Parts.heading(
        "Get a run sheet",
        "Say how many runs you can afford and what you want to vary. You get the settings for ",
        "each run: well spread, with the factors uncorrelated or nearly so.",
      ),
      html("div", { class: "sheet" }, form, result),
      listing,
      status,
    ];
  }

  /**
   * @param {number} number
   * @param {Node | string} title
   * @param {(Node | false)[]} content
   */
  function step(number, title, ...content) {
    const mark = html("span", { class: "step-number", "aria-hidden": "true" }, String(number));
    return html(
      "section",
      { class: `step step-${number}` },
      html("h2", {}, mark, title),
      ...content,
    );
  }

  /**
   * @param {Kind} chosen
   * @param {(kind: Kind) => void} onChange
   */
  function kindChooser(chosen, onChange) {
    const options = Parts.ALL_KINDS.map((kind) => {
      const radio = html("input", { type: "radio", name: "kind", checked: kind === chosen });
      radio.addEventListener("change", () => onChange(kind));
      const { title, purpose } = KINDS[kind];
      return html(
        "label",
        {},
        radio,
        html("b", {}, title),
        html("span", { class: "hint" }, purpose),
      );
    });
    const group = { class: "kinds", role: "radiogroup", "aria-label": "Kind of design" };
    return html("div", group, ...options);
  }

  /**
   * What goes beside the form, and what goes below it.
   * @param {number | null} n
   * @param {InstanceType<typeof FactorTable.Editor>} table
   * @param {SheetState} state
   * @param {AbortSignal} signal
   * @returns {Promise<(Node | false | null)[][]>}
   */
  async function outcome(n, table, state, signal) {
    const { factors: byRow, mistakes } = table.read();
    const factors = byRow.filter((factor) => factor !== null);
    const m = factors.filter((factor) => !Factors.isConstant(factor)).length;
    if (n === null) return [waiting("Give the number of runs.")];
    if (mistakes.length) {
      return [waiting(`Factor ${mistakes[0].row + 1}: ${mistakes[0].cause}`)];
    }
    if (!m) return [waiting("Give at least one factor that varies.")];

    const size = { n, m, kind: state.kind };
    /** @param {Size} offer */
    const addressOf = (offer) =>
      offer.m === m
        ? Addresses.ofSheet({ ...state, runs: String(offer.n), kind: offer.kind })
        : Addresses.ofSize(offer);
    const design = await Data.bySize(size);
    if (!design) return [[Nearest.lacking(size, addressOf, () => inPython(size, factors))]];

    const sheet = await RunSheet.make(design, factors, signal);
    const fileName = `runs-${design.id}.csv`;
    const guarded = Exporting.guardedTexts(sheet.columns).map((text) => `“${text}”`);
    const warnings = sheet.warnings.map((clause) => html("p", {}, Parts.sentence(clause)));
    const summary = [
      html("h2", {}, `${counted(n, "run")} for ${counted(factors.length, "factor")}`),
      html(
        "p",
        { class: "byline" },
        "From the ",
        Parts.quality(design),
        " design ",
        Parts.link(Addresses.ofSize(size), design.id, "id"),
      ),
      correlationLine(sheet),
      Nearest.cautions(design, addressOf),
      warnings.length > 0 && Parts.notice("warning", ...warnings),
      Parts.exportButtons(
        () => fileName,
        () => sheet.columns,
      ),
      guarded.length > 0 &&
        Parts.hint(
          `An apostrophe is written before ${guarded.join(", ")}, so that no formula can run.`,
        ),
      sheet.roundingCosts && costOfRounding(design, size, factors),
      ScatterMatrix.make(sheet.varying),
    ];
    const again = html(
      "details",
      {},
      html("summary", {}, "Make this run sheet again"),
      html(
        "div",
        { class: "stack" },
        html(
          "p",
          {},
          "The address of this page holds your factors, so keep or share it. With Python and ",
          "olhdb, this command gives the same run sheet in any later release:",
        ),
        Parts.command(`olhdb get --id ${design.id} --factor-file ${FACTOR_FILE} -o runs.csv`),
        Parts.actions(factorFileButton(factors)),
      ),
    );
    return [summary, [Parts.card(`The ${n} runs`, RunsTable.make(sheet.columns), again)]];
  }

  /** @param {string} need */
  const waiting = (need) => [
    html("div", { class: "waiting" }, html("h2", {}, "No run sheet yet"), Parts.hint(need)),
  ];

  /** @param {Awaited<ReturnType<typeof RunSheet.make>>} sheet */
  function correlationLine({ rhoMax, worstPair, rhoMaxInLogs }) {
    const pair = rhoMax ? `, between ${worstPair.join(" and ")}` : "";
    const differs = rhoMaxInLogs !== null && rhoMaxInLogs !== rhoMax;
    const inLogs = differs ? ` With log factors as logarithms it is ${figure(rhoMaxInLogs)}.` : "";
    const meaning = `The largest correlation among the values${pair}.${inLogs}`;
    return html(
      "dl",
      { class: "headline" },
      Parts.measure("rho_max as written", figure(rhoMax), meaning),
    );
  }

  /**
   * @param {Design} design
   * @param {Size} size
   * @param {Factor[]} factors
   */
  function costOfRounding(design, size, factors) {
    return Parts.notice(
      "info",
      html(
        "p",
        {},
        html("b", {}, "Rounding costs correlation here. "),
        `The design itself has rho_max ${figure(design.rho_max)}. More runs or finer factors help, `,
        "and with Python and olhdb this command fits the design to your factors:",
      ),
      ...inPython(size, factors),
    );
  }

  /**
   * @param {Size} size
   * @param {Factor[]} factors
   */
  const inPython = ({ n, kind }, factors) => [
    Parts.command(`olhdb get ${n} --factor-file ${FACTOR_FILE}${KINDS[kind].option} -o runs.csv`),
    Parts.actions(factorFileButton(factors)),
  ];

  /** @param {Factor[]} factors */
  function factorFileButton(factors) {
    const save = () => Exporting.download(FACTOR_FILE, Factors.asFile(factors), "application/json");
    return Dom.button(`Download ${FACTOR_FILE}`, save, { class: "small" });
  }

  return { make, exampleRuns };
})();
