
// Runs `draw` once Folium has made the map, with the base map, scale bar and optional tiles in place.
function withMap(draw) {
  document.addEventListener("DOMContentLoaded", async () => {
    const data = await unpack($("data"));
    const map = window[data.map];
    document.documentElement.lang = data.language;
    await draw(new Atlas(map, data), data);
    $("loading").remove();
    document.body.dataset.ready = "true";
  });
}

// What every map of geowind can do.
class Atlas {
  constructor(map, data) {
    Object.assign(this, { map, data });
    this.fit(data.bounds);
    map.attributionControl.setPrefix("Leaflet");
    if ($("thinned")) map.attributionControl.addAttribution($("thinned").innerHTML);
    L.control.scale({ imperial: false }).addTo(map);
    const land = new Sheet((pen) => this.drawLand(pen), { level: 1 }).addTo(map);
    const tiles = L.tileLayer(
      "https://sgx.geodatenzentrum.de/wmts_topplus_open/tile/1.0.0/web_grau/default/WEBMERCATOR/{z}/{y}/{x}.png",
      { attribution: "© BKG, TopPlusOpen, dl-de/by-2-0" },
    );
    // The tiles lie over our own base map, which so shows through wherever they fail to come.
    map.createPane("land").style.zIndex = 150;
    map.getPane("land").append(land.canvas);
    this.switchable(tiles, $("tiles"));
    const drawBordersAndPlaces = (pen) => {
      this.drawBorders(pen);
      this.drawPlaces(pen);
    };
    new Sheet(drawBordersAndPlaces, { level: 5 }).addTo(map);
    new ResizeObserver(() => map.invalidateSize({ animate: false })).observe(map.getContainer());
    this.followPrinting();
  }

  fit(bounds, padding = 24) {
    this.map.fitBounds(bounds, { padding: [padding, padding], maxZoom: 14, animate: false });
  }

  switchable(layer, checkbox) {
    const follow = () => (checkbox.checked ? layer.addTo(this.map) : layer.remove());
    checkbox.addEventListener("change", follow);
    follow();
    return layer;
  }

  position = (points, row) => this.map.unproject([points.x[row], points.y[row]], DATA_ZOOM);

  // The marks grow as the map is zoomed in.
  get radius() {
    const zoom = this.map.getZoom();
    return zoom < 8.5 && this.crowded ? Math.max(zoom / 2 - 2.3, 0.9) : Math.min(Math.max(1.25 * zoom - 9.6, 2.3), 8);
  }

  // The row nearest to a mouse event, if it is near enough to be meant.
  nearest(event, points, rows) {
    const { x, y } = this.map.project(event.latlng, DATA_ZOOM);
    let best = { row: -1, pixels: this.radius + 7 };
    const scale = 2 ** (this.map.getZoom() - DATA_ZOOM);
    for (const row of rows) {
      const pixels = scale * Math.sqrt((points.x[row] - x) ** 2 + (points.y[row] - y) ** 2);
      if (pixels < best.pixels) best = { row, pixels };
    }
    return best;
  }

  // `find` turns a mouse event into a function that opens what lies there, or into nothing.
  clickable(find) {
    this.map.on("click", (event) => find(event)?.());
    const point = (event) => (this.map.getContainer().style.cursor = find(event) ? "pointer" : "");
    this.map.on("mousemove", L.Util.throttle(point, 60));
  }

  popup(position, content) {
    const { x, y } = this.map.getSize();
    const width = Math.min(x - 70, 400);
    const size = { minWidth: width, maxWidth: width, maxHeight: Math.max(y - 70, 150) };
    const room = { autoPanPaddingTopLeft: [this.wide ? 56 : 8, 8], autoPanPaddingBottomRight: [this.wide ? 250 : 8, 8] };
    return (this.card = L.popup({ ...size, ...room }).setLatLng(position).setContent(content).openOn(this.map));
  }

  // Whether a popup has room between the zoom buttons and the key.
  get wide() {
    return this.map.getSize().x > 760;
  }

  drawLand(pen) {
    const { region, borders, layers } = this.data;
    pen.fill(pen.path(borders.areas), "#f4f3ef");
    pen.fill(pen.path(region.areas), "#fdfcf9");
    if (pen.zoom < 8) return; // from so far off, layers are only noise
    const width = Math.min(Math.max((pen.zoom - 7.5) / 3, 0.3), 2);
    for (const layer of layers) pen.fill(pen.path(layer.areas), layer.colour, layer.kind === "water" ? 0.55 : 0.24);
    for (const layer of layers) {
      pen.stroke(pen.path(layer.lines), layer.colour, layer.kind === "motorway" ? 2 * width : width, 0.5);
      if (pen.zoom >= 10) pen.stroke(pen.path(layer.dots), layer.colour, 2 * width, 0.7);
    }
  }

  drawBorders(pen) {
    const { region, borders } = this.data;
    const outline = pen.path(region.areas);
    if (region.areas.lengths.length) {
      const outside = new Path2D(outline);
      outside.rect(0, 0, pen.size.x, pen.size.y);
      Object.assign(pen.context, { fillStyle: "#eceeec", globalAlpha: 0.55 }).fill(outside, "evenodd");
    }
    pen.stroke(pen.path(borders.areas), "#7d868c", Math.min(Math.max((pen.zoom - 4) / 6, 0.3), 0.9), 0.5);
    pen.stroke(outline, "#4a5258", 1.3);
  }

  drawPlaces(pen) {
    const { places } = this.data;
    if (pen.zoom >= 8 || places.names.length < 30) pen.labels(places, places.names, "11px system-ui, sans-serif", "#565e64");
  }

  // Paper has another shape than the screen. A class, unlike a media query, lets the map be redrawn in time.
  followPrinting() {
    let screen;
    addEventListener("beforeprint", () => {
      screen = null;
      if (document.documentElement.classList.contains("handout-ready")) return; // a sheet is printed instead
      screen = { centre: this.map.getCenter(), zoom: this.map.getZoom(), bounds: this.map.getBounds() };
      const whole = screen.bounds.contains(this.data.bounds);
      document.documentElement.classList.add("paper");
      screen.closed = [...document.querySelectorAll("details.printed:not([open])")];
      for (const part of screen.closed) part.open = true;
      this.map.invalidateSize({ animate: false });
      this.fit(whole ? this.data.bounds : screen.bounds, whole ? 12 : 0);
      if (this.card?.isOpen()) {
        const { x, y } = this.map.getSize();
        this.map.panBy(this.map.latLngToContainerPoint(this.card.getLatLng()).subtract([x / 2 - 100, y - 12]), { animate: false });
        this.card.options.maxHeight = y - 70;
        this.card.update();
      }
      // Chromium would print the canvases as strokes, which some PDF viewers lose. Pixels are safe.
      for (const canvas of document.querySelectorAll("canvas.sheet")) {
        const context = canvas.getContext("2d");
        context.putImageData(context.getImageData(0, 0, canvas.width, canvas.height), 0, 0);
      }
    });
    addEventListener("afterprint", () => {
      if (!screen) return;
      document.documentElement.classList.remove("paper");
      for (const part of screen.closed) part.open = false;
      this.map.invalidateSize({ animate: false }).setView(screen.centre, screen.zoom, { animate: false });
    });
  }
}
