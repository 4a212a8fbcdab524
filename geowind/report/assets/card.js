
// Lays out the cells of report/card.py.
function card(cells) {
  const under = (prefix) => Object.keys(cells).filter((name) => name.startsWith(`${prefix}.`)).sort();
  const texts = (prefix) => under(prefix).map((name) => cells[name]).filter(Boolean);

  function tableOf(prefix) {
    const row = (name) => ({
      cells: under(name).filter((cell) => !cell.endsWith(".mark")).map((cell) => cells[cell]),
      marked: cells[`${name}.mark`],
    });
    const names = Object.keys(cells).filter((name) => name.startsWith(`${prefix}.`) && name.endsWith(".mark"));
    const rows = names.map((name) => row(name.slice(0, -".mark".length))).filter(({ cells }) => cells[0]);
    return rows.length ? Object.assign(table(row(`${prefix}.head`).cells, rows), { className: prefix }) : "";
  }

  const box = element("div", "", "turbine");
  box.append(
    element("h2", cells.title),
    element("p", texts("fact").map((text) => (text.length < 22 ? text.replaceAll(" ", "\u00a0") : text)).join(" · "), "quiet"),
    element("p", texts("reason").join(""), "reason"),
    tableOf("option"),
    texts("odds").length ? element("p", texts("odds").join(" "), "quiet") : "",
    tableOf("rule"),
    ...texts("note").map((text) => element("p", text, "quiet")),
  );
  return box;
}

class Cards {
  constructor(data) {
    Object.assign(this, { data, scripts: document.querySelectorAll("script.cards"), pages: new Map() });
  }

  async old(row, step) {
    const { cardsPerPage, steps } = this.data;
    const number = Math.floor(row / cardsPerPage);
    if (!this.pages.has(number)) this.pages = new Map([[number, unpack(this.scripts[number])]]);
    const page = await this.pages.get(number);
    return this.laidOut(page, (step * page.title.length) / steps.length + (row % cardsPerPage));
  }

  new(row) {
    return this.laidOut(this.data.new.cells, row);
  }

  laidOut(columns, at) {
    return card(Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, this.data.phrases[column[at]]])));
  }
}
