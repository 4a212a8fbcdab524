// Users' text reaches the page through textContent only.
"use strict";

const $ = (id) => document.getElementById(id);

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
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

function swatch(colour, className = "dot") {
  const result = element("span", "", className);
  result.style.background = colour;
  return result;
}

function number(value, decimals = 0) {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals, roundingMode: "halfEven" };
  return value.toLocaleString(document.documentElement.lang, digits);
}

function fill(text, values) {
  return text.replace(/\{(\w+)\}/g, (_, name) => (typeof values[name] === "number" ? number(values[name]) : values[name]));
}
