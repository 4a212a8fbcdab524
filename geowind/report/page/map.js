// Draws what Python decided. Users' text reaches the page through textContent only.
document.addEventListener("DOMContentLoaded", () => {
  "use strict";
  const data = JSON.parse(document.getElementById("data").textContent);
  const map = window[data.map];
  const turbines = data.turbines.data.map((row) =>
    Object.fromEntries(data.turbines.columns.map((name, column) => [name, row[column]])),
  );
  const number = (value, digits = 0) => value.toLocaleString("en-GB", { maximumFractionDigits: digits });
  const euros = new Intl.NumberFormat("en-GB", { style: "currency", currency: "EUR", maximumSignificantDigits: 3 });
  const kindsIn = (text) => (text ? text.split(";") : []);

  function element(tag, text, className) {
    return Object.assign(document.createElement(tag), { textContent: text ?? "", className: className ?? "" });
  }

  function table(headers, rows) {
    const result = element("table");
    result.createTHead().insertRow().append(...headers.map((text) => element("th", text)));
    const body = result.createTBody();
    for (const { cells, marked } of rows) {
      body.insertRow().append(...cells.map((text) => element("td", text, marked ? "marked" : "")));
    }
    return result;
  }

  function options(turbine) {
    const funded = turbine.strategy === "funded";
    const rows = ["shut_down", "extend", "repower", "extend_then_repower"]
      .map((option) => ({ name: funded && option === "shut_down" ? "funded" : option, value: turbine[`value_${option}_eur`] }))
      .filter(({ value }) => value !== null)
      .map(({ name, value }) => ({ cells: [data.labels[name], euros.format(value)], marked: name === turbine.strategy }));
    return table(["Option", "Value after tax"], rows);
  }

  function distances(turbine) {
    const rows = Object.entries(data.kinds)
      .map(([kind, { label }]) => ({ kind, label, metres: turbine[`distance_${kind}_m`] }))
      .filter(({ kind, metres }) => typeof metres === "number" && !kindsIn(turbine.unchecked).includes(kind))
      .map(({ kind, label, metres }) => {
        const marked = kindsIn(turbine.blocked_by).includes(kind);
        const distance = metres === 0 ? "inside" : `${number(Math.floor(metres))} m`;
        return { cells: [marked ? `${label}: blocks a new turbine` : label, distance], marked };
      });
    return rows.length ? table(["Rule checked", "Distance"], rows) : "";
  }

  function popup(turbine) {
    const facts = [
      turbine.farm,
      turbine.model,
      `${number(turbine.rated_kw)} kW`,
      turbine.commissioned && `built ${turbine.commissioned.slice(0, 4)}`,
      `${number(turbine.wind_speed_ms, 1)} m/s at ${number(turbine.hub_height_m)} m`,
      `${number(turbine.net_mwh)} MWh a year`,
    ];
    const unchecked = kindsIn(turbine.unchecked).map((kind) => data.kinds[kind].label.toLowerCase());
    const box = element("div", "", "turbine");
    box.append(
      element("h2", turbine.id),
      element("p", facts.filter(Boolean).join(" · "), "quiet"),
      element("p", turbine.reason, "reason"),
      options(turbine),
      distances(turbine),
      unchecked.length ? element("p", `Not checked: ${unchecked.join(", ")}.`, "quiet") : "",
      element("p", `Not assessed: ${kindsIn(turbine.not_assessed).join(", ")}.`, "quiet"),
      turbine.flags ? element("p", `Note: ${turbine.flags}.`, "quiet") : "",
    );
    return box;
  }

  function switchable(layer, checkbox) {
    const follow = () => (checkbox.checked ? layer.addTo(map) : layer.remove());
    checkbox.addEventListener("change", follow);
    follow();
  }

  const bounds = L.latLngBounds(turbines.map((turbine) => [turbine.lat, turbine.lon]));
  if (data.region) bounds.extend(L.geoJSON(data.region).getBounds());
  map.fitBounds(bounds, { padding: [25, 25], maxZoom: 14, animate: false });
  L.control.scale({ imperial: false }).addTo(map);

  // Areas lie in a pane of their own, so that switching one on never covers the turbines.
  map.createPane("areas").style.zIndex = 300;
  const areas = { renderer: L.canvas({ pane: "areas" }), interactive: false };
  for (const checkbox of document.querySelectorAll("[data-zone]")) {
    const style = { stroke: false, fillColor: data.kinds[checkbox.dataset.zone].colour, fillOpacity: 0.33 };
    switchable(L.geoJSON(data.zones[checkbox.dataset.zone], { ...areas, style }), checkbox);
  }
  if (data.region) {
    L.geoJSON(data.region, { ...areas, style: { color: "#333", weight: 1.5, dashArray: "5 4", fill: false } }).addTo(map);
  }
  const tiles = "https://sgx.geodatenzentrum.de/wmts_topplus_open/tile/1.0.0/web_grau/default/WEBMERCATOR/{z}/{y}/{x}.png";
  switchable(L.tileLayer(tiles, { attribution: "© BKG, TopPlusOpen, dl-de/by-2-0", opacity: 0.7 }), document.getElementById("tiles"));

  // Funded turbines need no decision, so the others are drawn over them.
  const renderer = L.canvas({ tolerance: 3 });
  const radius = () => Math.min(Math.max(map.getZoom() - 6.5, 2), 8);
  const markers = turbines
    .sort((a, b) => (b.strategy === "funded") - (a.strategy === "funded"))
    .map((turbine) =>
      L.circleMarker([turbine.lat, turbine.lon], {
        renderer,
        radius: radius(),
        color: "#222",
        weight: 0.7,
        fillColor: data.colours[turbine.strategy],
        fillOpacity: 1,
      })
        .bindPopup(() => popup(turbine), { minWidth: 270, maxWidth: 320, maxHeight: Math.max(map.getSize().y - 110, 150) })
        .addTo(map),
    );
  map.on("zoomend", () => markers.forEach((marker) => marker.setRadius(radius())));
  document.body.dataset.ready = "true";
});
