// Numbers, dates and codes as a reader sees them.

export const CURRENCY = document.body.dataset.currency;
export const DAY = 86_400_000;
export const BASES = {
  call_bank: "Single banks",
  y9c: "Holding companies (Y-9C)",
  call_group: "Banking groups (Call Reports summed)",
};
export const BASIS_NAMES = { y9c: "Y-9C", call_group: "Call Reports summed", call_bank: "Call Report" };
export const FILERS = { y9c: "holders", call_group: "groups of banks", call_bank: "banks" };
export const sourceOf = (row) => (row.source === "fdic" ? "FDIC totals" : BASIS_NAMES[row.basis]);
const numberFormats = [];

export function fixed(value, decimals = 0) {
  numberFormats[decimals] ??= new Intl.NumberFormat("en-US", {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
    signDisplay: "negative",
    roundingMode: "halfEven",
  });
  // From the number's exact digits, so that it is rounded as the command line rounds it.
  return numberFormats[decimals].format(value.toFixed(40)).replace("-", "−");
}

export const percent = (share, decimals = Math.abs(share) < 0.01 ? 2 : 1) => `${fixed(share * 100, decimals)}%`;
export const finePercent = (share) => percent(share, 2);
export const setting = (share) => `${Number((share * 100).toFixed(4))}%`;
export const millions = (value) => fixed(value, Math.abs(value) < 10 ? 1 : 0);
export const counted = (count, noun) => `${fixed(count)} ${noun}${count === 1 ? "" : "s"}`;

export function money(value) {
  if (value === 0) return `${CURRENCY}0`;
  const size = Math.abs(value);
  const text = size >= 1000 ? `${fixed(size / 1000, size < 100_000 ? 1 : 0)}bn` : `${millions(size)}m`;
  return `${value < 0 ? "−" : ""}${CURRENCY}${text}`;
}

export function inUnit(value, unit) {
  if (unit === "millions") return money(value);
  if (unit === "fraction") return percent(value);
  return fixed(value, Math.abs(value) < 100 ? 2 : 0) + (unit === "years" ? " years" : "");
}

export function figureText(figure, value) {
  if (figure.unit === "fraction" && value > 0 && value < 0.00005 && figure.role === "measure") return "under 0.01%";
  if (figure.role === "measure" || figure.unit !== "fraction") return inUnit(value, figure.unit);
  return percent(value, figure.material >= 0.25 || Math.abs(value) >= 1.5 ? 0 : 2);
}

export const daysBetween = (from, to) => (Date.parse(to) - Date.parse(from)) / DAY;
export const shifted = (date, days) => new Date(Date.parse(date) + days * DAY).toISOString().slice(0, 10);
export const quarterEnd = (date) =>
  date.slice(0, 5) + ["03-31", "06-30", "09-30", "12-31"][Math.ceil(date.slice(5, 7) / 3) - 1];
export const yearBefore = (reportDate) => `${reportDate.slice(0, 4) - 1}${reportDate.slice(4)}`;
export const quarter = (date) => `${date.slice(0, 4)} Q${Math.ceil(date.slice(5, 7) / 3)}`;
export const spaced = (name) =>
  name.replaceAll("_", " ").replace(/\b(srisk|lrmes|csi)\b/g, (word) => word.toUpperCase());
export const capitalized = (text) => text[0].toUpperCase() + text.slice(1);

// Why a row's figure may mislead, if it may.
// That of the ratios is about the whole filing, and is given once for all of them.
export function cautionIn(row, { name, table, role = "measure", unmoved_by: phrases = [] }) {
  const parts = (role === "measure" && row?.[name] != null && row[`${table}_caution`]?.split("; ")) || [];
  return parts.filter((part) => !phrases.some((phrase) => part.includes(phrase))).join("; ") || null;
}

// Why a row lacks a figure. Its table's status may be `ok` even so, as a sound filing can leave out a line.
export function reasonIn(row, { table, absent }) {
  const status = row[`${table}_status`];
  return status && status !== "ok" ? status : absent;
}
