// Numbers as people type them and spreadsheets copy them: with either decimal mark, and with marks for thousands.
const WRITTEN = {
  ".": /^[+-]?(([1-9]\d{0,2}([ ,]\d{3})+|\d+)(\.\d*)?|\.\d+)$/,
  ",": /^[+-]?(([1-9]\d{0,2}([ .]\d{3})+|\d+)(,\d*)?|,\d+)$/,
};

const tidy = (text) => text.trim().replace("−", "-").replace(/[\u00a0\u202f\u2009'’]/g, " ");
const marksThatFit = (text) => Object.keys(WRITTEN).filter((mark) => WRITTEN[mark].test(tidy(text)));

// The decimal mark of some cells, if those that can be read in only one way agree on it.
export function decimalMark(texts) {
  const certain = new Set(texts.map(marksThatFit).filter((marks) => marks.length === 1).flat());
  return certain.size === 1 ? [...certain][0] : undefined;
}

// Gives {value}, or {error}. An empty cell and a dash are a plant at rest.
export function readNumber(text, knownMark) {
  if (/^[-–—]?$/.test(tidy(text))) return { value: 0 };
  const fitting = marksThatFit(text);
  if (!fitting.length) return { error: "is not a number." };
  const read = (mark) => Number(tidy(text).replaceAll(mark === "." ? "," : ".", "").replaceAll(" ", "").replace(",", ".")) + 0;
  if (fitting.length === 2 && text.includes(",") && !knownMark) return { error: `could be ${read(",")} or ${read(".")}; write one of those.` };
  const value = read(fitting.length === 1 ? fitting[0] : knownMark ?? ".");
  return Number.isFinite(value) ? { value } : { error: "is too large to be real." };
}

export const plain = (value) => (value === null || value === undefined ? "" : String(value));

export function rounded(value, decimals) {
  if (value === null) return "";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative" };
  return value.toLocaleString("en", digits).replace("-", "−");
}
