
// One sheet for printing. `subject` comes from `Handouts`, and `cards` are the cells of its old turbines at `step`.
class Handout {
  // Of more turbines, the numbers would hide the map.
  static MOST_NUMBERED = 100;
  // So few turbines each get their own reason.
  static MOST_UNGROUPED = 6;

  constructor(atlas, data, subject, cards, step, slider) {
    Object.assign(this, { atlas, data, subject, step, slider, words: data.handouts.words });
    const count = data.turbines.x.length;
    this.strategy = data.columns.strategy.subarray(step * count, (step + 1) * count);
    this.turbines = subject.turbines.map((row, at) => ({ row, cells: cards[at], reason: textsOf(cards[at], "reason").join("") }));
    this.grouped = this.turbines.length > Handout.MOST_UNGROUPED;
    this.groups = groupsOf(this.turbines, ({ row, reason }) => `${this.strategy[row]} ${this.grouped ? withoutFigures(reason) : reason}`);
    this.groups.sort(([one], [other]) => this.strategy[one.row] - this.strategy[other.row]);
    this.numbered = subject.kind !== "municipality" && this.turbines.length <= Handout.MOST_NUMBERED;
    this.groups.flat().forEach((turbine, at) => (turbine.number = at + 1));
    this.isWindArea = subject.kind === "wind-area";
    this.node = holding("article", "handout", this.header(), this.answers(), this.map(), this.tables(), this.reasons(), this.caveats(), this.sources());
  }

  header() {
    const { data, subject, words } = this;
    const { sample, study, alerts, areaOfTurbine, cut } = data.handouts;
    const within = new Set(subject.turbines.map((row) => data.areas.names[areaOfTurbine[row]]).filter(Boolean));
    const facts = {
      municipality: () => data.areas.keys[subject.row] && fill(words.key, { key: data.areas.keys[subject.row] }),
      farm: () => [...within].join(", "),
      "wind-area": () => data.plan.cards[subject.row].facts,
    }[subject.kind]();
    const trial = this.isWindArea ? words.ownRule : fill(words.trial, { distance: data.steps[this.slider].label, kind: data.handouts.layers[data.slid] ?? data.slid });
    return holding(
      "header",
      "",
      sample && element("p", sample, "sample"),
      element("p", `${words.kinds[subject.kind]} · ${study}`, "quiet"),
      element("h1", subject.name),
      facts && element("p", facts, "quiet"),
      this.slider > 0 && element("p", trial, "caveat trial"),
      subject.kind === "municipality" && cut[subject.row] && element("p", words.cut, "caveat"),
      ...alerts.map((text) => element("p", text, "caveat alert")),
    );
  }

  answers() {
    const { colours } = this.data;
    const [answers, explanation] = this.isWindArea ? this.answersOfWindArea() : this.answersOfRepowering();
    const boxes = answers.map(([question, figure, remark], at) => {
      const box = holding("p", "", element("span", question), element("strong", figure), element("span", remark, "quiet"));
      box.style.borderColor = [colours.buildable, this.isWindArea ? this.data.plan.colour : colours.new, colours.likely][at];
      return box;
    });
    // The first page may be passed on alone, so it tells what was not checked for any of the turbines.
    const unchecked = new Set(this.turbines.map(({ cells }) => cells["note.1"]));
    const caveats = [this.isWindArea ? this.data.plan.cards[this.subject.row].caveat : "", ...(unchecked.size === 1 ? unchecked : [])];
    this.toldAtTop = caveats;
    const caveat = caveats.join(" ").trim();
    return holding("section", "", holding("div", "answers", ...boxes), element("p", explanation, "quiet"), caveat && element("p", caveat, "caveat"));
  }

  answersOfRepowering() {
    const { data, subject, words } = this;
    const figure = (name) => subject.figures.figure(name, subject.row);
    const tenths = (name, decimals = 1) => number(figure(name) / 10, decimals);
    const year = `${data.years.at(-1)}`;
    const answers = [
      [data.words.buildable, `${tenths("buildable_mw")} MW`, words.buildable],
      [fill(words.paysBy, { year }), `${tenths("built_mw")} MW`, fill(data.steps[this.step].upperBound && figure("built") ? words.paysAtMost : words.pays, { n: figure("built") })],
      [fill(words.likelyBy, { year }), `${tenths("likely_new_mw")} MW`, fill(words.likely, { low: tenths("likely_new_mw_low", 0), high: tenths("likely_new_mw_high", 0) })],
    ];
    return [answers, subject.kind === "farm" ? words.three : `${words.three} ${words.acrossBorders}`];
  }

  answersOfWindArea() {
    const { data, subject, words } = this;
    const { further } = data.plan.cards[subject.row];
    const answers = further.map(([n, mw], at) => [[words.besides, words.ofThat][at], `${mw} MW`, fill(words.further, { n })]);
    return [[...answers, [data.words.likely, "–", words.noForecast]], words.twoOfArea];
  }

