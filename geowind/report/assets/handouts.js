
// Which sheets there are, and which of them the address or the open popup asks for. The data come from report/handouts.py.
class Handouts {
  // Each holds a picture, and more would take the browser minutes.
  static MOST_AT_ONCE = 250;
  // Dragging the slider must not lay out a sheet at every step.
  static DELAY_MS = 200;

  constructor(atlas, data, cards, currentNumber) {
    Object.assign(this, { atlas, data, cards, currentNumber, selected: null, turn: 0 });
    const { areas, farms, plan, turbines, phrases, handouts } = data;
    const farmRows = new Map(Array.from(farms.names, (name, row) => [name, row]));
    const farmNames = Array.from(farms.names, (name) => phrases[name]);
    this.kinds = {
      municipality: { names: areas.names, keys: areas.keys, ofTurbine: handouts.areaOfTurbine, figures: new Figures(data, areas, currentNumber) },
      farm: { names: farmNames, ofTurbine: turbines.farms[0].map((name) => farmRows.get(name)), figures: new Figures(data, farms, currentNumber) },
      "wind-area": { names: plan?.names ?? [], ofTurbine: plan?.areaOfTurbine },
    };
    for (const link of document.querySelectorAll("[data-sheets]")) {
      const count = this.kinds[link.dataset.sheets].names.length;
      link.append(` (${number(count)})`);
      link.hidden = !count || count > Handouts.MOST_AT_ONCE;
      link.addEventListener("click", () => (location.hash = `sheet=${link.dataset.sheets}`));
    }
    $("handout-print").addEventListener("click", () => print());
    $("handout-close").addEventListener("click", () => (location.hash = ""));
    addEventListener("keyup", ({ key }) => key === "Escape" && this.asked() && (location.hash = ""));
    addEventListener("hashchange", () => this.follow());
  }

  subject(kind, row) {
    const { names, ofTurbine, figures } = this.kinds[kind];
    return { kind, row, name: names[row], figures, turbines: [...ofTurbine.keys()].filter((turbine) => ofTurbine[turbine] === row) };
  }

  farmOf(turbine) {
    return this.subject("farm", this.kinds.farm.ofTurbine[turbine]);
  }

  // The popup's content, with the button that opens the sheet.
  offered(content, { kind, row, name }, label = this.data.handouts.words.open) {
    const button = element("button", label, "open-handout");
    button.addEventListener("click", () => {
      const { keys, names } = this.kinds[kind];
      const namesakes = names.filter((other) => other === name).length > 1;
      location.hash = `sheet=${kind}:${encodeURIComponent((namesakes && keys?.[row]) || name)}`;
    });
    return holding("div", "", content, button);
  }

  select(subject) {
    this.selected = subject;
    if (!this.asked()) this.follow(Handouts.DELAY_MS);
  }

  // The kind and the rows that the address names: "#sheet=farm:NAME", or "#sheet=farm" for all. Else null.
  asked() {
    const [, kind, name] = location.hash.match(/^#sheet=([^:]*)(?::(.*))?$/) ?? [];
    if (kind === undefined) return null;
    const { names = [], keys } = Object.hasOwn(this.kinds, kind) ? this.kinds[kind] : {};
    const wanted = new URLSearchParams(`name=${name?.replaceAll("+", "%2B").replaceAll("&", "%26")}`).get("name");
    const exact = [...names.keys()].filter((row) => name === undefined || names[row] === wanted || (wanted && keys?.[row] === wanted));
    const rows = exact.length ? exact : [...names.keys()].filter((row) => names[row].toLowerCase() === wanted.toLowerCase());
    return { kind, rows: rows.sort((one, other) => names[one].localeCompare(names[other], this.data.language, { numeric: true })) };
  }

  // The selected sheet is laid out unseen and ahead of time, as the browser's print command waits for nothing.
  async follow(delayMs = 0) {
    const [turn, asked, pages] = [++this.turn, this.asked(), $("handout-pages")];
    const { words } = this.data.handouts;
    const tooMany = asked?.rows.length > Handouts.MOST_AT_ONCE;
    this.ready(false);
    pages.replaceChildren();
    document.documentElement.classList.toggle("handout-open", Boolean(asked));
    $("handout-message").textContent = tooMany ? fill(words.tooMany, { n: Handouts.MOST_AT_ONCE }) : asked?.rows.length === 0 ? words.unknown : "";
    if (asked) $("handouts").focus();
    const subjects = asked ? asked.rows.slice(0, tooMany ? 0 : undefined).map((row) => this.subject(asked.kind, row)) : [this.selected].filter(Boolean);
    for (const subject of subjects) {
      await new Promise((resume) => setTimeout(resume, delayMs));
      if (turn !== this.turn) return;
      const slider = this.currentNumber();
      const step = subject.kind === "wind-area" ? 0 : slider;
      const cards = await this.cards.cellsOf(subject.turbines, step);
      if (turn !== this.turn) return;
      const handout = new Handout(this.atlas, this.data, subject, cards, step, slider);
      pages.append(handout.node);
      handout.fit();
    }
    await Promise.allSettled([...pages.querySelectorAll("img")].map((picture) => picture.complete || picture.decode()));
    if (turn === this.turn) this.ready(subjects.length > 0);
  }

  ready(is) {
    document.documentElement.classList.toggle("handout-ready", is);
    $("portrait").media = is ? "all" : "not all";
    $("handout-print").disabled = !is;
  }
}
