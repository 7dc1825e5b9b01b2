/** The view of one design: its id, measures, numbers, recipe and citation. */
const DesignView = (() => {
  const { html } = Dom;
  const { counted, figure, measure, KINDS } = Parts;
  const LONGEST_VALUE = 60;
  const ID = /^\d+x\d+-[0-9a-f]{12}[a-z0-9._-]*$/;

  /** @type {Record<string, {title: string, value: (level: number, n: number) => number}>} */
  const CODINGS = {
    levels: { title: "Levels 1 to n", value: (level) => level },
    centered: { title: "Centred on 0", value: (level, n) => level - (n + 1) / 2 },
    unit: { title: "Cell midpoints in (0, 1)", value: (level, n) => (level - 0.5) / n },
  };

  /** The view before any design is chosen. */
  function ofNothing() {
    const n = SheetView.exampleRuns();
    const id = html("input", { required: true, autocomplete: "off", spellcheck: "false" });
    const byId = form([Parts.field("Id", id)], () => Addresses.ofId(id.value.trim()));
    return [
      Parts.heading(
        "Find a design",
        "See a design as it is stored, with its measures, its origin and what to cite.",
      ),
      Parts.card("By its size", sizeForm({ n, m: Math.ceil((n - 1) / 4), kind: "orthogonal" })),
      Parts.card("By its id", byId),
    ];
  }

  /** @param {Size} size */
  async function ofSize(size) {
    const design = await Data.bySize(size);
    const finder = sizeForm(size);
    if (design) return view(design, finder);
    const command = `olhdb get ${size.n} ${size.m}${KINDS[size.kind].option} -o design.csv`;
    return [
      html("div", { class: "title-row" }, Parts.heading(title(size)), finder),
      Nearest.lacking(size, Addresses.ofSize, () => [Parts.command(command)]),
    ];
  }

  /** @param {string} id */
  async function ofId(id) {
    const isId = ID.test(id);
    const design = isId && (await Data.byId(id));
    if (design) return view(design, null);
    const stored = isId && (await Data.byId(id.replace(/(-[0-9a-f]{12}).*/, "$1")));
    const explanation = isId
      ? [
          html("h2", {}, `This site has no design with the id ${id}`),
          stored && html("p", {}, "It comes from the design ", Parts.idLink(stored.id), "."),
          html("p", {}, "If the id is right, this command gives it, with Python and olhdb:"),
          Parts.command(`olhdb get --id ${id} -o design.csv`),
        ]
      : [
          html("h2", {}, `“${id}” is not a design's id`),
          html("p", {}, "An id starts with the size, as 65x16-0123456789ab does."),
        ];
    const [heading, ...forms] = ofNothing();
    return [heading, Parts.notice("info", ...explanation), ...forms];
  }

  /** @param {{n: number, m: number}} size */
  const title = ({ n, m }) => `${counted(n, "run")}, ${counted(m, "factor")}`;

  /**
   * @param {HTMLElement[]} fields
   * @param {() => string} address
   */
  function form(fields, address) {
    const element = html("form", { class: "finder" }, ...fields, html("button", {}, "Show"));
    element.addEventListener("submit", (event) => {
      event.preventDefault();
      location.hash = address();
    });
    return element;
  }

  /** @param {Size} size */
  function sizeForm({ n, m, kind }) {
    const runs = html("input", { type: "number", required: true, min: 2, value: n });
    const factors = html("input", { type: "number", required: true, min: 1, value: m });
    const kinds = Dom.select(
      Parts.ALL_KINDS.map((each) => [each, KINDS[each].title]),
      kind,
    );
    return form(
      [Parts.field("Runs", runs), Parts.field("Factors", factors), Parts.field("Kind", kinds)],
      () =>
        Addresses.ofSize({
          n: runs.valueAsNumber,
          m: factors.valueAsNumber,
          kind: /** @type {Kind} */ (kinds.value),
        }),
    );
  }

  /**
   * @param {Design} design
   * @param {HTMLElement | null} finder
   */
  function view(design, finder) {
    const { n, id } = design;
    const levels = coded(design, "levels");
    const identity = html(
      "div",
      { class: "identity" },
      html("code", { id: "design-id" }, id),
      Parts.copyButton("Copy id", () => id, "small"),
      Parts.badge(design),
      html("span", { class: "hint" }, "✓ The numbers match their hash"),
    );
    const crumbs = html(
      "nav",
      { class: "crumbs", "aria-label": "Path" },
      Parts.link("#records", "Records"),
      Parts.link(Addresses.ofRunSize(n), counted(n, "run")),
    );
    return [
      html(
        "div",
        { class: "title-row" },
        html("div", { class: "stack" }, crumbs, Parts.heading(title(design)), identity),
        finder,
      ),
      Nearest.cautions(design, Addresses.ofSize),
      html(
        "div",
        { class: "halves" },
        html("div", { class: "column" }, measures(design), download(design)),
        Parts.card("Pairs of factors", ScatterMatrix.make(levels)),
      ),
      Parts.card(`The ${n} runs`, RunsTable.make(levels)),
      html("div", { class: "halves" }, origin(design), citation(design)),
    ];
  }

  /**
   * @param {Design} design
   * @param {string} coding
   * @returns {Column[]}
   */
  function coded({ n, columns }, coding) {
    const numbers = Array.from({ length: n }, (_, k) => CODINGS[coding].value(k + 1, n));
    const texts = numbers.map((x) => (Number.isInteger(x) ? String(x) : Scaling.floatText(x)));
    return columns.map((levels, k) =>
      RunSheet.inRunOrder({ name: `x${k + 1}`, numbers, texts }, levels),
    );
  }

  /** @param {Design} design */
  function measures(design) {
    const { id, m, rho_max, rho2, randomDiscrepancies } = design;
    const spread = Spread.of(design);
    /**
     * @param {keyof SpreadMeasures} name
     * @param {string} meaning
     * @param {number | null} ofRandom
     */
    function ofSpread(name, meaning, ofRandom) {
      const own = spread?.[name] ?? null;
      const ratio =
        m > 1 && own && ofRandom && ` This is ${figure(own / ofRandom)} times a random design's.`;
      return spread && measure(name, figure(own), meaning + (ratio || ""));
    }
    return Parts.card(
      "Measures",
      html(
        "dl",
        { class: "measures" },
        measure("rho_max", figure(rho_max), "The largest correlation between two factors."),
        measure("rho2", figure(rho2), "The mean squared correlation."),
        ofSpread("discrepancy", "Lower fills the space more evenly.", randomDiscrepancies[m - 1]),
        ofSpread("pair_discrepancy", "Lower fills the plots more evenly.", randomDiscrepancies[1]),
        ofSpread("min_distance", "Between the two closest runs, in the unit cube.", null),
      ),
      !spread && Parts.hint(`The spread of so large a design is measured by olhdb show ${id}.`),
    );
  }

  /** @param {Design} design */
  function download(design) {
    const { n, id, kind } = design;
    const coding = Dom.select(
      Object.entries(CODINGS).map(([name, { title }]) => [name, title]),
      "levels",
    );
    const rows = design.columns.map((_, k) =>
      Factors.row({ name: `x${k + 1}`, low: "0", high: "1" }),
    );
    const asSheet =
      kind && Parts.link(Addresses.ofSheet({ runs: String(n), kind, rows }), "make a run sheet");
    return Parts.card(
      "Download",
      html("label", { class: "check" }, "Values", coding),
      Parts.exportButtons(
        () => `${id}${coding.value === "levels" ? "" : `-${coding.value}`}.csv`,
        () => coded(design, coding.value),
      ),
      asSheet && html("p", {}, "For your own names and units, ", asSheet, " from it."),
      Parts.command(`olhdb get --id ${id}`),
    );
  }

  /** @param {Design} design */
  function origin({ m, stored }) {
    const cut = `This is the first ${m > 1 ? `${m} columns` : "column"} of a stored design:`;
    return Parts.card(
      "Recipe",
      m < stored.m && html("p", {}, cut),
      html("ul", { class: "recipe" }, recipeStep(stored.recipe, "", m < stored.m)),
    );
  }

  /**
   * @param {Recipe} recipe
   * @param {string} role What it is in the step that uses it.
   * @param {boolean} isAnother Whether it is another design than the one on this page.
   * @returns {HTMLElement}
   */
  function recipeStep({ id, n, m, method, parameters, ingredients }, role, isAnother) {
    const name = id && isAnother ? Parts.idLink(id) : html("code", {}, id ?? `${n} × ${m}`);
    const steps = Object.entries(ingredients).map(([part, step]) => recipeStep(step, part, true));
    return html(
      "li",
      {},
      html("p", {}, role && `${role}: `, name, " by ", html("b", {}, method)),
      html("div", { class: "parameters" }, ...Object.entries(parameters).map(parameter)),
      steps.length > 0 && html("ul", {}, ...steps),
    );
  }

  /** @param {[string, unknown]} entry */
  function parameter([name, value]) {
    const text = JSON.stringify(value).replaceAll(",", ", ");
    if (text.length <= LONGEST_VALUE) return html("span", {}, `${name} = ${text}`);
    const size = Array.isArray(value) ? ` (${counted(value.length, "item")})` : "";
    return html("details", {}, html("summary", {}, name + size), text);
  }

  /** @param {Design} design */
  function citation({ id, stored }) {
    const lines = [Data.catalog().citation.replace("{id}", id), ...stored.sources];
    return Parts.card(
      "What to cite",
      html("ul", { class: "citations" }, ...lines.map((line) => html("li", {}, line))),
      Parts.actions(Parts.copyButton("Copy the citation", () => lines.join("\n"))),
    );
  }

  return { ofNothing, ofSize, ofId };
})();
