
/** Ties the diagram, the search box and the panel together. It looks figures up, and knows no rule of a failure. */
class Explorer {
  static STATES = { out: "#d55e00", open: "#0072b2", tie: "#009e73", dark: "#b4bcc3", live: "#1c2329" };
  static UNCOLOURED = "#77828b";

  constructor(data) {
    const byId = (id) => document.getElementById(id), wording = new Wording(data.words);
    Object.assign(this, { data, panel: byId("panel"), key: byId("key"), colouring: byId("colouring") });
    this.hints = [...this.panel.childNodes];
    this.kinds = data.kinds.flatMap(([kind, count]) => Array(count).fill(kind));
    this.loadOfRow = new Map(data.loads.row.map((row, load) => [row, load]));
    this.view = new View(byId("view"), (group) => this.select(group && this.targetOf(group)));
    this.groups = Array.from(this.view.svg.querySelectorAll("[data-e], [data-load]"), (group) => ({ group, ...this.targetOf(group) }));
    this.loadPanel = new LoadPanel(data, wording);
    this.faultPanel = new FaultPanel(data, wording, (step) => this.paintStep(step));
    this.colouring.onchange = () => this.select(this.selected?.load === undefined ? null : this.selected);
    byId("zoom-in").onclick = () => this.view.zoom(1.5);
    byId("zoom-out").onclick = () => this.view.zoom(1 / 1.5);
    byId("fit").onclick = () => this.view.fit();
    for (const [cause, isSource] of data.landmarks) this.view.pin(this.groupOf({ cause }), isSource, data.names[cause]);
    const sheet = (svg, index) => make("figure", {}, make("figcaption", {}, wording.say("sheet", index + 1)), svg);
    addEventListener("beforeprint", () => byId("sheets").replaceChildren(...this.view.sheets().map(sheet)));
    addEventListener("afterprint", () => byId("sheets").replaceChildren());
    this.listen(byId("search"));
    this.search(byId("search"), byId("found"));
    this.select(null);
  }

  targetOf({ dataset }) {
    return "e" in dataset ? { cause: Number(dataset.e) } : { load: this.loadOfRow.get(Number(dataset.load)) };
  }

  groupOf({ cause, load }) {
    const element = this.data.struck[cause - this.data.nodes.length]?.[0] ?? cause;
    return this.groups.find((one) => one.cause === element && one.load === load)?.group;
  }

  select(target) {
    this.selected = target;
    if (target?.cause === undefined || !this.data.failures[target.cause]?.length) this.paintFigures();
    let content = this.hints;
    if (target?.cause !== undefined) content = this.faultPanel.content(target.cause, this.kinds[target.cause]);
    else if (target?.load !== undefined) content = this.loadPanel.content(target.load);
    else if (target) content = [note(this.data.words.not_in_service)];
    this.panel.replaceChildren(...content);
    this.panel.scrollTop = 0;
  }

  goTo(target) {
    const group = this.groupOf(target);
    if (group) this.view.reveal(group, target.cause !== undefined);
    this.select(target);
    this.panel.closest(".explorer").scrollIntoView({ block: "nearest" });
    this.panel.focus({ preventScroll: true });
  }

  paint(colourOf, title, key, marked) {
    for (const one of this.groups) {
      const colour = colourOf(one);
      if (one.colour !== colour) one.group.style.color = one.colour = colour;
    }
    const swatch = ([colour, text]) => make("span", {}, make("i", { style: `background:${colour}` }), text);
    this.key.replaceChildren(...(title ? [make("b", {}, title)] : []), ...key.map(swatch));
    const marks = marked.slice(0, 60).map(([target, colour]) => [target && this.groupOf(target), colour]);
    this.view.mark(marks.filter(([group]) => group));
  }

