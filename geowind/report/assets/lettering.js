
// Writes names where they cover neither each other nor what was reserved. `gap` is the room that a mark takes.
class Lettering {
  constructor(pen, gap) {
    // Each box that is taken has its left, top, right and bottom, in the pen's pixels.
    Object.assign(this, { pen, gap, taken: [] });
  }

  // Returns those of the rows that are in view.
  reserve(points, rows, radius) {
    const { pen } = this;
    const seen = rows.filter((row) => pen.sees(pen.x(points.x[row]), pen.y(points.y[row]), 0));
    for (const row of seen) {
      const [x, y] = [pen.x(points.x[row]), pen.y(points.y[row])];
      this.taken.push([x - radius, y - radius, x + radius, y + radius]);
    }
    return seen;
  }

  // Those that `Pen.labels` writes at some places.
  reserveNames(places, size) {
    const { pen } = this;
    places.names.forEach((name, row) => {
      const [x, y, across] = [pen.x(places.x[row]), pen.y(places.y[row]), 0.29 * size * name.length];
      if (pen.sees(x, y, 0)) this.taken.push([x - across, y - size, x + across, y + 2]);
    });
  }

  // Writes a text at the first of some spots where it covers nothing. `spots` gets half its width and half its height.
  write(text, size, style, colour, spots) {
    const { context, size: frame } = this.pen;
    context.font = `${style} ${size}px system-ui, sans-serif`;
    const [across, up] = [context.measureText(text).width / 2 + 1, size / 2];
    const isFree = ([x, y]) =>
      x > across && y > up && x < frame.x - across && y < frame.y - up &&
      !this.taken.some(([left, top, right, bottom]) => x + across > left && x - across < right && y + up > top && y - up < bottom);
    const [x, y] = spots(across, up).find(isFree) ?? [];
    if (x === undefined) return;
    this.taken.push([x - across, y - up, x + across, y + up]);
    Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 2.5, textAlign: "center", textBaseline: "middle", globalAlpha: 0.8 });
    context.strokeText(text, x, y);
    context.globalAlpha = 1;
    context.fillText(text, x, y);
  }

  // Beside a box of the data: above it, or else on another side.
  beside([left, top, right, bottom], text, size, style, colour) {
    const { pen } = this;
    const [x, y] = [pen.x((left + right) / 2), pen.y((top + bottom) / 2)];
    if (!pen.sees(x, y, 0)) return;
    const [wide, high] = [right - left, bottom - top].map((extent) => (pen.scale * extent) / 2 + this.gap);
    this.write(text, size, style, colour, (across, up) =>
      [0.5, 4, 9, 15].flatMap((more) => {
        const [sideways, upright] = [wide + across + more, high + up + more];
        const offsets = [[0, -upright], [sideways, 0], [0, upright], [-sideways, 0], [across, -upright], [-across, -upright], [across, upright], [-across, upright]];
        return offsets.map(([east, south]) => [x + east, y + south]);
      }),
    );
  }
}

// The rings of one of the areas of `outlines` in report/shapes.py.
function ringsOf({ rings, areaOfRing }, area) {
  const own = { x: [], y: [], lengths: [] };
  for (let ring = 0, at = 0; ring < areaOfRing.length; at += rings.lengths[ring++]) {
    if (areaOfRing[ring] !== area) continue;
    own.lengths.push(rings.lengths[ring]);
    for (const axis of ["x", "y"]) own[axis] = own[axis].concat([...rings[axis].subarray(at, at + rings.lengths[ring])]);
  }
  return own;
}

// The left, top, right and bottom of some sets of points.
function boxAround(...sets) {
  const [x, y] = ["x", "y"].map((axis) => sets.flatMap((points) => [...points[axis]]));
  return [...boxesOf({ x, y, lengths: [x.length] })];
}

function pointsAt(points, rows) {
  return { x: rows.map((row) => points.x[row]), y: rows.map((row) => points.y[row]) };
}
