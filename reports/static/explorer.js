// One choice, of a span, a risk group or a cycle, kept in step across the map, the panel and the tables.
{
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("explorer-data").textContent);
  const details = byId("details");
  const choosers = { span: byId("choose-span"), cycle: byId("choose-cycle") };
  if (data.groups.length) choosers.group = byId("choose-group");
  const things = { span: data.spans, group: data.groups, cycle: data.routes };
  const map = networkMap(byId("map"), (index) => choose("span", index));
  const views = detailViews(data, {
    choose(view, index) {
      choose(view, index);
      details.focus({ preventScroll: true }); // the button that was pressed has just gone
    },
    showArcs(cut, arcs, bundle) {
      const role = bundle.cause ? "failed-arc" : "ring";
      const working = bundle.stretches.flatMap((stretch) => stretch.spans).filter((span) => !bundle.arc.includes(span));
      const regenerated = bundle.stretches.slice(1).map((stretch) => stretch.start);
      markCut(cut.spans, { arcs: [...new Set(arcs)], working, [role]: bundle.arc }, regenerated);
    },
  });
  let cameFrom = null;

  function markCut(cut, roles = {}, regenerated = []) {
    map.mark("span", { ...roles, cut }, { end: cut.flatMap((span) => data.spans[span].ends), regenerated });
  }

  function choose(view, index) {
    if (view === "span" || view === "group") {
      const cut = view === "span" ? [index] : data.groups[index].cut.spans;
      markCut(cut);
      map.reveal(cut[0]);
    } else if (view === "cycle") {
      const route = data.routes[index];
      map.mark(view, { ring: route.spans, straddling: route.straddling }, { regenerated: route.regenerators });
    } else map.mark(view);
    details.replaceChildren(...views[view](index).filter(Boolean));

    for (const [kind, chooser] of Object.entries(choosers)) chooser.value = kind === view ? index : "";
    for (const key of document.querySelectorAll(".key[data-view]")) key.hidden = !key.dataset.view.split(" ").includes(view);
    for (const old of document.querySelectorAll(".chosen")) old.classList.remove("chosen");
    for (const each of document.querySelectorAll(`:is(tr, .card)[data-${view}="${index}"]`)) each.classList.add("chosen");
    byId("clear").disabled = view === "all";
    byId("explorer").dataset.view = view;
    const opening = [...details.children].slice(0, 2).map((part) => part.textContent);
    byId("announcement").textContent = view === "all" ? "" : opening.join(". ");
    cameFrom = null;
  }

  for (const [view, chooser] of Object.entries(choosers)) {
    chooser.append(new Option("", ""), ...things[view].map((thing, index) => new Option(thing.name, index)));
    chooser.addEventListener("change", () => (chooser.value ? choose(view, Number(chooser.value)) : choose("all")));

    for (const holder of document.querySelectorAll(`:is(tr, .card)[data-${view}]`)) {
      const name = holder.querySelector("td, b");
      const button = element("button", "plain link", name.textContent);
      name.replaceChildren(button);
      holder.addEventListener("click", () => {
        choose(view, Number(holder.dataset[view]));
        cameFrom = button;
        byId("explorer").scrollIntoView({ block: "nearest" });
        details.focus({ preventScroll: true });
      });
    }
  }

  byId("clear").addEventListener("click", () => {
    choose("all");
    choosers.span.focus();
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    const back = cameFrom ?? (details.contains(document.activeElement) ? details : null);
    choose("all");
    back?.focus();
  });
  for (const part of document.querySelectorAll(".interactive")) part.hidden = false;
  choose("all");
}
