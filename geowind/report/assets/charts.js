
function svg(tag, attributes, ...children) {
  const result = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) result.setAttribute(name, value);
  result.append(...children);
  return result;
}

// Today's fleet, then one bar a year, with the new turbines on top of the old. The scale holds along the slider.
function yearChart({ steps, years, colours, words }, step, total, part) {
  const [width, top, base, gap] = [168, 14, 74, 5];
  const names = [words.today, ...years];
  const most = Math.max(...steps.flatMap((other) => other[total]), 1e-9);
  const [pitch, y] = [(width - gap) / names.length, (value) => base - ((base - top) * value) / most];
  const shown = (value) => number(value, most < 30 ? 1 : 0);
  const bars = names.map((name, at) => {
    const [all, old] = [step[total][at], Math.max(step[total][at] - step[part][at], 0)];
    const place = { x: (at ? gap : 0) + at * pitch + 0.07 * pitch, width: 0.86 * pitch };
    const bar = (from, to, fill) => svg("rect", { ...place, y: y(to), height: Math.max(y(from) - y(to), 0), fill });
    const tip = `${name}: ${shown(all)} (${words.old} ${shown(old)}, ${words.new} ${shown(step[part][at])})`;
    return svg("g", {}, svg("title", {}, tip), bar(0, old, "#8b949b"), bar(old, all, colours.new));
  });
  const ends = [[0, 1, "start"], [names.length - 1, width - 1, "end"]].flatMap(([at, x, anchor]) => {
    const beside = at ? step[total].slice(-3) : step[total].slice(0, 3);
    return [
      svg("text", { x, y: y(Math.max(...beside)) - 3, "text-anchor": anchor, class: "figure" }, shown(step[total][at])),
      svg("text", { x, y: base + 12, "text-anchor": anchor }, names[at]),
    ];
  });
  const middle = Math.floor(0.45 * names.length);
  const tick = names.length > 4 ? svg("text", { x: gap + (middle + 0.5) * pitch, y: base + 12, "text-anchor": "middle" }, names[middle]) : "";
  const axis = svg("line", { x1: 0, x2: width, y1: base, y2: base, stroke: "#565e64", "stroke-width": 0.5 });
  return svg("svg", { viewBox: `0 0 ${width} ${base + 16}` }, ...bars, axis, tick, ...ends);
}

// One bar a year for what pays, and over them the likely course in its range. The scale holds along the slider.
function courseChart({ steps, years, colours, words }, step, name) {
  const [width, top, base, margin] = [168, 6, 58, 36];
  const { pays, likely, likely_low: low, likely_high: high } = step.course[name];
  const most = Math.max(...steps.flatMap(({ course }) => [...course[name].pays, ...course[name].likely_high]), 1e-9);
  const pitch = (width - margin) / years.length;
  const x = (at) => (at + 0.5) * pitch;
  const y = (value) => base - ((base - top) * value) / most;
  const shown = (value) => number(value, most < 30 ? 1 : 0);
  const line = (values) => values.map((value, at) => `${x(at)},${y(value)}`);
  const bars = pays.map((value, at) => {
    const place = { x: x(at) - 0.43 * pitch, width: 0.86 * pitch, y: y(value), height: base - y(value) };
    return svg("rect", { ...place, fill: colours.new, opacity: 0.6 });
  });
  const band = svg("polygon", { points: [...line(high), ...line(low).reverse()].join(" "), fill: colours.likely, opacity: 0.25 });
  const course = svg("polyline", { points: line(likely).join(" "), fill: "none", stroke: colours.likely, "stroke-width": 1.8 });
  const tips = years.map((year, at) => {
    const span = fill(words.span, { low: shown(low[at]), high: shown(high[at]) });
    const tip = `${year}: ${words.pays} ${shown(pays[at])}, ${words.likely} ${shown(likely[at])} (${span})`;
    return svg("rect", { x: at * pitch, width: pitch, y: 0, height: base, fill: "transparent" }, svg("title", {}, tip));
  });
  // The last year's two figures stand beside their marks, the lesser moved down where they would overlap.
  const [greater, lesser] = [[pays.at(-1), "#00694c"], [likely.at(-1), colours.likely]].sort((a, b) => b[0] - a[0]);
  const upper = Math.min(y(greater[0]) + 4, base - 8);
  const ends = [[greater, upper], [lesser, Math.max(y(lesser[0]) + 4, upper + 11)]].map(([[value, colour], level]) => {
    return svg("text", { x: width - margin + 2, y: level, fill: colour, "font-weight": 700 }, shown(value));
  });
  const ticks = [[0, 0, "start"], [years.length - 1, width - margin, "end"]].map(([at, place, anchor]) => {
    return svg("text", { x: place, y: base + 12, "text-anchor": anchor }, years[at]);
  });
  const axis = svg("line", { x1: 0, x2: width - margin, y1: base, y2: base, stroke: "#565e64", "stroke-width": 0.5 });
  return svg("svg", { viewBox: `0 0 ${width} ${base + 15}` }, ...bars, band, course, axis, ...ticks, ...ends, ...tips);
}