  paintFigures() {
    const { colourings, scale, words } = this.data, colouring = colourings[this.colouring.selectedIndex];
    const marked = [[this.selected, Explorer.STATES.open]];
    if (!colouring) return this.paint(() => "", "", [], marked);
    const colourOf = ({ cause, load }) => scale[colouring.elements[cause] ?? colouring.loads[load]] ?? Explorer.UNCOLOURED;
    const key = colouring.key.map(([place, text]) => [scale[place], text]);
    this.paint(colourOf, colouring.title, [...key, [Explorer.UNCOLOURED, words.uncoloured]], marked);
  }

  paintStep(step) {
    const { nodes, loads, words } = this.data, colours = Explorer.STATES;
    const open = new Set(step.open), ties = new Set(step.ties.map(([tie]) => tie));
    const stateOf = ({ cause, load }) => {
      const node = nodes[cause] ?? loads.node[load] ?? -1;
      if (open.has(cause)) return "open";
      if (ties.has(cause)) return "tie";
      if (cause !== undefined && isIn(step.out, node)) return "out";
      return node < 0 || isIn(step.dark, node) ? "dark" : "live";
    };
    const key = Object.entries(words.states).map(([state, text]) => [colours[state], text]);
    const marked = [
      [this.selected, colours.out],
      ...[...ties].map((cause) => [{ cause }, colours.tie]),
      ...[...open].map((cause) => [{ cause }, colours.open]),
    ];
    this.paint((one) => colours[stateOf(one)], `${this.data.names[this.selected.cause]} · ${step.title}`, key, marked);
    this.key.append(make("span", {}, words.normal_positions));
  }

  listen(input) {
    document.addEventListener("click", (event) => {
      const { toLoad: load, toCause: cause } = event.target.closest("[data-to-load], [data-to-cause]")?.dataset ?? {};
      if (load ?? cause) this.goTo(load ? { load: Number(load) } : { cause: Number(cause) });
    });
    document.addEventListener("keydown", (event) => {
      if (event.target === input || event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.key === "Escape") this.select(null);
      if (event.key !== "/") return;
      event.preventDefault();
      input.select();
      input.focus();
    });
  }

  search(input, list) {
    const { names, loads, words } = this.data;
    const entries = [
      ...loads.name.map((name, load) => ({ name, kind: words.load, target: { load } })),
      ...names.map((name, cause) => ({ name, kind: this.kinds[cause], target: { cause } })),
    ];
    let found = [], active = 0;
    const setOpen = (isOpen) => ([list.hidden, input.ariaExpanded] = [!isOpen, String(isOpen)]);
    const choose = (entry) => (setOpen(false), this.goTo(entry.target));
    const show = () => {
      const options = found.map((entry, index) => {
        const properties = { id: `found-${index}`, role: "option", ariaSelected: String(index === active) };
        const onmousedown = (event) => (event.preventDefault(), choose(entry));
        return make("li", { ...properties, onmousedown }, entry.name, make("small", {}, entry.kind));
      });
      list.replaceChildren(...(options.length ? options : [make("li", {}, words.nothing_found)]));
      input.setAttribute("aria-activedescendant", options[active]?.id ?? "");
      setOpen(Boolean(input.value.trim()));
    };
    input.oninput = () => {
      const typed = input.value.trim(), wanted = typed.toLowerCase();
      const rank = ({ name }) => (name === typed ? 0 : name.length === typed.length ? 1 : name.toLowerCase().startsWith(wanted) ? 2 : 3);
      const matches = wanted ? entries.filter(({ name }) => name.toLowerCase().includes(wanted)) : [];
      [found, active] = [matches.sort((a, b) => rank(a) - rank(b)).slice(0, 10), 0];
      show();
    };
    input.onblur = () => setOpen(false);
    input.onkeydown = (event) => {
      const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!found.length || !(move || event.key === "Enter")) return;
      event.preventDefault();
      if (!move) return choose(found[active]);
      active = (active + move + found.length) % found.length;
      show();
    };
  }
}

addEventListener("DOMContentLoaded", () => {
  const engine = document.getElementById("engine");
  if (engine) new Explorer(JSON.parse(engine.textContent));
});
