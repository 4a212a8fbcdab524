
// Draws what Python decided.
withMap((atlas, data) => {
  const count = data.turbines.x.length;
  const everyone = [...Array(count).keys()];
  const state = { step: 0, view: null, rows: everyone, built: [], open: null };
  const column = (name) => data.columns[name].subarray(state.step * count, (state.step + 1) * count);
  const strategyBoxes = [...document.querySelectorAll("#legend input")];
  const cards = new Cards(data);
  atlas.crowded = count > 2000;

  const followZones = offerZones(atlas, data, () => data.steps[state.step]);
  const totals = new Totals(atlas, data, () => state.step);
  const homes = data.homes && new Homes(atlas, data, () => state.step);
  const windAreas = data.plan && new WindAreas(atlas, data, () => state.step);
  const handouts = new Handouts(atlas, data, cards, () => state.step);
  const marks = new Sheet(drawTurbines, { level: 7 });
  const followSlider = offerSlider(data, (step) => step !== state.step && showStep(step));

  function drawTurbines(pen) {
    const { radius } = atlas;
    const ties = new Path2D();
    for (const row of radius > 3.5 ? state.built : []) {
      const parent = data.new.parent[row];
      ties.moveTo(pen.x(data.new.x[row]), pen.y(data.new.y[row]));
      ties.lineTo(pen.x(data.turbines.x[parent]), pen.y(data.turbines.y[parent]));
    }
    pen.stroke(ties, data.colours.new, 1.2);
    // A new turbine on an old one's spot shows around it. The first classes matter most, and are drawn last.
    if (radius >= 2) pen.marks(data.new, state.built, data.colours.new, 1.5 * radius, true);
    const groups = state.view.colours.map(() => []);
    for (const row of state.rows) groups[state.view.classes[row]].push(row);
    for (const at of [...groups.keys()].reverse()) pen.marks(data.turbines, groups[at], state.view.colours[at], radius);
  }

  function showTurbines() {
    const chosen = document.querySelector("[name=view]:checked");
    state.view = typedView(data, column, state.step) ?? { ...data.views[chosen.value], classes: column(chosen.value) };
    $("views").classList.toggle("idle", state.view.answer !== undefined);
    const [strategy, gone, built] = ["strategy", "dismantling", "repowering"].map(column);
    const year = +$("year").value;
    const wanted = strategyBoxes.map((box) => box.checked);
    const passes = (row, years = built) => wanted[strategy[row]] && (!year || years[row] === year);
    state.rows = everyone.filter((row) => passes(row, gone));
    state.built = [];
    if ($("new").checked) data.new.step.forEach((step, row) => step === state.step && passes(data.new.parent[row]) && state.built.push(row));
    showKey();
    marks.redraw();
  }

  function showKey() {
    const { title, labels, colours, classes } = state.view;
    const counts = labels.map(() => 0);
    for (const row of state.rows) counts[classes[row]]++;
    const line = (mark, label, size) => {
      const item = element("li");
      item.append(mark, element("span", label), element("span", number(size), "quiet"));
      return item;
    };
    const lines = labels.flatMap((label, at) => (counts[at] ? [line(swatch(colours[at]), label, counts[at])] : []));
    if (state.built.length) lines.push(line(swatch(data.colours.new, "diamond"), data.words.newTurbine, state.built.length));
    // The panel's table is the key to the strategies, as long as all of them are shown.
    $("key").hidden = title === data.views.strategy.title && state.rows.length === count;
    $("key-title").textContent = title;
    $("key-lines").replaceChildren(...lines);
    $("key-filter").textContent = state.rows.length < count ? fill(data.words.showing, { some: state.rows.length, all: count }) : "";
  }

  function showStep(at) {
    const step = data.steps[(state.step = at)];
    for (const name of ["headline", "likely", "unchecked"]) $(name).textContent = step[name];
    document.querySelectorAll("#answers p").forEach(({ children }, answer) => {
      step.answers[answer].forEach((text, part) => (children[part].textContent = text));
    });
    for (const name of ["new", "gone"]) $(`course-${name}`).replaceChildren(courseChart(data, step, name));
    $("open-land").textContent = step.openLand;
    for (const remark of ["trial", "basis-trial", "land-own", "own-notes"]) $(remark).hidden = at === 0;
    $("trial-distance").textContent = step.label;
    $("span").textContent = step.span && `(${step.span})`;
    document.querySelectorAll("#legend tbody tr").forEach(({ cells }, strategy) => {
      [cells[1].textContent, cells[2].textContent] = step.strategies[strategy];
    });
    $("capacity").replaceChildren(yearChart(data, step, "rated_mw", "new_mw"));
    $("energy").replaceChildren(yearChart(data, step, "net_gwh", "new_gwh"));
    followSlider(at);
    followZones();
    totals.sheet.redraw();
    homes?.follow();
    windAreas?.sheet.redraw();
    if (windAreas) $("plan-own").hidden = at === 0;
    showTurbines();
    refreshPopup();
  }

  // `content` is asked again at each step; without a content for the step, the popup closes.
  // While it is open, printing gives the sheet of its `subject`.
  async function open(points, row, card, subject = null, label = undefined) {
    const content = async () => {
      const box = await card();
      return box && subject ? handouts.offered(box, subject, label) : box;
    };
    state.open = { popup: atlas.popup(atlas.position(points, row), await content()), content, subject };
    handouts.select(subject);
  }

  async function refreshPopup() {
    const { popup, content, subject } = state.open ?? {};
    if (popup?.isOpen()) handouts.select(subject);
    const box = popup?.isOpen() && (await content());
    if (box) popup.setContent(box);
    else popup?.close();
  }

  const { openFarm } = data.handouts.words;
  const openOld = (row) => open(data.turbines, row, () => cards.old(row, state.step), handouts.farmOf(row), openFarm);
  const openNew = (row) => open(data.new, row, () => data.new.step[row] === state.step && cards.new(row), handouts.farmOf(data.new.parent[row]), openFarm);
  const openWindArea = (row) => open(data.plan, row, () => windAreas.card(row), handouts.subject("wind-area", row));
  const openTotals = (points, row, subject) => open(points, row, () => subject.figures.card(subject), subject);
  const openMunicipality = (row) => openTotals(data.areas, row, handouts.subject("municipality", row));
  atlas.map.on("popupclose", () => handouts.select(null));
  atlas.clickable((event) => {
    // From afar, turbines cover their wind area, and it is the area that the reader can aim at.
    const windArea = windAreas?.at(event) ?? -1;
    if (windArea >= 0 && atlas.map.getZoom() < WindAreas.LEAST_ZOOM && totals.at(event) < 0) return () => openWindArea(windArea);
    const [old, built] = [atlas.nearest(event, data.turbines, state.rows), atlas.nearest(event, data.new, atlas.radius < 2 ? [] : state.built)];
    const onOld = old.row >= 0 && (old.pixels <= atlas.radius || old.pixels + 0.1 < built.pixels);
    if (onOld) return () => openOld(old.row);
    if (built.row >= 0) return () => openNew(built.row);
    const area = totals.at(event);
    if (area >= 0) return () => openMunicipality(area);
    const home = homes?.at(event);
    if (home?.row >= 0 && home.pixels < old.pixels) return () => open(data.homes, home.row, () => homes.card(home.row));
    if (old.row >= 0) return () => openOld(old.row);
    return windArea >= 0 ? () => openWindArea(windArea) : null;
  });

  offerSearch(data, (points, rows) => {
    atlas.map.closePopup();
    const around = points === data.areas ? handouts.subject("municipality", rows[0]).turbines.map((row) => atlas.position(data.turbines, row)) : [];
    atlas.fit(points === data.plan ? windAreas.corners(rows[0]) : [...around, ...rows.map((row) => atlas.position(points, row))], 80);
    if (points === data.plan) openWindArea(rows[0]);
    else if (points === data.areas) openMunicipality(rows[0]);
    else if (rows.length === 1) openOld(rows[0]);
    else if (rows.every((row) => points.farms[0][row] === points.farms[0][rows[0]])) {
      const northernmost = rows.reduce((one, other) => (points.y[other] < points.y[one] ? other : one));
      openTotals(points, northernmost, handouts.farmOf(northernmost));
    }
  });
  addEventListener("keydown", ({ key }) => key === "Escape" && !handouts.asked() && atlas.map.closePopup());

  for (const control of [...strategyBoxes, $("year"), $("new"), $("kind"), $("metres")]) control?.addEventListener("input", showTurbines);
  for (const radio of document.getElementsByName("view")) {
    radio.addEventListener("click", () => {
      if ($("metres")) $("metres").value = "";
      showTurbines();
    });
  }
  const key = L.control({ position: "topright" });
  key.onAdd = () => $("key");
  L.DomEvent.disableClickPropagation(key.addTo(atlas.map).getContainer());

  showStep(0);
  marks.addTo(atlas.map);
  handouts.follow();
  // Leaflet's controls lie above its popups, and would hide them on a narrow map.
  atlas.map.on("popupopen popupclose", ({ type }) => document.body.classList.toggle("reading", type === "popupopen" && !atlas.wide));
});
