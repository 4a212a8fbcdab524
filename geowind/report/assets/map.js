// Draws what Python decided.
withMap(({ data, areas, switchable, dot }) => {
  const turbines = data.turbines.data.map((row) =>
    Object.fromEntries(data.turbines.columns.map((name, column) => [name, row[column]])),
  );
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
      odds(turbine),
      distances(turbine),
      unchecked.length ? element("p", `Not checked: ${unchecked.join(", ")}.`, "quiet") : "",
      element("p", `Not assessed: ${kindsIn(turbine.not_assessed).join(", ")}.`, "quiet"),
      turbine.flags ? element("p", `Note: ${turbine.flags}.`, "quiet") : "",
    );
    return box;
  }

  for (const checkbox of document.querySelectorAll("[data-zone]")) {
    const style = { stroke: false, fillColor: data.kinds[checkbox.dataset.zone].colour, fillOpacity: 0.33 };
    switchable(L.geoJSON(data.zones[checkbox.dataset.zone], { ...areas, style }), checkbox);
  }
  // Funded turbines need no decision, so the others are drawn over them.
  for (const turbine of turbines.sort((a, b) => (b.strategy === "funded") - (a.strategy === "funded"))) {
    dot([turbine.lat, turbine.lon], data.colours[turbine.strategy], () => popup(turbine));
  }
});
