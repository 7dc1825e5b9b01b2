/** The views of the records: all run sizes, and the designs of one. */
const RecordsView = (() => {
  const { html } = Dom;
  const { counted, figure, link, measure, KINDS } = Parts;
  const NOTHING = "–";
  const SPREAD = /** @type {const} */ (["discrepancy", "pair_discrepancy", "min_distance"]);
  const SMALL_RUN_SIZES = 64;

  /** The run sizes that the chart was last cut to, so that the back button finds it unchanged. */
  let chartedUpTo = 0;

  function ofAll() {
    const charted = Data.served().flatMap((each) => (each.admits_orthogonal && each.record) || []);
    const compared = charted.filter(({ published_m }) => published_m !== null);
    const wider = compared.filter((each) => each.widest_m > Number(each.published_m));
    const rows = Data.served().map(({ n, record, designs, admits_orthogonal, widths_here }) => {
      const secondOrder = widths_here.second_order.at(-1)?.[1] ?? 0;
      const widths =
        record && admits_orthogonal
          ? [
              link(Addresses.ofId(record.widest_id), String(record.widest_m), "strong"),
              String(record.published_m ?? NOTHING),
              String(record.upper_bound),
              secondOrder > 1 ? String(secondOrder) : NOTHING,
            ]
          : [html("span", { class: "hint" }, "none"), NOTHING, NOTHING, NOTHING];
      return [link(Addresses.ofRunSize(n), String(n)), ...widths, String(designs)];
    });
    const headings = ["Runs", "olhdb", "Published", "Upper bound", "Second order", "Designs"];
    return [
      Parts.heading(
        "Records",
        "How many factors can be exactly uncorrelated in n runs? That is a design's width. ",
        compared.length > 0 &&
          `Ours are wider than any published figure we could find at ${wider.length} of ` +
            `the ${counted(compared.length, "run size")} that we compared.`,
      ),
      charted.length > 0 && chart(charted, compared.at(-1)?.n),
      Parts.card(
        "The width at each run size",
        Parts.hint(
          "A number of runs leads to all its designs, and our width to the widest. With 3 runs, ",
          "and with 2, 6, 10 and so on, no two factors can be exactly orthogonal.",
        ),
        Parts.table("The records", headings, rows, "records"),
      ),
    ];
  }

  /**
   * @param {WidthRecord[]} records
   * @param {number | undefined} lastPublished
   */
  function chart(records, lastPublished) {
    const last = records[records.length - 1].n;
    const ends = [...new Set([SMALL_RUN_SIZES, lastPublished ?? last, last])]
      .filter((end) => records[0].n <= end && end <= last)
      .sort((a, b) => a - b);
    chartedUpTo ||= lastPublished ?? last;
    const menu = Dom.select(
      ends.map((end) => [String(end), counted(end, "run")]),
      String(chartedUpTo),
    );
    const holder = html("div");
    function draw() {
      chartedUpTo = Number(menu.value);
      Dom.fill(holder, WidthChart.make(records.filter(({ n }) => n <= chartedUpTo)));
    }
    menu.addEventListener("change", draw);
    draw();
    const range = ends.length > 1 && html("label", { class: "check" }, "Up to", menu);
    const title = html("h2", {}, "Our width against the published one");
    return html(
      "section",
      { class: "card" },
      html("div", { class: "title-row" }, title, range),
      holder,
    );
  }

  /** @param {number} n */
  async function ofRunSize(n) {
    const runSize = Data.overview(n);
    const steps = Nearest.neighbours(n, () => true).map((runs) => {
      const text = runs < n ? `← ${counted(runs, "run")}` : `${counted(runs, "run")} →`;
      return link(Addresses.ofRunSize(runs), text, "button small");
    });
    const top = html(
      "div",
      { class: "title-row" },
      html(
        "div",
        { class: "stack" },
        html("nav", { class: "crumbs", "aria-label": "Path" }, link("#records", "Records")),
        Parts.heading(`Designs of ${counted(n, "run")}`),
      ),
      runSize?.record && Parts.actions(...steps),
    );
    const parts = [top, runSize?.record ? widths(runSize, runSize.record) : lacking(n, steps)];
    if (!runSize) return parts;
    return [...parts, ...designTables(await Data.facts(runSize), runSize.record?.widest_id)];
  }

  /**
   * @param {number} n
   * @param {Node[]} links To the nearest run sizes.
   */
  function lacking(n, links) {
    const isMade = n <= Data.catalog().max_runs;
    return Parts.notice(
      "info",
      html("h2", {}, `This site does not cover ${counted(n, "run")}`),
      html("p", {}, "The nearest that it has:"),
      Parts.actions(...links),
      isMade && html("p", {}, "With Python and olhdb, this makes the widest design of that size:"),
      isMade && Parts.command(`olhdb get ${n} -o design.csv`),
    );
  }

  /**
   * @param {Overview} runSize
   * @param {WidthRecord} record
   */
  function widths({ n, admits_orthogonal }, { widest_m, published_m, upper_bound }) {
    if (!admits_orthogonal) {
      const text = `No two factors can be exactly orthogonal in ${counted(n, "run")}.`;
      const rest = n > 2 && " The designs with more than one are nearly orthogonal.";
      return Parts.notice("info", html("p", {}, text, rest));
    }
    const bound = `None can be wider${widest_m === upper_bound ? ", so ours is the widest" : ""}.`;
    return html(
      "dl",
      { class: "card measures in-a-row" },
      measure("olhdb", String(widest_m), "Factors in our widest orthogonal design."),
      published_m !== null &&
        measure("Published", String(published_m), "The widest that we could find in print."),
      measure("Upper bound", String(upper_bound), bound),
    );
  }

  /**
   * The designs that answer requests, the widest first; then those that are kept for their ids.
   * @param {RunSizeFacts} facts
   * @param {string | undefined} widestId
   */
  function designTables(facts, widestId) {
    const entries = [...facts.stored].reverse().map(({ id, m, spread }) => {
      const design = facts.designs[id];
      const tags = [id === widestId && "widest", design.second_order && "second order"];
      const badges = tags.map((tag) => m > 1 && tag && html("span", { class: "badge" }, tag));
      const uses = requestsServed(facts, id);
      const cells = [
        html("span", {}, Parts.idLink(id), ...badges),
        String(m),
        figure(design.rho_max),
        ...SPREAD.map((name) => figure(spread[name])),
        uses || NOTHING,
      ];
      return { cells, group: uses ? (design.orthogonal ? "exact" : "nearly") : "unused" };
    });
    const groups = {
      exact: ["Exactly orthogonal", "A request for fewer factors gets a design's first columns."],
      nearly: ["Nearly orthogonal", "These trade a small correlation for spread or for width."],
      unused: ["Kept for their ids", "These are ingredients of others, or have been superseded."],
    };
    const headings = ["Design", "Factors", "rho_max", ...SPREAD, "Widths served"];
    return Object.entries(groups).map(([name, [title, remark]]) => {
      const rows = entries.flatMap(({ cells, group }) => (group === name ? [cells] : []));
      const table = Parts.table(title, headings, rows, "designs");
      return rows.length > 0 && Parts.card(title, Parts.hint(remark), table);
    });
  }

  /**
   * The numbers of factors for which each kind of request gets this stored design, in words.
   * @param {RunSizeFacts} facts
   * @param {string} storedId
   */
  function requestsServed(facts, storedId) {
    const uses = Parts.ALL_KINDS.flatMap((kind) => {
      const answers = Object.entries(facts.answers[kind]);
      const widths = answers.flatMap(([m, { id }]) => (Data.storedId(id) === storedId ? +m : []));
      const name = kind === "orthogonal" ? "default" : KINDS[kind].title.toLowerCase();
      return widths.length ? `${name} ${asRanges(widths)}`.replace(/(?<!,) /g, "\u00a0") : [];
    });
    return uses.join("; ");
  }

  /**
   * Rising numbers as "2, 5–8".
   * @param {number[]} widths
   */
  function asRanges(widths) {
    const firsts = widths.filter((m, k) => widths[k - 1] !== m - 1);
    const lasts = widths.filter((m, k) => widths[k + 1] !== m + 1);
    return firsts.map((first, k) => (first < lasts[k] ? `${first}–${lasts[k]}` : first)).join(", ");
  }

  return { ofAll, ofRunSize };
})();
