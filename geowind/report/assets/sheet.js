
// Positions are pixels of Web Mercator at this zoom.
const DATA_ZOOM = 16;

// A canvas that covers the map, and hands a Pen to `draw` whenever the view changes.
// Leaflet's own shapes keep an object each, which is too slow for a country.
const Sheet = L.Layer.extend({
  initialize(draw, { level, opacity = 1 }) {
    this.draw = draw;
    this.canvas = element("canvas", "", "sheet leaflet-zoom-animated");
    Object.assign(this.canvas.style, { zIndex: level, opacity });
  },
  onAdd() {
    this.getPane().append(this.canvas);
    this.redraw();
  },
  onRemove() {
    this.canvas.remove();
  },
  getEvents() {
    const follow = (centre, zoom) => {
      const map = this._map;
      const paneShift = map.containerPointToLayerPoint(map.getSize().divideBy(2));
      const corner = map.project(this.corner, zoom).subtract(map.project(centre, zoom)).add(paneShift);
      L.DomUtil.setTransform(this.canvas, corner, map.getZoomScale(zoom, this.zoom));
    };
    return {
      moveend: this.redraw,
      zoomanim: ({ center, zoom }) => follow(center, zoom),
      zoom: () => follow(this._map.getCenter(), this._map.getZoom()),
    };
  },
  redraw() {
    const map = this._map;
    if (!map) return;
    const margin = map.getSize().multiplyBy(0.15).round();
    const size = map.getSize().add(margin.multiplyBy(2));
    const corner = map.containerPointToLayerPoint(margin.multiplyBy(-1)).round();
    const density = Math.min(devicePixelRatio, 2);
    [this.corner, this.zoom] = [map.layerPointToLatLng(corner), map.getZoom()];
    Object.assign(this.canvas, { width: density * size.x, height: density * size.y });
    Object.assign(this.canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    L.DomUtil.setPosition(this.canvas, corner);
    const context = this.canvas.getContext("2d");
    context.scale(density, density);
    context.lineJoin = context.lineCap = "round";
    this.draw(new Pen(context, corner.add(map.getPixelOrigin()), size, this.zoom, map.getCenter().lat));
  },
});

class Pen {
  constructor(context, origin, size, zoom, latitude) {
    Object.assign(this, { context, origin, size, zoom, scale: 2 ** (zoom - DATA_ZOOM) });
    this.perMetre = (256 * 2 ** zoom) / (40075017 * Math.cos((latitude * Math.PI) / 180));
  }

  x = (x) => x * this.scale - this.origin.x;
  y = (y) => y * this.scale - this.origin.y;
  sees = (x, y, reach) => x > -reach && y > -reach && x < this.size.x + reach && y < this.size.y + reach;

  // The runs that come within `reach` of the view, without what is too small to be seen.
  path(runs, { reach = 2, finest = 1 } = {}) {
    const path = new Path2D();
    const boxes = (runs.boxes ??= boxesOf(runs));
    for (let run = 0, first = 0; run < runs.lengths.length; first += runs.lengths[run++]) {
      const [left, top] = [this.x(boxes[4 * run]), this.y(boxes[4 * run + 1])];
      const [right, bottom] = [this.x(boxes[4 * run + 2]), this.y(boxes[4 * run + 3])];
      if (right < -reach || bottom < -reach || left > this.size.x + reach || top > this.size.y + reach) continue;
      if (reach <= 2 && runs.lengths[run] > 1 && right - left + bottom - top < finest) continue;
      const last = first + runs.lengths[run] - 1;
      let [lastX, lastY] = [this.x(runs.x[first]), this.y(runs.y[first])];
      path.moveTo(lastX, lastY);
      for (let at = Math.min(first + 1, last); at <= last; at++) {
        const [x, y] = [this.x(runs.x[at]), this.y(runs.y[at])];
        if (at === last || Math.abs(x - lastX) + Math.abs(y - lastY) > finest) path.lineTo((lastX = x) + 0.01, (lastY = y));
      }
    }
    return path;
  }

  fill(path, colour, opacity = 1) {
    Object.assign(this.context, { fillStyle: colour, globalAlpha: opacity }).fill(path);
  }

  stroke(path, colour, lineWidth, opacity = 1) {
    Object.assign(this.context, { strokeStyle: colour, lineWidth, globalAlpha: opacity }).stroke(path);
  }

  // `rows` of `points`, as discs or diamonds. A crowd of tiny ones is drawn as squares, which is ten times as fast.
  marks(points, rows, colour, radius, diamond = false) {
    const { context } = this;
    Object.assign(context, { fillStyle: colour, strokeStyle: diamond ? "#fff" : "#1d2327", globalAlpha: 1 });
    context.lineWidth = radius < 4 ? 0.5 : 0.9;
    for (const row of rows) {
      const [x, y] = [this.x(points.x[row]), this.y(points.y[row])];
      if (!this.sees(x, y, radius)) continue;
      if (radius < 2) {
        context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
        continue;
      }
      context.beginPath();
      if (diamond) for (const [dx, dy] of [[0, -1], [1, 0], [0, 1], [-1, 0]]) context.lineTo(x + dx * radius, y + dy * radius);
      else context.arc(x, y, radius, 0, 2 * Math.PI);
      context.closePath();
      context.fill();
      context.stroke();
    }
  }

  // Names in the order given, leaving out each that would touch an earlier one.
  labels(points, names, font, colour, most = 40) {
    const { context } = this;
    const taken = [];
    Object.assign(context, { font, fillStyle: colour, strokeStyle: "#fff", lineWidth: 3, textAlign: "center" });
    for (let row = 0; row < names.length && taken.length < most; row++) {
      const [x, y] = [this.x(points.x[row]), this.y(points.y[row])];
      const half = 4 * names[row].length + 14;
      if (!this.sees(x, y, 0) || taken.some((box) => Math.abs(box.x - x) < box.half + half && Math.abs(box.y - y) < 44)) continue;
      taken.push({ x, y, half });
      context.globalAlpha = 0.75;
      context.strokeText(names[row], x, y);
      context.globalAlpha = 1;
      context.fillText(names[row], x, y);
    }
  }
}

function boxesOf({ x, y, lengths }) {
  const boxes = new Int32Array(4 * lengths.length);
  for (let run = 0, at = 0; run < lengths.length; run++) {
    let [left, top, right, bottom] = [x[at], y[at], x[at], y[at]];
    for (const end = at + lengths[run]; at < end; at++) {
      left = Math.min(left, x[at]);
      top = Math.min(top, y[at]);
      right = Math.max(right, x[at]);
      bottom = Math.max(bottom, y[at]);
    }
    boxes.set([left, top, right, bottom], 4 * run);
  }
  return boxes;
}
