
// The sheets under the turbines: exclusion zones, open land, and the settlement distance of the slider.
function offerZones(atlas, data, currentStep) {
  const boxes = [...document.querySelectorAll("[data-zone]")];
  const colourOf = (kind) => data.layers.find((layer) => layer.kind === kind)?.colour ?? data.colours.outsideWindAreas;

  const zones = new Sheet(
    (pen) => {
      for (const { checked, dataset } of boxes) {
        if (checked && dataset.zone !== data.slid) pen.fill(pen.path(data.overlays[`zone ${dataset.zone}`].areas), colourOf(dataset.zone), 0.22);
      }
    },
    { level: 2 },
  ).addTo(atlas.map);

  // Along the slider, a wide pen around the settlements stands in for their zone.
  const slid = new Sheet(
    (pen) => {
      if (!boxes.some(({ checked, dataset }) => checked && dataset.zone === data.slid)) return;
      const [{ metres }, colour] = [currentStep(), colourOf(data.slid)];
      const own = data.overlays[`zone ${data.slid}`];
      if (metres === null) return own && pen.fill(pen.path(own.areas), colour);
      if (pen.zoom < 8.5 && atlas.crowded) return;
      const [layer, reach] = [data.layers.find(({ kind }) => kind === data.slid), metres * pen.perMetre];
      if (data.region.areas.lengths.length) pen.context.clip(pen.path(data.region.areas));
      for (const runs of [layer.areas, layer.lines, layer.dots]) {
        const path = pen.path(runs, { reach: reach + 3, finest: Math.max(reach / 12, 1) });
        pen.stroke(path, colour, 2 * reach);
        if (runs === layer.areas) pen.fill(path, colour);
      }
    },
    { level: 3, opacity: 0.17 },
  ).addTo(atlas.map);

  const land = new Sheet(
    (pen) => currentStep().metres === null && pen.fill(pen.path(data.overlays.land.areas), data.colours.land, 0.6),
    { level: 4 },
  );
  atlas.switchable(land, $("land"));
  for (const box of boxes) box.addEventListener("change", () => (box.dataset.zone === data.slid ? slid : zones).redraw());

  return () => {
    const { metres, label } = currentStep();
    $("land").disabled = metres !== null;
    const distance = $("slid-distance");
    if (distance) distance.textContent = metres === null ? distance.dataset.own : label;
    slid.redraw();
    land.redraw();
  };
}

// Each municipality's capacity: a ring for today, a disc for the horizon.
class Totals {
  constructor(atlas, data, currentNumber) {
    Object.assign(this, { atlas, data, rows: [...data.areas.names.keys()], figures: new Figures(data, data.areas, currentNumber) });
    this.most = Math.max(...["mw_before", "mw_after"].map((name) => data.areas[name].reduce((a, b) => Math.max(a, b), 1)));
    this.sheet = new Sheet((pen) => this.draw(pen), { level: 6 });
    if ($("totals")) atlas.switchable(this.sheet, $("totals"));
  }

  figure = (name, row) => this.figures.figure(name, row);

  radius(name, row) {
    const widest = Math.min(Math.max(2 ** (this.atlas.map.getZoom() - 4.5), 10), 46);
    return widest * Math.sqrt(this.figure(name, row) / this.most);
  }

  draw(pen) {
    const { areas, colours } = this.data;
    for (const row of this.rows) {
      const [x, y] = [pen.x(areas.x[row]), pen.y(areas.y[row])];
      if (!pen.sees(x, y, 50)) continue;
      const [before, after] = ["mw_before", "mw_after"].map((name) => {
        const path = new Path2D();
        path.arc(x, y, this.radius(name, row), 0, 2 * Math.PI);
        return path;
      });
      pen.fill(after, colours.new, 0.35);
      pen.stroke(before, "#1d2327", 1, 0.8);
    }
  }

  at(event) {
    const { map } = this.atlas;
    if (!map.hasLayer(this.sheet)) return -1;
    const [{ areas }, mouse] = [this.data, map.project(event.latlng, DATA_ZOOM)];
    const pixels = (row) => 2 ** (map.getZoom() - DATA_ZOOM) * Math.hypot(areas.x[row] - mouse.x, areas.y[row] - mouse.y);
    const hit = this.rows.filter((row) => pixels(row) < 46 && pixels(row) < Math.max(this.radius("mw_before", row), this.radius("mw_after", row), 6));
    return hit.sort((a, b) => pixels(a) - pixels(b))[0] ?? -1;
  }
}

// The figures of the municipalities or of the farms, at the slider's step.
class Figures {
  constructor(data, columns, currentNumber) {
    Object.assign(this, { data, columns, currentNumber });
  }

  figure = (name, row) => this.columns[name][this.currentNumber() * this.columns.names.length + row];

  card({ name, row, turbines }) {
    const box = element("div", "", "turbine");
    box.append(element("h2", name), this.answers(row), this.fleet(row), turbines.length ? strategyTable(this.data, turbines, this.currentNumber()) : "");
    return box;
  }

  fleet(row) {
    const { words, years } = this.data;
    const rows = ["turbines", "mw", "gwh"].map((name, at) => {
      const shown = (figure) => (at ? number(figure / 10, 1) : number(figure));
      return { cells: [words.areaRows[at], ...["before", "after"].map((when) => shown(this.figure(`${name}_${when}`, row)))] };
    });
    return table([words.asPays, words.today, `${years.at(-1)}`], rows);
  }

  answers(row) {
    const { words, years } = this.data;
    const tenths = (name, decimals = 1) => number(this.figure(name, row) / 10, decimals);
    const span = (name) => fill(words.span, { low: tenths(`${name}_low`, 0), high: tenths(`${name}_high`, 0) });
    const rows = [
      [words.buildable, tenths("buildable_mw"), ""],
      [words.pays, tenths("built_mw"), number(this.figure("dismantled", row))],
      [words.likely, tenths("likely_new_mw"), tenths("likely_gone")],
      [words.inEightOfTen, span("likely_new_mw"), span("likely_gone")],
    ];
    const result = table([fill(words.by, { year: `${years.at(-1)}` }), words.newMw, words.gone], rows.map((cells) => ({ cells })));
    result.rows[rows.length].className = "quiet";
    return result;
  }
}

// Some of today's turbines by their best strategy at a step. A strategy that none of them has is left out.
function strategyTable({ turbines, columns, views, words }, rows, step) {
  const { labels, colours } = views.strategy;
  const groups = labels.map((_, strategy) => ({ strategy, own: rows.filter((row) => columns.strategy[step * turbines.x.length + row] === strategy) }));
  const shown = groups.filter(({ own }) => own.length);
  const mw = (own) => number(own.reduce((sum, row) => sum + turbines.ratedKw[row], 0) / 1000, 1);
  const result = table(words.strategyHead, shown.map(({ strategy, own }) => ({ cells: [labels[strategy], number(own.length), mw(own)] })));
  shown.forEach(({ strategy }, at) => result.tBodies[0].rows[at].cells[0].prepend(swatch(colours[strategy])));
  return Object.assign(result, { className: "strategies" });
}
