
// The map of a sheet for printing, as a picture. Sizes are CSS pixels; 703 of them are the 186 mm between the margins.
class HandoutMap {
  static WIDTH = 703;
  static HEIGHT = 430;
  static DENSITY = 2.5;
  static MARGIN = 42;
  // Closer up, a single turbine would stand on an empty page.
  static MOST_ZOOM = 14;

  // `frame` is the left, top, right and bottom of what must be seen.
  constructor(atlas, frame) {
    const { WIDTH, HEIGHT, DENSITY, MARGIN, MOST_ZOOM } = HandoutMap;
    const [left, top, right, bottom] = frame;
    const scale = Math.min((WIDTH - 2 * MARGIN) / (right - left), (HEIGHT - 2 * MARGIN) / (bottom - top), 2 ** (MOST_ZOOM - DATA_ZOOM));
    const middle = L.point((left + right) / 2, (top + bottom) / 2);
    const size = L.point(WIDTH, HEIGHT);
    this.atlas = atlas;
    this.centre = atlas.map.unproject(middle, DATA_ZOOM);
    this.canvas = Object.assign(element("canvas"), { width: DENSITY * WIDTH, height: DENSITY * HEIGHT });
    const context = this.canvas.getContext("2d", { willReadFrequently: true });
    context.scale(DENSITY, DENSITY);
    context.lineJoin = context.lineCap = "round";
    this.pen = new Pen(context, middle.multiplyBy(scale).subtract(size.divideBy(2)), size, DATA_ZOOM + Math.log2(scale), this.centre.lat);
    this.radius = Math.min(Math.max(1.25 * this.pen.zoom - 10.5, 2.3), 5.5);
    this.frame = frame;
    this.letters = new Lettering(this.pen, this.radius);
    this.letters.taken.push([0, HEIGHT - 34, 170, HEIGHT]); // for the scale bar
    Object.assign(context, { fillStyle: "#f4f3ef" }).fillRect(0, 0, WIDTH, HEIGHT);
    atlas.drawLand(this.pen);
    atlas.drawBorders(this.pen);
  }

  // Returns those of the rows that are in view.
  marks(points, rows, colour, { diamond = false, size = 1 } = {}) {
    this.pen.marks(points, rows, colour, size * this.radius, diamond);
    return this.letters.reserve(points, rows, size * this.radius);
  }

  // A municipality with turbines is named in its visible part, wherever its middle lies. The others are named at theirs.
  // With `keepClear`, a name stays out of the frame if it can, as it would be taken for that of what is framed.
  places({ places, areas, handouts }, keepClear) {
    const { pen } = this;
    const [left, top, right, bottom] = this.frame;
    const isFramed = ([x, y]) => x > pen.x(left) - 70 && x < pen.x(right) + 70 && y > pen.y(top) - 10 && y < pen.y(bottom) + 10;
    const grid = [];
    for (let x = 20; x < pen.size.x; x += 22) for (let y = 12; y < pen.size.y; y += 22) grid.push([x, y]);
    const name = (text, spots, [x, y]) => {
      const away = (spot) => Math.hypot(spot[0] - x, spot[1] - y) + (keepClear && isFramed(spot) ? pen.size.x : 0);
      this.letters.write(text, 11.5, "italic", "#4a5258", () => spots.toSorted((one, other) => away(one) - away(other)));
    };
    const named = new Set();
    const boxes = (handouts.outlines.rings.boxes ??= boxesOf(handouts.outlines.rings));
    const inView = (ring) =>
      pen.x(boxes[4 * ring]) < pen.size.x && pen.y(boxes[4 * ring + 1]) < pen.size.y && pen.x(boxes[4 * ring + 2]) > 0 && pen.y(boxes[4 * ring + 3]) > 0;
    for (const row of new Set(handouts.outlines.areaOfRing.filter((_, ring) => inView(ring)))) {
      const path = pen.path(ringsOf(handouts.outlines, row));
      const inside = grid.filter(([x, y]) => pen.context.isPointInPath(path, HandoutMap.DENSITY * x, HandoutMap.DENSITY * y));
      if (inside.length < 4) continue;
      name(areas.names[row], inside, [0, 1].map((axis) => inside.reduce((sum, spot) => sum + spot[axis], 0) / inside.length));
      named.add(areas.names[row]);
    }
    places.names.forEach((text, row) => {
      const [x, y] = [pen.x(places.x[row]), pen.y(places.y[row])];
      if (!named.has(text) && pen.sees(x, y, 0)) name(text, [0, -14, 14].map((down) => [x, y + down]), [x, y]);
    });
  }

  // The bar is no part of the picture, so that its figure stays sharp and can be read on a phone.
  figure(description) {
    const most = 150 / this.pen.perMetre;
    const metres = [5, 2, 1].map((digit) => digit * 10 ** Math.floor(Math.log10(most))).find((length) => length <= most);
    const bar = element("span", metres < 1000 ? `${metres} m` : `${number(metres / 1000)} km`, "scale-bar");
    bar.style.width = `${(100 * metres * this.pen.perMetre) / HandoutMap.WIDTH}%`;
    const box = element("div", "", "picture");
    box.append(Object.assign(element("img"), { src: this.canvas.toDataURL(), alt: description }), bar);
    return box;
  }
}
