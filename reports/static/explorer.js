// One choice, of a span or a cycle, kept in step across the map, the panel and the tables.
{
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("explorer-data").textContent);
  const details = byId("details");
  const choosers = { span: byId("choose-span"), cycle: byId("choose-cycle") };
  const map = networkMap(byId("map"), (index) => choose("span", index));
  const views = detailViews(data, {
    chooseSpan(index) {
      choose("span", index);
      details.focus({ preventScroll: true }); // the button that was pressed has just gone
    },
    showArcs(index, arcs, bundle) {
      const role = bundle.cause ? "failed-arc" : "ring";
      map.mark("span", { arcs: [...new Set(arcs)], [role]: bundle.arc, cut: [index] }, data.spans[index].ends);
    },
  });
  let cameFrom = null;

  function choose(view, index) {
    if (view === "span") {
      map.mark(view, { cut: [index] }, data.spans[index].ends);
      map.reveal(index);
    } else if (view === "cycle") {
      map.mark(view, { ring: data.routes[index].spans, straddling: data.routes[index].straddling });
    } else map.mark(view);
    details.replaceChildren(...views[view](index).filter(Boolean));

    for (const [kind, chooser] of Object.entries(choosers)) chooser.value = kind === view ? index : "";
    for (const key of document.querySelectorAll(".key[data-view]")) key.hidden = key.dataset.view !== view;
    for (const old of document.querySelectorAll(".chosen")) old.classList.remove("chosen");
    for (const each of document.querySelectorAll(`:is(tr, .card)[data-${view}="${index}"]`)) each.classList.add("chosen");
    byId("clear").disabled = view === "all";
    byId("explorer").dataset.view = view;
    const opening = [...details.children].slice(0, 2).map((part) => part.textContent);
    byId("announcement").textContent = view === "all" ? "" : opening.join(". ");
    cameFrom = null;
  }

  for (const [view, things] of [["span", data.spans], ["cycle", data.routes]]) {
    const chooser = choosers[view];
    chooser.append(new Option("", ""), ...things.map((thing, index) => new Option(thing.name, index)));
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
