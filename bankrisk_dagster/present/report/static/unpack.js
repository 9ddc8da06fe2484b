// Reads what `packing.py` writes.

export async function unzipped(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) bytes[at] = letters.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

function doublesFrom(planes, { known }) {
  const bytes = new Uint8Array(known * 8);
  for (let plane = 0; plane < 8; plane++)
    for (let at = 0; at < known; at++) bytes[at * 8 + plane] = planes[plane * known + at];
  return new Float64Array(bytes.buffer);
}

function scaledFrom(planes, { known, width, scale }) {
  const values = new Float64Array(known);
  for (let at = 0, whole = 0; at < known; at++) {
    let stored = 0;
    for (let plane = width - 1; plane >= 0; plane--) stored = stored * 256 + planes[plane * known + at];
    whole += stored % 2 ? -(stored - 1) / 2 : stored / 2;
    values[at] = whole / scale;
  }
  return values;
}

function columnFrom(count, bits, planes, layout) {
  const known = (layout.scale ? scaledFrom : doublesFrom)(planes, layout);
  const values = new Float64Array(count).fill(NaN);
  for (let at = 0, next = 0; at < count; at++) if (bits[at >> 3] & (1 << (at & 7))) values[at] = known[next++];
  return values;
}

// Each row is a view on the columns, and a column is decoded when it is first read.
function rowsOf({ rows: count, columns }, take) {
  class Row {
    constructor(position) {
      this.position = position;
    }
  }
  for (const [name, layout] of Object.entries(columns)) {
    const [bits, planes] = [take(Math.ceil(count / 8)), take(layout.known * layout.width)];
    let values;
    Object.defineProperty(Row.prototype, name, {
      get() {
        const value = (values ??= columnFrom(count, bits, planes, layout))[this.position];
        return Number.isNaN(value) ? null : layout.labels ? layout.labels[value] : value;
      },
    });
  }
  return Array.from({ length: count }, (_, position) => new Row(position));
}

export async function unpacked(text) {
  const bytes = await unzipped(text);
  let at = 0;
  const take = (length) => bytes.subarray(at, (at += length));
  const { values, frames: layouts } = JSON.parse(new TextDecoder().decode(take(bytes.indexOf(10) + 1)));
  const rows = Object.entries(layouts).map(([name, layout]) => [name, rowsOf(layout, take)]);
  return { values, frames: Object.fromEntries(rows) };
}
