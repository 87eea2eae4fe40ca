
/** Writes figures as report/page/text.py does. */
class Wording {
  constructor(words) {
    this.words = words;
  }

  number(value) {
    if (!value) return "0";
    const exact = Number(value.toPrecision(12));
    const [mantissa, exponent] = exact.toExponential(3).split("e"), power = Number(exponent);
    if (power >= -3 && power < 10) return this.fixed(exact, Math.max(0, 3 - power));
    const raised = String(power).replace(/./g, (sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign] ?? "⁻");
    return `${this.plain(mantissa)}${this.words.times}10${raised}`;
  }

  /** An exact half goes to the even digit, as in Python. */
  fixed(value, decimals) {
    const goesDown = /[02468]\.?50{29}$/.test(value.toFixed(decimals + 30));
    return this.plain((goesDown ? value * (1 - 1e-13) : value).toFixed(decimals));
  }

  plain(figure) {
    const [whole, decimals] = String(figure).split(".");
    const grouped = Math.abs(whole) >= 1e4 ? whole.replace(/\B(?=(\d{3})+$)/g, "\u00a0") : whole;
    return grouped.replace("-", "−") + (decimals ? this.words.point + decimals : "");
  }

  given(value) {
    return this.plain(Number(value.toPrecision(4)));
  }

  percent(share) {
    const size = Math.abs(100 * share);
    if (size < 5e-5) return (share ? "≈\u00a00" : "0") + this.words.percent;
    return this.fixed(100 * share, size >= 0.1 ? 1 : Math.min(4, 1 - Math.floor(Math.log10(size)))) + this.words.percent;
  }

  say(word, value) {
    return this.words[word].replace(/\{\w+\}/, () => value);
  }
}

const link = (text, { load, cause }) => {
  const button = make("button", { type: "button", className: "link" }, text);
  if (load !== undefined) button.dataset.toLoad = load;
  if (cause !== undefined) button.dataset.toCause = cause;
  return button;
};
const note = (text) => make("p", { className: "note" }, text);
const facts = (pairs) =>
  make("dl", { className: "facts" }, ...pairs.flatMap(([name, value]) => [make("dt", {}, name), make("dd", {}, value)]));

