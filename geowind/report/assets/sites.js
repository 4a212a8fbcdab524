withMap(({ data, dot }) => {
  function popup(site) {
    const box = element("div", "", "turbine");
    box.append(element("h2", data.ids[site]), table([], data.views.map((view) => ({ cells: [view.label, view.texts[site]] }))));
    return box;
  }
  const dots = data.positions.map((position, site) => dot(position, "#fff", () => popup(site)));

  function show(view) {
    dots.forEach((marker, site) => marker.setStyle({ fillColor: view.colours[view.shades[site]], weight: 0.3 }));
    const [low, bar, high] = document.getElementById("scale").children;
    [low.textContent, high.textContent] = view.ends;
    bar.style.background = `linear-gradient(to right, ${view.colours.join(", ")})`;
  }
  for (const radio of document.getElementsByName("view")) {
    radio.addEventListener("change", () => show(data.views[radio.value]));
    if (radio.checked) show(data.views[radio.value]);
  }
});
