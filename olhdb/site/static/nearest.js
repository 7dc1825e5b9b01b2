/** What to say when a request gets no design, or a flawed one: why, and what works instead. */
const Nearest = (() => {
  /** @typedef {(size: Size) => string} AddressOf Where an offer of another size leads. */

  const { html } = Dom;
  const { counted, KINDS } = Parts;

  /**
   * @param {Ranges} ranges
   * @param {number} m
   */
  const within = (ranges, m) => ranges.some(([first, last]) => first <= m && m <= last);

  /**
   * The nearest run sizes below and above n that pass a test.
   * @param {number} n
   * @param {(runSize: Overview) => boolean} test
   */
  function neighbours(n, test) {
    const sizes = Data.served().flatMap((each) => (test(each) ? each.n : []));
    const nearest = [sizes.filter((each) => each < n).at(-1), sizes.find((each) => each > n)];
    return nearest.filter((each) => each !== undefined);
  }

  /**
   * The requests nearest to this one that the site answers.
   * @param {Size} size
   * @returns {Size[]}
   */
  function offers(size) {
    const { n, m, kind } = size;
    const otherRuns = neighbours(n, (each) => within(each.widths_here[kind], m));
    const found = otherRuns.map((runs) => ({ ...size, n: runs }));
    const here = Data.overview(n)?.widths_here;
    if (here) {
      const fewer = here[kind].filter(([, last]) => last < m).at(-1)?.[1] ?? 0;
      const otherKind = Parts.ALL_KINDS.find((each) => within(here[each], m));
      if (fewer > 1) found.push({ ...size, m: fewer });
      if (otherKind) found.push({ ...size, kind: otherKind });
    }
    if (found.length) return found;
    const widths = Data.served().map((each) => each.widths_here[kind].at(-1)?.[1] ?? 0);
    const most = Math.max(...widths);
    return most ? [{ n: Data.served()[widths.indexOf(most)].n, m: most, kind }] : [];
  }

  /**
   * An offer's size, and its kind if that is not the one asked for.
   * @param {Size} offer
   * @param {Kind} asked
   */
  function inWords({ n, m, kind }, asked) {
    const size = `${counted(n, "run")}, ${counted(m, "factor")}`;
    if (kind === asked) return size;
    if (kind !== "orthogonal") return `${size}, ${KINDS[kind].title.toLowerCase()}`;
    const orthogonal = within(Data.overview(n)?.exact_widths_here ?? [], m);
    return `${size}, ${Parts.quality({ orthogonal, second_order: false })}`;
  }

  /**
   * Why no catalog can have a design for this request, if that is so.
   * @param {Size} size
   */
  function impossibility({ n, m, kind }) {
    if (m >= n) return `${counted(n, "run")} can tell apart at most ${counted(n - 1, "factor")}.`;
    if (kind !== "second_order" || m === 1) return null;
    if (2 * m > n) return "A second-order design needs at least two runs for each factor.";
    if (n % 4 === 2) return `No two columns of ${counted(n, "run")} can be exactly orthogonal.`;
    return null;
  }

  /**
   * Whether Python makes this design. At a run size that the site lacks, only limits are known.
   * @param {Size} size
   */
  function isMadeInPython({ n, m, kind }) {
    const runSize = Data.overview(n);
    if (runSize?.record) return within(runSize.widths_in_python[kind], m);
    return n <= Data.catalog().max_runs && n * m <= Data.catalog().max_cells;
  }

  /**
   * The notice for a request that the site does not answer.
   * @param {Size} size
   * @param {AddressOf} addressOf
   * @param {() => (Node | false)[]} howToMake The command that gives it.
   */
  function lacking(size, addressOf, howToMake) {
    const { n, m, kind } = size;
    const impossible = impossibility(size);
    const what = `${kind === "second_order" ? "second-order " : ""}design`;
    const title = `${what} of ${counted(n, "run")} and ${counted(m, "factor")}`;
    const links = offers(size).map((offer) =>
      Parts.link(addressOf(offer), inWords(offer, kind), "button"),
    );
    const doubt = Data.overview(n)?.record ? "" : ", or says what can be made instead";
    const makes = `With Python and olhdb installed, this makes it${doubt}:`;
    const inPython = isMadeInPython(size)
      ? [html("p", {}, makes), ...howToMake()]
      : [html("p", {}, "The olhdb command cannot make it either.")];
    return Parts.notice(
      "info",
      html("h2", {}, impossible ? `There can be no ${title}` : `This site has no ${title}`),
      html("p", {}, impossible, links.length > 0 && " The nearest that the site has:"),
      Parts.actions(...links),
      ...(impossible ? [] : inPython),
    );
  }

  /**
   * Python's warnings name options of the command line, which the page has as kinds of design.
   * @param {string} clause
   */
  const inThePagesWords = (clause) =>
    clause
      .replace(", try ", ". Try ")
      .replace(KINDS.spread.option, ` “${KINDS.spread.title}”`)
      .replace(KINDS.second_order.option, ` “${KINDS.second_order.title}”`);

  /**
   * Python's warnings about a design, with links to the requests that avoid them. Null if there
   * is nothing to say.
   * @param {Design} design
   * @param {AddressOf} addressOf
   */
  function cautions(design, addressOf) {
    const { n, m, kind } = design;
    const sentences = design.warnings.map((clause) => Parts.sentence(inThePagesWords(clause)));
    const links = [];
    if (kind === "orthogonal" && !design.orthogonal) {
      if (Data.overview(n)?.admits_orthogonal) {
        sentences.unshift("The catalog has no exactly orthogonal design of this size.");
      }
      sentences.push(`This one is nearly orthogonal, at rho_max ${Parts.figure(design.rho_max)}.`);
      for (const runs of neighbours(n, (each) => within(each.exact_widths_here, m))) {
        const text = `Exact with ${counted(runs, "run")}`;
        links.push(Parts.link(addressOf({ n: runs, m, kind }), text, "button small"));
      }
    }
    if (design.warnings.some((clause) => clause.includes("--prefer spread"))) {
      const address = addressOf({ n, m, kind: "spread" });
      links.push(Parts.link(address, "Use the best spread", "button small"));
    }
    if (!sentences.length) return null;
    return Parts.notice("warning", html("p", {}, sentences.join(" ")), Parts.actions(...links));
  }

  return { neighbours, lacking, cautions };
})();