/** How many of some rising numbers are at most `value`. */
function countUpTo(numbers, value) {
  let low = 0, high = numbers.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numbers[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

const isIn = (ranges, node) => countUpTo(ranges, node) % 2 === 1;

/** A load's figures and their causes. Each event is an element, its circumstances and three figures. */
class LoadPanel {
  constructor(data, wording) {
    Object.assign(this, { data, wording, words: data.words });
    this.causeOf = new Map(data.names.map((name, cause) => [name, cause]));
  }

  content(load) {
    const { loads } = this.data, { words, wording } = this;
    const shown = Object.entries(words.figures).filter(([name], place) => place < 2 || loads[name][load]);
    const events = loads.events[load] ?? this.eventsOf(load);
    const tables = [
      this.table(words.sustained, events, [2, 3], loads.outage_h[load]),
      this.table(words.momentary, events, [4], loads.momentary_frequency[load]),
    ].flat();
    return [
      make("h3", {}, `${words.load} ${loads.name[load]}`),
      facts(shown.map(([name, title]) => [title, wording.number(loads[name][load])])),
      ...(tables.length ? tables : [note(words.never_dark)]),
    ];
  }

  eventsOf(load) {
    const { loads, faults, members, names } = this.data, events = [];
    members.fault.forEach((fault, member) => {
      const [mode, firstLoads, figures] = faults[fault], run = countUpTo(firstLoads, loads.place[load]) - 1;
      if (run < 0) return;
      const own = figures.slice(3 * run, 3 * run + 3).map((figure) => figure * members.share[member]);
      events.push([names[members.cause[member]], mode ? this.words.modes[mode] : "", ...own]);
    });
    return [...events, [null, this.words.in_states, ...loads.inStates.slice(3 * load, 3 * load + 3)]];
  }

  /** `columns` are places in an event; the last is the one that the shares are of. */
  table(title, events, columns, total) {
    if (!total) return [];
    const { words, wording } = this, main = columns.at(-1);
    const listed = events.filter((event) => event[0] !== null && event[main]);
    listed.sort((a, b) => Math.fround(b[main]) - Math.fround(a[main]));
    const unnamed = events.filter((event) => event[0] === null && event[main]);
    const figure = (value, text) => {
      const cell = make("td", {}, text);
      cell.dataset.v = value;
      return cell;
    };
    const row = (event) => {
      const [name, circumstances] = event;
      const what = name === null ? [circumstances] : [link(name, { cause: this.causeOf.get(name) }), make("small", {}, circumstances)];
      const cells = columns.map((column) => figure(event[column], wording.number(event[column])));
      const share = event[main] / total;
      return make("tr", {}, make("td", {}, ...what), ...cells, figure(share, wording.percent(share)));
    };
    const body = make("tbody", {}), more = make("button", { type: "button", className: "unfold" }, words.show_more);
    const fill = (count) => {
      const others = [...listed.slice(count), ...unnamed.filter((event) => event[1] === words.rest)];
      const rest = [null, words.rest, ...[2, 3, 4].map((column) => others.reduce((sum, one) => sum + one[column], 0))];
      const last = [...(others.length ? [rest] : []), ...unnamed.filter((event) => event[1] !== words.rest)];
      body.replaceChildren(...[...listed.slice(0, count), ...last].map(row));
      more.hidden = listed.length <= count;
      more.onclick = () => fill(count * 5);
    };
    fill(10);
    const headings = words.cause_columns.filter((_, place) => place !== 2 || columns.length > 1);
    const head = headings.map((text, place) => make("th", { scope: "col", className: place ? "numeric" : "" }, text));
    return [make("table", {}, make("caption", {}, title), make("thead", {}, make("tr", {}, ...head)), body), more];
  }
}

/** An element's failures, step by step. `onStep` is told which step to show on the diagram. */
class FaultPanel {
  constructor(data, wording, onStep) {
    Object.assign(this, { data, wording, words: data.words, onStep });
    this.served = [
      ...data.loads.name.map((name, load) => ({ name, node: data.loads.node[load], target: { load } })),
      ...data.generators.map(([cause, restart]) => ({ name: data.names[cause], node: data.nodes[cause], target: { cause }, restart })),
    ].filter(({ node }) => node >= 0 && node < data.supplied);
  }

  content(cause, kind) {
    const { words, data } = this, failures = data.failures[cause];
    const title = make("h3", {}, `${kind} ${data.names[cause]}`);
    if (!failures?.length) return [title, note(failures ? words.not_in_service : words.not_played)];
    const body = make("div", {});
    const show = (index) => body.replaceChildren(...this.failure(cause, ...failures[index]));
    show(0);
    return [title, this.choice(words.failure, failures.map(([mode]) => words.modes[mode]), show), body];
  }

  choice(title, options, onChoose) {
    if (options.length === 1) return note(`${title}: ${options[0]}`);
    const select = make("select", { ariaLabel: title, title }, ...options.map((text) => make("option", {}, text)));
    select.onchange = () => onChoose(select.selectedIndex);
    return select;
  }

  failure(cause, mode, rate, repairH, course) {
    const { words, wording, data } = this, variants = data.courses[course];
    const figures = [[words.rate, wording.number(rate)]];
    if (repairH !== null) figures.push([words.repair_time, wording.given(repairH)]);
    if (data.shares[cause]) figures.push([words.share_title, wording.percent(data.shares[cause])]);
    const list = make("ol", { className: "stages" });
    const show = (index) => {
      list.replaceChildren(...this.stages(variants[index].steps, repairH, list, data.tripping.includes(mode)));
      list.firstChild.click();
    };
    show(0);
    const options = variants.map(({ stuck }) => (stuck === null ? words.all_work : wording.say("stuck", data.names[stuck])));
    return [rate ? facts(figures) : note(words.no_rate), this.choice(words.assumed, options, show), list];
  }

  stages(written, repairH, list, isTripping) {
    const { words, wording } = this;
    const steps = written.map(([timeH, isMomentary, dark, out, open, ties]) => ({
      title: timeH === null ? words.at_failure : timeH ? wording.say("after", wording.given(timeH)) : words.at_once,
      ...{ isMomentary, dark, out, open, ties },
    }));
    if (steps.at(-1).out.length || steps.at(-1).dark.length) {
      const title = repairH === null ? words.at_repair : wording.say("after_repair", wording.given(repairH));
      steps.push({ title, isRepair: true, isMomentary: false, dark: [], out: [], open: [], ties: [] });
    }
    let waiting = this.served.filter(({ node }) => isIn(steps[0].dark, node));
    return steps.map((step, index) => {
      const back = waiting.filter(({ node }) => !isIn(step.dark, node));
      waiting = waiting.filter(({ node }) => isIn(step.dark, node));
      const lines = index ? this.changes(steps[index - 1], step, back, waiting) : this.start(step, waiting, isTripping);
      const button = make("button", { type: "button", className: "link", ariaPressed: "false" }, step.title);
      const onclick = (event) => {
        if (event.target.closest("[data-to-load], [data-to-cause]")) return;
        for (const other of list.querySelectorAll("[aria-pressed]")) {
          other.ariaPressed = String(other.parentNode.classList.toggle("shown", other === button));
        }
        this.onStep(step);
      };
      return make("li", { onclick }, button, ...lines.filter(Boolean));
    });
  }

  start(step, dark, isTripping) {
    const loss = this.line("dark", dark) ?? make("p", {}, this.words.no_loss);
    return [this.line(isTripping ? "trips" : "opens", step.open.map((cause) => this.named(cause))), this.line("area", this.within(step.out)), loss];
  }

  changes(before, step, back, waiting) {
    const { wording } = this, added = (now, then) => now.filter((one) => !then.includes(one)).map((one) => this.named(one));
    const ties = step.ties.filter(([tie]) => !before.ties.some(([other]) => other === tie));
    const restarting = back.map((one) => ({ ...one, remark: one.restart && wording.say("restart", wording.given(one.restart)) }));
    const isMomentary = (one) => step.isMomentary && !one.restart;
    return [
      this.line("opens", added(step.open, before.open)),
      String(step.out) !== String(before.out) && this.line("isolated", this.within(step.out)),
      !step.isRepair && this.line("closes", added(before.open, step.open)),
      this.line("ties", ties.map(([tie, mw]) => ({ ...this.named(tie), remark: mw && wording.say("mw", wording.given(mw)) }))),
      this.line("back_momentary", restarting.filter(isMomentary)),
      this.line("back", restarting.filter((one) => !isMomentary(one))),
      step.isRepair && make("p", {}, this.words.restored),
      back.length && this.line("still_dark", waiting),
    ];
  }

  /** The elements in ranges of nodes, but for the joints, which would only clutter the account. */
  within(ranges) {
    const { nodes, joints } = this.data;
    return nodes.flatMap((node, cause) => (isIn(ranges, node) && !isIn(joints, cause) ? [this.named(cause)] : []));
  }

  named(cause) {
    return { name: this.data.names[cause], target: { cause } };
  }

  line(word, items) {
    if (!items.length) return null;
    const line = make("p", { className: word });
    const fill = (count) => {
      const shown = items.slice(0, count).flatMap(({ name, target, remark }, index) => [
        index ? ", " : " ", link(name, target), remark ? ` (${remark})` : "",
      ]);
      const title = items.length > 10 ? this.words[word].replace(":", ` (${this.wording.plain(items.length)}):`) : this.words[word];
      line.replaceChildren(make("span", {}, title), ...shown);
      if (items.length <= count) return;
      const more = link(this.wording.say("more", this.wording.plain(items.length - count)), {});
      more.onclick = () => fill(items.length);
      line.append(" ", more);
    };
    fill(items.length > 14 ? 6 : 14);
    return line;
  }
}
