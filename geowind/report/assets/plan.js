// The wind areas, and the further turbines that fit into them. The data come from report/plan_map.py.
class WindAreas {
  // From farther off, the further turbines would hide the old ones.
  static LEAST_ZOOM = 11;
  static MOST_NAMES = 60;

  constructor(atlas, { plan }, currentNumber) {
    Object.assign(this, { atlas, plan, currentNumber });
    this.sheet = atlas.switchable(new Sheet((pen) => this.draw(pen), { level: 5 }), $("wind-areas"));
    this.names = atlas.switchable(new Sheet((pen) => this.label(pen), { level: 8 }), $("wind-areas"));
    // On paper, the column beside the map has no room for the plan's text.
    addEventListener("beforeprint", () => $("small-print").prepend($("plan")));
    addEventListener("afterprint", () => $("more").prepend($("plan")));
  }

  draw(pen) {
    const { rings, colour } = this.plan;
    const outlines = pen.path(rings);
    pen.fill(outlines, colour, 0.18);
    // From afar, the wide line makes even a small area a patch that shows around its turbines.
    if (pen.zoom < WindAreas.LEAST_ZOOM) pen.stroke(outlines, colour, 16, 0.4);
    pen.stroke(outlines, colour, 1.6);
    if (pen.zoom >= WindAreas.LEAST_ZOOM && this.currentNumber() === 0) WindAreas.drawFurther(pen, this.plan, 0.6 * this.atlas.radius);
  }

  // Each is a square, `half` of whose side is given.
  static drawFurther(pen, { turbines, colour }, half) {
    const [paying, fitting] = [new Path2D(), new Path2D()];
    turbines.x.forEach((x, row) => (turbines.pays[row] ? paying : fitting).rect(pen.x(x) - half, pen.y(turbines.y[row]) - half, 2 * half, 2 * half));
    pen.fill(paying, colour);
    pen.fill(fitting, "#fff");
    pen.stroke(fitting, colour, 1);
  }

  // Each name stands beside its area, clear of the other areas and of the places' names.
  label(pen) {
    if (pen.zoom < 8.5) return;
    const { names, colour } = this.plan;
    const letters = new Lettering(pen, 5);
    const rows = [...names.keys()].filter((row) => pen.sees(pen.x(this.plan.x[row]), pen.y(this.plan.y[row]), 0)).slice(0, WindAreas.MOST_NAMES);
    for (const [left, top, right, bottom] of rows.map((row) => this.box(row))) letters.taken.push([pen.x(left), pen.y(top), pen.x(right), pen.y(bottom)]);
    letters.reserveNames(this.atlas.data.places, 11);
    for (const row of rows) letters.beside(this.box(row), names[row], 11, "600", colour);
  }

  // Left, top, right and bottom.
  box(row) {
    const { rings, areaOfRing } = this.plan;
    if (!this.boxes) {
      const ofRings = boxesOf(rings);
      this.boxes = this.plan.names.map(() => [Infinity, Infinity, -Infinity, -Infinity]);
      areaOfRing.forEach((area, ring) => {
        this.boxes[area] = this.boxes[area].map((edge, side) => (side < 2 ? Math.min : Math.max)(edge, ofRings[4 * ring + side]));
      });
    }
    return this.boxes[row];
  }

  corners(row) {
    const [left, top, right, bottom] = this.box(row);
    return [0, 1].map((corner) => this.atlas.position({ x: [left, right], y: [top, bottom] }, corner));
  }

  // The area under a mouse event, or within a few pixels of it; else -1.
  at(event) {
    const { map } = this.atlas;
    if (!map.hasLayer(this.sheet)) return -1;
    const { rings, areaOfRing, names } = this.plan;
    const mouse = map.project(event.latlng, DATA_ZOOM);
    const inside = names.map(() => false);
    let nearest = { row: -1, distance: 9 * 2 ** (DATA_ZOOM - map.getZoom()) };
    for (let ring = 0, first = 0; ring < rings.lengths.length; first += rings.lengths[ring++]) {
      const row = areaOfRing[ring];
      const [left, top, right, bottom] = this.box(row);
      if (Math.max(left - mouse.x, mouse.x - right, top - mouse.y, mouse.y - bottom) > nearest.distance) continue;
      for (let at = first + 1; at < first + rings.lengths[ring]; at++) {
        const [from, to] = [at - 1, at].map((vertex) => L.point(rings.x[vertex], rings.y[vertex]));
        const crosses = from.y > mouse.y !== to.y > mouse.y;
        if (crosses && mouse.x < from.x + ((mouse.y - from.y) * (to.x - from.x)) / (to.y - from.y)) inside[row] = !inside[row];
        const distance = L.LineUtil.pointToSegmentDistance(mouse, from, to);
        if (distance < nearest.distance) nearest = { row, distance };
      }
    }
    return inside.includes(true) ? inside.lastIndexOf(true) : nearest.row;
  }

  card(row) {
    const { title, facts, reason, head, lines, caveat } = this.plan.cards[row];
    const box = element("div", "", "turbine wind-area");
    box.append(element("h2", title), element("p", facts, "quiet"));
    if (this.currentNumber() !== 0) box.append(element("p", this.plan.ownRuleOnly, "caveat"));
    box.append(element("p", reason, "reason"), table(head, lines.map((cells) => ({ cells }))), caveat && element("p", caveat, "quiet"));
    return box;
  }
}
