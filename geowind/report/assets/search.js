
// Finds turbines by id, and wind areas, farms and municipalities by name. `go` gets the points and rows of what the reader picks.
function offerSearch({ turbines, areas, plan, phrases, words }, go) {
  const [input, list] = [$("search"), $("found")];
  let entries;

  function index() {
    const farms = new Map();
    turbines.id.forEach((_, row) => {
      for (const farm of new Set(turbines.farms.map((names) => names[row]))) {
        if (farm) (farms.get(farm) ?? farms.set(farm, []).get(farm)).push(row);
      }
    });
    return [
      ...(plan?.names ?? []).map((name, row) => ({ name, points: plan, rows: [row], note: plan.word })),
      ...[...farms].map(([name, rows]) => ({ name: phrases[name], rows, note: rows.length > 1 ? fill(words.farm, { n: rows.length }) : "" })),
      ...Array.from(turbines.id, (id, row) => ({ name: phrases[id], rows: [row], note: "" })),
      ...areas.names.map((name, row) => ({ name, points: areas, rows: [row], note: words.area })),
    ].map((entry) => ({ ...entry, key: entry.name.toLowerCase() }));
  }

  function choice({ name, points = turbines, rows, note }) {
    const button = element("button", name);
    button.append(element("span", ` ${note}`, "quiet"));
    button.addEventListener("click", () => {
      input.value = name;
      list.replaceChildren();
      go(points, rows);
    });
    return button;
  }

  input.addEventListener("input", () => {
    const wanted = input.value.trim().toLowerCase();
    const found = wanted ? (entries ??= index()).filter(({ key }) => key.includes(wanted)) : [];
    const best = [...found.filter(({ key }) => key === wanted), ...found.filter(({ key }) => key !== wanted)].slice(0, 8);
    list.replaceChildren(...(wanted && !best.length ? [element("p", words.nothingFound, "quiet")] : best.map(choice)));
    if (found.length > best.length) list.append(element("p", fill(words.more, { n: found.length - best.length }), "quiet"));
  });
  input.addEventListener("keydown", ({ key }) => {
    if (key === "Enter") list.querySelector("button")?.click();
    if (key === "ArrowDown") list.querySelector("button")?.focus();
    if (key === "Escape") list.replaceChildren();
  });
}
