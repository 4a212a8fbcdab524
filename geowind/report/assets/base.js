// What both maps share. Users' text reaches the page through textContent only.
"use strict";

function element(tag, text, className) {
  return Object.assign(document.createElement(tag), { textContent: text ?? "", className: className ?? "" });
}

function table(headers, rows) {
  const result = element("table");
  if (headers.length) result.createTHead().insertRow().append(...headers.map((text) => element("th", text)));
  const body = result.createTBody();
  for (const { cells, marked } of rows) {
    body.insertRow().append(...cells.map((text) => element("td", text, marked ? "marked" : "")));
  }
  return result;
}

// Runs `draw` once Folium has made the map, with the region, scale bar and optional tiles in place.
function withMap(draw) {
  document.addEventListener("DOMContentLoaded", () => {
    const data = JSON.parse(document.getElementById("data").textContent);
    const map = window[data.map];
    map.fitBounds(data.bounds, { padding: [25, 25], maxZoom: 14, animate: false });
    L.control.scale({ imperial: false }).addTo(map);

    // Areas lie in a pane of their own, so that switching one on never covers the points.
    map.createPane("areas").style.zIndex = 300;
    const areas = { renderer: L.canvas({ pane: "areas" }), interactive: false };
    if (data.region) {
      const style = { color: "#333", weight: 1.5, dashArray: "5 4", fill: false };
      L.geoJSON(data.region, { ...areas, style }).addTo(map);
    }

    function switchable(layer, checkbox) {
      const follow = () => (checkbox.checked ? layer.addTo(map) : layer.remove());
      checkbox.addEventListener("change", follow);
      follow();
    }
    const tiles = L.tileLayer(
      "https://sgx.geodatenzentrum.de/wmts_topplus_open/tile/1.0.0/web_grau/default/WEBMERCATOR/{z}/{y}/{x}.png",
      { attribution: "© BKG, TopPlusOpen, dl-de/by-2-0", opacity: 0.7 },
    );
    switchable(tiles, document.getElementById("tiles"));

    const renderer = L.canvas({ tolerance: 3 });
    const radius = () => Math.min(Math.max(map.getZoom() - 6.5, 2), 8);
    const dots = [];
    function dot(position, fillColor, popup, scale = 1) {
      const style = { renderer, scale, radius: scale * radius(), color: "#222", weight: 0.7, fillColor, fillOpacity: 1 };
      const size = { minWidth: 290, maxWidth: 360, autoPanPaddingTopLeft: [55, 10], maxHeight: Math.max(map.getSize().y - 110, 150) };
      dots.push(L.circleMarker(position, style).bindPopup(popup, size).addTo(map));
      return dots.at(-1);
    }
    map.on("zoomend", () => dots.forEach((marker) => marker.setRadius(marker.options.scale * radius())));

    draw({ data, map, areas, switchable, dot });
    document.body.dataset.ready = "true";
  });
}
