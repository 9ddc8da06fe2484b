// Numbers, dates and codes as a reader sees them.

const DAY = 86_400_000;
const ZONES = {
  green: { mark: "●", word: "Green", symbol: "circle", color: "#2b7a4b" },
  orange: { mark: "◆", word: "Orange", symbol: "diamond", color: "#d9820b" },
  red: { mark: "▼", word: "Red", symbol: "triangle-down", color: "#b3261e" },
};
const BASES = {
  y9c: "Holding companies (Y-9C)",
  call_group: "Banking groups (Call Reports summed)",
  call_bank: "Single banks (Call Reports)",
};
const numberFormats = [];

function fixed(value, decimals = 0) {
  numberFormats[decimals] ??= new Intl.NumberFormat("en-US", {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
    signDisplay: "negative",
  });
  return numberFormats[decimals].format(value).replace("-", "−");
}

const percent = (share, decimals = Math.abs(share) < 0.01 ? 2 : 1) => `${fixed(share * 100, decimals)}%`;
const setting = (share) => `${Number((share * 100).toFixed(4))}%`;
const millions = (value) => fixed(value, Math.abs(value) < 10 ? 1 : 0);
const counted = (count, noun) => `${fixed(count)} ${noun}${count === 1 ? "" : "s"}`;

function money(value) {
  const size = Math.abs(value);
  const text = size >= 1000 ? `${fixed(size / 1000, size < 100_000 ? 1 : 0)}bn` : `${millions(size)}m`;
  return `${value < 0 ? "−" : ""}$${text}`;
}

function inUnit(value, unit) {
  if (unit === "millions") return money(value);
  if (unit === "fraction") return percent(value);
  return fixed(value, Math.abs(value) < 100 ? 2 : 0) + (unit === "years" ? " years" : "");
}

const daysBetween = (from, to) => (Date.parse(to) - Date.parse(from)) / DAY;
const shifted = (date, days) => new Date(Date.parse(date) + days * DAY).toISOString().slice(0, 10);
const quarter = (date) => `${date.slice(0, 4)} Q${Math.ceil(date.slice(5, 7) / 3)}`;
const zoneText = (zone) => `${ZONES[zone].mark} ${ZONES[zone].word}`;
const capitalized = (text) => text[0].toUpperCase() + text.slice(1);

// Why a row's figure may mislead, if it may.
const cautionIn = (row, { name, table }) => (row?.[name] == null ? null : row[`${table}_caution`]);

// Why a row lacks a figure. Its table's status may be `ok` even so, as a sound filing can leave out a line.
function reasonIn(row, { table, absent }) {
  const status = row[`${table}_status`];
  return status && status !== "ok" ? status : absent;
}