  map() {
    const { data, subject, words, step } = this;
    const { turbines, plan, handouts, colours } = data;
    const own = new Set(subject.turbines);
    const built = [...data.new.step.keys()].filter((row) => data.new.step[row] === step);
    const outline = ringsOf(this.isWindArea ? plan : handouts.outlines, subject.kind === "farm" ? -1 : subject.row);
    const successors = this.isWindArea ? [] : built.filter((row) => own.has(data.new.parent[row]));
    const middle = subject.kind === "municipality" ? pointsAt(data.areas, [subject.row]) : { x: [], y: [] };
    const map = new HandoutMap(this.atlas, boxAround(outline, middle, pointsAt(turbines, subject.turbines), pointsAt(data.new, successors)));
    const { pen } = map;
    const key = [];
    const explain = (seen, mark, label) => seen.length && key.push(holding("span", "", mark, label));

    if (plan) {
      const areas = pen.path(plan.rings);
      pen.fill(areas, plan.colour, 0.12);
      pen.stroke(areas, plan.colour, 1);
      explain([plan], swatch(plan.colour, "swatch zone"), words.kinds["wind-area"]);
    }
    pen.stroke(pen.path(outline), this.isWindArea ? plan.colour : "#1d2327", 2.2);
    if (this.isWindArea) {
      WindAreas.drawFurther(pen, plan, 0.8 * map.radius);
      const seen = map.letters.reserve(plan.turbines, [...plan.turbines.x.keys()], 0.8 * map.radius);
      explain(seen.filter((row) => plan.turbines.pays[row]), swatch(plan.colour, "swatch"), words.furtherPays);
      explain(seen.filter((row) => !plan.turbines.pays[row]), Object.assign(element("span", "", "swatch hollow"), { style: `color: ${plan.colour}` }), words.furtherFits);
    }
    // A farm's sheet shows its own new turbines alone, so that they can be counted.
    const shown = subject.kind === "farm" ? successors : built;
    explain(map.marks(data.new, shown, colours.new, { diamond: true, size: 1.8 }), swatch(colours.new, "diamond"), words.newPays);
    const others = [...turbines.x.keys()].filter((row) => !own.has(row));
    explain(map.marks(turbines, others, "#fff", { size: 0.7 }), swatch("#fff"), words.elsewhere);
    data.views.strategy.colours.forEach((colour, at) => {
      explain(map.marks(turbines, subject.turbines.filter((row) => this.strategy[row] === at), colour), swatch(colour), data.views.strategy.labels[at]);
    });
    for (const { kind, colour } of data.layers) explain([kind], swatch(colour, "swatch zone"), handouts.layers[kind]);

    this.label(map);
    const centre = fill(words.centre, { lat: number(map.centre.lat, 4), lon: number(map.centre.lng, 4) });
    return holding("figure", "", map.figure(subject.name), holding("figcaption", "quiet", ...key, centre));
  }

  // What is written first gets the best spots.
  label(map) {
    const { data, subject } = this;
    const { turbines, plan, phrases } = data;
    for (const { row, number: text } of this.numbered ? this.turbines : []) map.letters.beside(boxAround(pointsAt(turbines, [row])), `${text}`, 9, "600", "#1d2327");
    if (subject.kind === "municipality") {
      for (const rows of groupsOf(subject.turbines, (row) => turbines.farms[0][row])) {
        map.letters.beside(boxAround(pointsAt(turbines, rows)), phrases[turbines.farms[0][rows[0]]], 9.5, "600", "#1d2327");
      }
    }
    plan?.names.forEach((name, row) => map.pen.sees(map.pen.x(plan.x[row]), map.pen.y(plan.y[row]), 0) && map.letters.beside(boxAround(ringsOf(plan, row)), name, 9.5, "600", plan.colour));
    map.places(data, subject.kind !== "municipality");
  }

  tables() {
    const { data, subject } = this;
    const split = subject.turbines.length > 0 && strategyTable(data, subject.turbines, this.step);
    if (!this.isWindArea) return holding("section", "tables", split, holding("div", "", subject.figures.fleet(subject.row), this.gone()));
    const { head, lines } = data.plan.cards[subject.row];
    return holding("section", "tables", table(head, lines.map((cells) => ({ cells }))), split);
  }

  gone() {
    const { figures, row } = this.subject;
    const likely = (ending, decimals) => number(figures.figure(`likely_gone${ending}`, row) / 10, decimals);
    const values = { year: `${this.data.years.at(-1)}`, n: figures.figure("dismantled", row), likely: likely("", 1), low: likely("_low", 0), high: likely("_high", 0) };
    return element("p", fill(this.words.gone, values), "quiet");
  }

