
function namesUnder(cells, prefix) {
  return Object.keys(cells).filter((name) => name.startsWith(`${prefix}.`)).sort();
}

function textsOf(cells, prefix) {
  return namesUnder(cells, prefix).map((name) => cells[name]).filter(Boolean);
}

// Lays out the cells of report/card.py.
function card(cells) {
  const texts = (prefix) => textsOf(cells, prefix);

  function tableOf(prefix) {
    const row = (name) => ({
      cells: namesUnder(cells, name).filter((cell) => !cell.endsWith(".mark")).map((cell) => cells[cell]),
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
    const [cells] = await this.cellsOf([row], step);
    return card(cells);
  }

  // With the rows in rising order, each page is unpacked once.
  async cellsOf(rows, step) {
    const { cardsPerPage, steps } = this.data;
    const found = [];
    for (const row of rows) {
      const number = Math.floor(row / cardsPerPage);
      if (!this.pages.has(number)) this.pages = new Map([[number, unpack(this.scripts[number])]]);
      const page = await this.pages.get(number);
      found.push(this.cells(page, (step * page.title.length) / steps.length + (row % cardsPerPage)));
    }
    return found;
  }

  new(row) {
    return card(this.cells(this.data.new.cells, row));
  }

  cells(columns, at) {
    return Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, this.data.phrases[column[at]]]));
  }
}
