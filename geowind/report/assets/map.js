// Draws what Python decided.
withMap(({ data, areas, switchable, dot }) => {
  const rowsOf = ({ columns, data }) => data.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])));
  const turbines = rowsOf(data.turbines);
  const number = (value, digits = 0) => value.toLocaleString("en-GB", { maximumFractionDigits: digits });
  const euros = new Intl.NumberFormat("en-GB", { style: "currency", currency: "EUR", notation: "compact", maximumSignificantDigits: 2 });
  const kindsIn = (text) => (text ? text.split(";") : []);

  function options(turbine) {
    const funded = turbine.strategy === "funded";
    const rows = ["shut_down", "extend", "repower", "extend_then_repower"]
      .filter((option) => turbine[`value_${option}_eur`] !== null)
      .map((option) => {
        const name = funded && option === "shut_down" ? "funded" : option;
        const [mean, low, high] = ["", "_p10", "_p90"].map((part) => euros.format(turbine[`value_${option}${part}_eur`]));
        return { cells: [data.labels[name], mean, `${low} to ${high}`], marked: name === turbine.strategy };
      });
    return table(["Option", "Value", "In 8 of 10 futures"], rows);
  }

  function odds(turbine) {
    const price = turbine.break_even_price_eur_mwh;
    const breakEven = price === null ? "" : ` Running on pays from a market price of ${number(price)} €/MWh.`;
    return element("p", `The best option in ${number(100 * turbine.confidence)} % of futures.${breakEven}`);
  }

  function distances(turbine) {
    const rows = Object.entries(data.kinds)
      .map(([kind, { label }]) => ({ kind, label, metres: turbine[`distance_${kind}_m`] }))
      .filter(({ kind, metres }) => typeof metres === "number" && !kindsIn(turbine.unchecked).includes(kind))
      .map(({ kind, label, metres }) => {
        const marked = kindsIn(turbine.blocked_by).includes(kind);
        const distance = metres === 0 ? "inside" : `${number(Math.floor(metres))} m`;
        return { cells: [marked ? `${label}: blocks this spot` : label, distance], marked };
      });
    return rows.length ? table(["Rule checked", "Distance"], rows) : "";
  }

  function popup(turbine) {
    const facts = [
      turbine.farm_name || turbine.farm,
      turbine.model,
      `${number(turbine.rated_kw)} kW`,
      turbine.commissioned && `built ${turbine.commissioned.slice(0, 4)}`,
      `${number(turbine.wind_speed_ms, 1)} m/s at ${number(turbine.hub_height_m)} m`,
      `${number(turbine.net_mwh)} MWh a year`,
    ];
    const box = element("div", "", "turbine");
    box.append(
      element("h2", turbine.id),
      element("p", facts.filter(Boolean).join(" · "), "quiet"),
      element("p", turbine.reason, "reason"),
      options(turbine),
      odds(turbine),
      distances(turbine),
      ...caveats(turbine),
    );
    return box;
  }

  function caveats(turbine) {
    const named = (kinds) => kindsIn(kinds).map((kind) => data.kinds[kind]?.label.toLowerCase() ?? kind).join(", ");
    const lines = { "To be reviewed": named(turbine.review), "Not checked": named(turbine.unchecked), "Not assessed": named(turbine.not_assessed), Note: turbine.flags };
    return Object.entries(lines).flatMap(([lead, text]) => (text ? [element("p", `${lead}: ${text}.`, "quiet")] : []));
  }

  function newPopup(turbine) {
    const box = element("div", "", "turbine");
    const size = `${number(turbine.rated_kw)} kW, ${number(turbine.rotor_diameter_m)} m rotor, ${number(turbine.hub_height_m)} m hub`;
    box.append(
      element("h2", turbine.id),
      element("p", `A proposal for ${turbine.year}, standing for ${turbine.replaces}.`, "reason"),
      element("p", `${size}. ${number(turbine.wind_speed_ms, 1)} m/s, ${number(turbine.net_mwh)} MWh a year after ${number(100 * turbine.wake_loss)} % of wake losses.`),
      ...caveats(turbine),
    );
    return box;
  }

  for (const checkbox of document.querySelectorAll("[data-zone]")) {
    const style = { stroke: false, fillColor: data.kinds[checkbox.dataset.zone].colour, fillOpacity: 0.33 };
    switchable(L.geoJSON(data.zones[checkbox.dataset.zone], { ...areas, style }), checkbox);
  }
  const open = { stroke: false, fillColor: "#2ecc71", fillOpacity: 0.5 };
  switchable(L.geoJSON(data.land, { ...areas, style: open }), document.getElementById("land"));

  // A new turbine on an old one's spot shows as a ring around it.
  if (data.new_turbines.data.length) {
    const farms = L.geoJSON(data.farms, { ...areas, style: { color: "#009e73", weight: 1.5, fill: false } });
    const built = rowsOf(data.new_turbines).map((turbine) => dot([turbine.lat, turbine.lon], "#009e73", () => newPopup(turbine), 1.4));
    const group = L.layerGroup([farms, ...built]).on("add", () => built.forEach((marker) => marker.bringToBack()));
    switchable(group, document.getElementById("new"));
  }
  // Funded turbines need no decision, so the others are drawn over them.
  for (const turbine of turbines.sort((a, b) => (b.strategy === "funded") - (a.strategy === "funded"))) {
    dot([turbine.lat, turbine.lon], data.colours[turbine.strategy], () => popup(turbine));
  }
});