  reasons() {
    const { data, subject, words } = this;
    const items = this.groups.map((group) => {
      const [first, last] = [group[0], group.at(-1)];
      const who = group.length > 1 ? fill(words.suchAs, { n: group.length, id: first.cells.title }) : first.cells.title;
      const numbers = this.numbered ? `${[...new Set([first.number, last.number])].join("–")} · ` : "";
      return counted(group.length, swatch(data.views.strategy.colours[this.strategy[first.row]]), element("b", `${numbers}${who}: `), first.reason);
    });
    const marks = ({ cells }) => Object.keys(cells).filter((name) => /^rule\..*\.mark$/.test(name) && cells[name]);
    const blocking = this.turbines.flatMap((turbine) => marks(turbine).map((name) => turbine.cells[name.replace("mark", "0")]));
    const rules = groupsOf(blocking, (rule) => rule).map((same) => `${same[0]} (${number(same.length)})`);
    const ids = this.groups.flat().map(({ number: at, cells }) => holding("span", "", element("b", `${at} `), cells.title));
    return holding(
      "section",
      "reasons",
      element("h2", words.reasons),
      this.isWindArea && element("p", data.plan.cards[subject.row].reason, "reason"),
      rules.length > 0 && element("p", fill(words.blocked, { rules: rules.join(", ") })),
      this.grouped && element("p", words.alike, "quiet"),
      (this.reasonList = holding("ul", "", ...items)),
      (this.index = this.numbered && this.groups.length < ids.length && holding("div", "index", ...ids)),
    );
  }

  caveats() {
    const { words, turbines } = this;
    const { warnings, notes } = this.data.handouts;
    const all = turbines.flatMap(({ cells }) => textsOf(cells, "note").map((text) => ({ text, id: cells.title })));
    const own = groupsOf(all.filter(({ text }) => !this.toldAtTop.includes(text)), ({ text }) => withoutFigures(text));
    const line = (same) => {
      const [{ text, id }] = same;
      if (same.length === turbines.length && same.every((other) => other.text === text)) return text;
      return `${same.length > 1 ? fill(words.suchAs, { n: same.length, id }) : id}: ${text}`;
    };
    // An empty wind area has no turbine to tell what was left out.
    const general = turbines.length ? [] : [this.data.handouts.unassessed];
    this.ownNotes = holding("ul", "", ...[...general, ...own.map(line)].map((text) => counted(1, text)));
    const told = [...this.ownNotes.children].map((item) => item.textContent);
    this.studyNotes = holding("ul", "", ...[...warnings, ...notes].filter((text) => !told.includes(text)).map((text) => counted(1, text)));
    return holding("section", "caveats", element("h2", words.caveats), this.ownNotes, element("h3", words.wholeStudy), this.studyNotes);
  }

  sources() {
    const lines = this.data.handouts.sources.map((text) => element("li", text));
    const foot = element("p", `${this.words.kinds[this.subject.kind]}: ${this.subject.name} · ${this.data.handouts.study}`, "quiet");
    return holding("section", "sources", element("h2", this.words.sources), holding("ul", "", ...lines), foot);
  }

  // Leaves out the least important lines, and says so, until two pages hold the rest. The sheet must be in the document.
  fit() {
    const { node, words, reasonList, ownNotes, studyNotes } = this;
    const overflows = () => node.scrollWidth > 2.5 * node.clientWidth;
    const shorten = (list, least, sentence) => {
      while (list.children.length > least && overflows()) {
        const smallest = [...list.children].reduce((one, other) => (+other.dataset.count <= +one.dataset.count ? other : one));
        if (!list.nextElementSibling?.matches(".left-out")) list.after(element("p", "", "quiet left-out"));
        const rest = list.nextElementSibling;
        rest.dataset.count = +(rest.dataset.count ?? 0) + +smallest.dataset.count;
        rest.textContent = fill(sentence, { n: +rest.dataset.count });
        smallest.remove();
      }
    };
    node.classList.add("measured");
    shorten(ownNotes, 6, words.moreCaveats);
    shorten(reasonList, 12, words.otherReasons);
    shorten(studyNotes, this.data.handouts.warnings.length, words.moreCaveats);
    if (this.index && overflows()) this.index.remove();
    for (const least of [6, 0]) {
      shorten(reasonList, least, words.otherReasons);
      shorten(studyNotes, least, words.moreCaveats);
      shorten(ownNotes, least, words.moreCaveats);
    }
    node.classList.remove("measured");
  }
}

// Parts that are false or empty are left out.
function holding(tag, className, ...parts) {
  const result = element(tag, "", className);
  result.append(...parts.filter(Boolean));
  return result;
}

// A line of a list that stands for so many turbines or notes.
function counted(count, ...parts) {
  const item = holding("li", "", ...parts);
  item.dataset.count = count;
  return item;
}

// The largest group comes first.
function groupsOf(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    (groups.get(key) ?? groups.set(key, []).get(key)).push(item);
  }
  return [...groups.values()].sort((one, other) => other.length - one.length);
}

// "€46,000" and "€1.2 million" become the same, and so do "46.000 €" and "1,2 Mio. €".
function withoutFigures(text) {
  return text.replace(/\d[\d.,]*(\s(million|Mio\.))?/g, "#");
}
