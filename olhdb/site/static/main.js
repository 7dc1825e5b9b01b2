/** Starts the page, and shows the view that the address names. */
(async () => {
  // If a script is missing or broken this fails, and the notice in index.html stays in view.
  void [Dom, Sha256, Data, Addresses, TypedNumbers, Factors, Pasting, Scaling, Correlation];
  void [Assignment, RunSheet, Exporting, Parts, Nearest, ScatterMatrix, RunsTable, FactorTable];
  void [WidthChart, SheetView, DesignView, RecordsView, Spread];

  const view = /** @type {HTMLElement} */ (document.getElementById("view"));
  const TAB_OF_VIEW = {
    sheet: "sheet",
    size: "design",
    id: "design",
    finder: "design",
    runSize: "records",
    records: "records",
  };
  /** @type {Map<string, number>} */
  const scrolledTo = new Map();
  let visit = new AbortController();

  /** @param {string} name */
  const tab = (name) => /** @type {HTMLElement} */ (document.getElementById(`tab-${name}`));

  /**
   * What the user has typed lives in the address, so that it survives a reload, the back button
   * and a visit to another tab of the page.
   * @param {string} address
   */
  function rememberSheet(address) {
    tab("sheet").setAttribute("href", address);
    try {
      history.replaceState(history.state, "", address);
    } catch {
      // Safari limits how often the address may change. The next change catches up.
    }
  }

  /**
   * @param {ReturnType<typeof Addresses.parse>} place
   * @param {AbortSignal} left
   */
  function contentOf(place, left) {
    switch (place.view) {
      case "sheet":
        tab("sheet").setAttribute("href", location.hash || "#sheet");
        return SheetView.make(place.state, rememberSheet, left);
      case "size":
        return DesignView.ofSize(place.size);
      case "id":
        return DesignView.ofId(place.id);
      case "finder":
        return DesignView.ofNothing();
      case "runSize":
        return RecordsView.ofRunSize(place.n);
      case "records":
        return RecordsView.ofAll();
    }
  }

  /** @param {unknown} error */
  function trouble(error) {
    if (!(error instanceof Addresses.AddressError)) {
      return [Parts.heading("Nothing can be shown"), Parts.failure(error)];
    }
    const example = Addresses.ofSize({ n: SheetView.exampleRuns(), m: 2, kind: "orthogonal" });
    return [
      Parts.heading("This address is not understood", error.message),
      Dom.html("p", {}, "A design's address looks like ", Parts.link(example, example), "."),
    ];
  }

  async function show() {
    visit.abort();
    visit = new AbortController();
    const { signal } = visit;
    const isReturn = history.state !== null;
    history.replaceState("visited", "");
    view.inert = true;

    let content;
    let current = "";
    try {
      const place = Addresses.parse(location.hash);
      current = TAB_OF_VIEW[place.view];
      content = await contentOf(place, signal);
    } catch (error) {
      content = trouble(error);
    }
    if (signal.aborted) return;

    Dom.fill(view, ...content);
    view.inert = false;
    for (const name of Object.values(TAB_OF_VIEW)) {
      tab(name).setAttribute("aria-current", name === current ? "page" : "false");
    }
    document.title = `${view.querySelector("h1")?.textContent} · olhdb`;
    scrollTo(0, isReturn ? (scrolledTo.get(location.hash) ?? 0) : 0);
  }

  Dom.fill(view);
  try {
    await Data.start();
  } catch (error) {
    Dom.fill(view, ...trouble(error));
    return;
  }
  document.getElementById("version")?.append(`Catalog ${Data.catalog().version}.`);
  history.scrollRestoration = "manual";
  addEventListener("hashchange", async ({ oldURL }) => {
    scrolledTo.set(new URL(oldURL).hash, scrollY);
    await show();
    view.querySelector("h1")?.focus({ preventScroll: true });
  });
  await show();
})();
