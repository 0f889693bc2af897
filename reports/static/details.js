// The panel beside the map. Names only ever become text nodes. recovery/explorer.py describes the data.
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), className ? { className } : {});
  if (tag === "button") made.type = "button";
  made.append(...children.filter((child) => child !== null));
  return made;
}

function detailViews(data, actions) {
  const phaseNames = {
    light: "loss of light",
    detection: "detection",
    "hold-off": "hold-off",
    switching: "switching",
    tuning: "tuning",
    flight: "on the arc",
  };
  const number = (value, digits = 0) =>
    value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

  function link(words, action) {
    const button = element("button", "plain link", words);
    button.addEventListener("click", action);
    return button;
  }

  function arcSpans([route, first, hops]) {
    if (Array.isArray(route)) return route;
    const { spans } = data.routes[route];
    return [...spans, ...spans].slice(first, first + hops);
  }

  function stretchAt(index) {
    const [start, end, spans, figures, margin, beyond] = data.stretches[index];
    return { start, end, spans, figures, margin, beyond };
  }

  function bundlesOf(cut) {
    return cut.bundles.map(([count, lightpaths, cycles, arc, km, cause, time, late, ends, span, stretches]) => ({
      count, lightpaths, cycles, km, cause, time, late, ends,
      span: data.spans[span],
      arc: arcSpans(arc),
      stretches: stretches.map(stretchAt),
    }));
  }

  function lane(node, [phases, arrived], limitMs) {
    const [lost, detected, started, switched, tuned] = data.phases[phases];
    const ready = Math.max(switched, tuned ?? 0);
    const bars = [
      ["light", 0, lost],
      ["detection", lost, detected],
      ["hold-off", detected, started],
      ["switching", started, switched],
      ["tuning", started, tuned ?? 0],
      ["flight", ready, arrived],
    ];
    const track = element("span", "track");
    for (const [kind, from, to] of bars.filter(([, from, to]) => to > from)) {
      const bar = element("i", `phase ${kind}`);
      bar.title = `${phaseNames[kind]}: ${number(from, 2)} to ${number(to, 2)} ms`;
      Object.assign(bar.style, { left: `${(100 * from) / limitMs}%`, width: `${(100 * (to - from)) / limitMs}%` });
      track.append(bar);
    }
    return element("span", "lane", element("span", "where", data.nodes[node]), track);
  }

  // The style sheet shows them only for the arc that is chosen.
  function stretchList({ count, stretches }) {
    if (!stretches.length) return null;
    const rows = stretches.map(({ start, end, figures, margin, beyond }) =>
      element(
        "span",
        beyond ? "stretch bad" : "stretch",
        ...[`${data.nodes[start]} – ${data.nodes[end]}`, figures, margin].map((words) => element("span", "", words)),
      ),
    );
    const title = count === 1 ? "Its stretches" : "Stretches of the first, which has least to spare";
    return element("span", "stretches", element("span", "about", title), ...rows);
  }

  function bundleItem(bundle, limitMs, nameSpan) {
    const converted = bundle.ends.some(([phases]) => data.phases[phases][4] !== null);
    const fate = bundle.cause ? `lost: ${bundle.cause}` : bundle.time + (bundle.late ? ", late" : "");
    const arc = bundle.km === null ? "no arc" : `${number(bundle.km)} km arc of ${bundle.cycles}`;
    const where = nameSpan && bundle.span ? ` on ${bundle.span.name}` : "";
    return element(
      "button",
      "plain bundle",
      element("span", "heading", element("b", "", bundle.lightpaths), element("b", bundle.cause || bundle.late ? "bad" : "", fate)),
      element("span", "about", `${counted(bundle.count, "lightpath")}${where} · ${arc}${converted ? " · converted" : ""}`),
      ...bundle.ends.map((end, side) => lane(bundle.span.ends[side], end, limitMs)),
      stretchList(bundle),
    );
  }

  function converterLine([node, peak, pool, held]) {
    const words = pool || peak ? `${number(peak)} of ${counted(pool, "converter")} in use` : "no converters";
    return element("li", "", element("b", "", data.nodes[node]), `: ${words}`, held ? ` (${number(held)} always held)` : null);
  }

  function phaseKey(list, limitMs) {
    const used = Object.entries(phaseNames).filter(([kind]) => list.querySelector(`.${kind}`));
    if (!used.length) return null;
    list.style.setProperty("--ring-speed", `${(100 * data.ringSpeedMs) / limitMs}%`);
    list.style.setProperty("--budget", `${Math.min((100 * data.budgetMs) / limitMs, 100)}%`);
    list.classList.toggle("to-budget", data.budgetMs <= limitMs);
    return element(
      "p",
      "key",
      ...used.map(([kind, words]) => element("span", "", element("i", `swatch ${kind}`), words)),
      element("span", "", element("i", "swatch ring-speed"), `${data.ringSpeedMs} ms`),
      data.budgetMs <= limitMs ? element("span", "", element("i", "swatch budget"), "budget") : null,
    );
  }

  function cutView(cut, noun) {
    const bundles = bundlesOf(cut);
    const limitMs = 1.03 * Math.max(cut.worstMs ?? 0, data.ringSpeedMs);
    const items = bundles.map((bundle) => bundleItem(bundle, limitMs, cut.spans.length > 1));
    const pick = (chosen) => {
      items.forEach((item, place) => item.setAttribute("aria-pressed", place === chosen));
      actions.showArcs(cut, bundles.filter((bundle) => !bundle.cause).flatMap((bundle) => bundle.arc), bundles[chosen]);
    };
    items.forEach((item, place) => item.addEventListener("click", () => pick(place)));
    pick(0);
    const list = element("div", "bundles", ...items);
    const slowest = cut.worstMs === null ? "" : `, the slowest in ${cut.worst}`;
    const summary = `${number(cut.restored)} of ${counted(cut.affected, "lightpath")} restored${slowest}.`;
    return [
      element("p", cut.result === "restored" ? "" : "bad", summary, cut.result === "exposed" ? ` The ${noun} is left unprotected.` : null),
      element("ul", "ends", ...cut.converters.map(converterLine)),
      phaseKey(list, limitMs),
      list,
    ];
  }

  function spanView(index) {
    const { name, km, cut } = data.spans[index];
    const rest = cut?.affected ? cutView(cut, "span") : [element("p", "", `${number(km)} km. It interrupts no lightpath.`)];
    return [element("h3", "", `Cut of ${name}`), ...rest];
  }

  function groupView(index) {
    const { name, cut } = data.groups[index];
    const [summary, ...rest] = cut.affected ? cutView(cut, "group") : [element("p", "", "It interrupts no lightpath.")];
    const spans = element("p", "", `Cut together: ${cut.spans.map((span) => data.spans[span].name).join(", ")}.`);
    return [element("h3", "", `Risk group ${name}`), summary, spans, ...rest];
  }

  function spanList(kind, words, indexes) {
    const items = indexes.map((index) => element("li", "", link(data.spans[index].name, () => actions.choose("span", index))));
    return [element("h4", "", `${counted(indexes.length, "span")} ${words}`), element("ul", `span-list ${kind}`, ...items)];
  }

  function cycleView(index) {
    const route = data.routes[index];
    const copies = route.copies === 1 ? "One copy" : `${number(route.copies)} copies`;
    const some = route.wavelengths.slice(0, 12).join(", ") + (route.wavelengths.length > 12 ? " and more" : "");
    return [
      element("h3", "", `${route.copies === 1 ? "Cycle" : "Cycles"} ${route.name}`),
      element("p", "", `${copies}, ${number(route.km)} km round, on wavelength${route.wavelengths.length === 1 ? "" : "s"} ${some}.`),
      route.regenerators.length ? element("p", "", `Regenerators at ${route.regenerators.map((node) => data.nodes[node]).join(", ")}.`) : null,
      element("div", "bundles", ...spanList("on-ring", "on it", route.spans), ...spanList("across-ring", "straddling it", route.straddling)),
    ];
  }

  function overview() {
    const loss = (cut) => cut.affected - cut.restored;
    const worst = [
      ...data.spans.map(({ name, cut }, index) => ({ name, cut, view: "span", index })),
      ...data.groups.map(({ name, cut }, index) => ({ name: `Risk group ${name}`, cut, view: "group", index })),
    ]
      .filter(({ cut }) => cut?.affected)
      .sort((a, b) => loss(b.cut) - loss(a.cut) || b.cut.worstMs - a.cut.worstMs)
      .slice(0, 8);
    const items = worst.map(({ name, cut, view, index }) =>
      element(
        "li",
        "heading",
        link(name, () => actions.choose(view, index)),
        element("span", cut.result === "restored" ? "" : "bad", loss(cut) ? `${number(loss(cut))} lost` : cut.worst),
      ),
    );
    return [
      element("p", "", "Choose a span, on the map or in a table, to see the arcs that take over when it is cut. Choose a cycle to see what it protects."),
      worst.length ? element("h4", "", "The worst cuts") : null,
      element("ul", "worst", ...items),
      element("p", "note", "On the map, the arrow keys move between spans, Enter chooses, + and − zoom, and Escape clears."),
    ];
  }

  return { span: spanView, group: groupView, cycle: cycleView, all: overview };
}
