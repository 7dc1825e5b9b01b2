/** The chart of our width against the published one. A click or Enter leads to a run size. */
const WidthChart = (() => {
  const { html, svg } = Dom;
  const MARGIN = { left: 46, right: 14, top: 12, bottom: 42 };

  /**
   * Round numbers from 0 up to `most`, about `count` of them.
   * @param {number} most
   * @param {number} count
   */
  function ticks(most, count) {
    const power = 10 ** Math.max(0, Math.floor(Math.log10(most / count)));
    const step = [1, 2, 5].map((k) => k * power).find((each) => each * count >= most) ?? 10 * power;
    return Array.from({ length: Math.floor(most / step) + 1 }, (_, k) => k * step);
  }

  /** @param {WidthRecord} record */
  function description({ n, widest_m, published_m }) {
    const published = published_m === null ? "" : `, against ${published_m} published`;
    return `${Parts.counted(n, "run")}: ${Parts.counted(widest_m, "factor")}${published}`;
  }

  /** @param {WidthRecord[]} records In rising order of runs. */
  function make(records) {
    const readout = html("span", { class: "readout" }, "Choose a point to see its designs.");
    const legend = html(
      "div",
      { class: "legend" },
      html("span", { class: "ours" }, "olhdb"),
      html("span", { class: "published" }, "published"),
      readout,
    );
    const area = html("div", {
      class: "chart",
      tabindex: 0,
      role: "slider",
      "aria-label": "Run size. The arrow keys move along the chart, and Enter opens the designs.",
      "aria-valuemin": records[0].n,
      "aria-valuemax": records[records.length - 1].n,
      "aria-valuenow": records[0].n,
    });
    /** @type {ReturnType<typeof draw> | null} */
    let chart = null;
    let chosen = -1;

    /** @param {number} place */
    function choose(place) {
      chosen = Math.max(0, Math.min(records.length - 1, place));
      chart?.pointAt(records[chosen]);
      readout.textContent = description(records[chosen]);
      readout.classList.add("chosen");
      area.setAttribute("aria-valuenow", String(records[chosen].n));
      area.setAttribute("aria-valuetext", readout.textContent);
    }

    /** @param {MouseEvent} event */
    function chooseNearest(event) {
      const left = event.clientX - area.getBoundingClientRect().left;
      const gaps = records.map(({ n }) => Math.abs((chart?.x(n) ?? 0) - left));
      choose(gaps.indexOf(Math.min(...gaps)));
    }

    function open() {
      if (chosen >= 0) location.hash = Addresses.ofRunSize(records[chosen].n);
    }

    area.addEventListener("pointermove", chooseNearest);
    area.addEventListener("click", (event) => {
      chooseNearest(event);
      open();
    });
    area.addEventListener("focus", () => choose(chosen));
    area.addEventListener("keydown", (event) => {
      /** @type {Record<string, number>} */
      const moves = {
        ArrowLeft: -1,
        ArrowDown: -1,
        ArrowRight: 1,
        ArrowUp: 1,
        PageDown: -10,
        PageUp: 10,
        Home: -records.length,
        End: records.length,
      };
      if (event.key === "Enter") open();
      if (!(event.key in moves) || event.altKey) return;
      event.preventDefault();
      choose(chosen + moves[event.key]);
    });
    Dom.onWidth(area, (width) => {
      chart = draw(records, width, area.clientHeight);
      Dom.fill(area, chart.element);
      if (chosen >= 0) choose(chosen);
    });
    return html("div", {}, legend, area);
  }

  /**
   * @param {WidthRecord[]} records
   * @param {number} width
   * @param {number} height
   */
  function draw(records, width, height) {
    const mostRuns = records[records.length - 1].n;
    const first = records[0].n > mostRuns / 4 ? records[0].n - 1 : 0;
    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    /** @param {number} n */
    const x = (n) => MARGIN.left + ((right - MARGIN.left) * (n - first)) / (mostRuns - first);
    /** @param {number} m */
    const y = (m) => bottom - ((bottom - MARGIN.top) * m) / mostRuns;
    /** @type {(x1: number, y1: number, x2: number, y2: number, name: string) => SVGElement} */
    const line = (x1, y1, x2, y2, name) => svg("line", { x1, y1, x2, y2, class: name });
    /** @type {(text: string | number, x: number, y: number, anchor: string) => SVGElement} */
    const label = (text, x, y, anchor) =>
      svg("text", { x, y, "text-anchor": anchor }, String(text));

    const radius = Math.max(
      1.6,
      Math.min(4.5, (0.75 * (right - MARGIN.left)) / (mostRuns - first)),
    );
    const marks = records.flatMap(({ n, widest_m, published_m }) => {
      // The run sizes past the published figures are few, and have room for larger dots.
      const r = published_m === null ? Math.max(3, radius) : radius;
      const ours = svg("circle", { cx: x(n), cy: y(widest_m), r, class: "ours" });
      if (published_m === null) return [ours];
      const corners = `M${x(n)} ${y(published_m) - radius}l${radius} ${radius}`;
      const diamond = `${corners}l${-radius} ${radius}l${-radius} ${-radius}z`;
      const gain = line(x(n), y(published_m), x(n), y(widest_m), "gain");
      return [gain, ours, svg("path", { d: diamond, class: "published" })];
    });
    const upwards = label("orthogonal factors, m", -(MARGIN.top + bottom) / 2, 11, "middle");
    upwards.setAttribute("transform", "rotate(-90)");
    const nearTheEnd = first + 0.85 * (mostRuns - first);
    const pointer = svg("g", { class: "pointer" });
    const element = svg(
      "svg",
      { width, height, "aria-hidden": "true" },
      ...ticks(mostRuns, 6).flatMap((m) => [
        line(MARGIN.left, y(m), right, y(m), "grid"),
        label(m, MARGIN.left - 6, y(m) + 4, "end"),
      ]),
      ...ticks(mostRuns, width / 70)
        .filter((n) => n >= first)
        .map((n) => label(n, x(n), bottom + 18, "middle")),
      label("runs, n", (MARGIN.left + right) / 2, height - 4, "middle"),
      upwards,
      line(x(first), y(first), x(mostRuns), y(mostRuns), "limit"),
      label("m = n, out of reach", x(nearTheEnd) - 10, y(nearTheEnd) - 4, "end"),
      ...marks,
      pointer,
    );

    /** @param {WidthRecord} record */
    function pointAt({ n, widest_m }) {
      const ring = svg("circle", { cx: x(n), cy: y(widest_m), r: radius + 4 });
      Dom.fill(pointer, line(x(n), MARGIN.top, x(n), bottom, ""), ring);
    }
    return { element, x, pointAt };
  }

  return { make };
})();
