// Turns the text of a state or a message into named fields. It reads Rust's `Debug` and Python's `repr` alike.

/**
 * A name or a plain value, and what stands in brackets after it.
 * @typedef {{word: string, bracket?: string, parts: {name?: string, value: Value}[]}} Value
 */

const CLOSING = /** @type {Record<string, string>} */ ({ "(": ")", "[": "]", "{": "}" });
/** A quoted text, something in angle brackets, a mark, or a word. */
const TOKEN = /b?"(?:\\.|[^"\\])*"|b?'(?:\\.|[^'\\])*'|<[^<>]*>|[()[\]{},:=]|(?:::|[^\s()[\]{},:=])+/g;

/** A text that follows neither language is one plain value. @param {string} text @returns {Value} */
function parseFields(text) {
  const tokens = text.match(TOKEN) ?? [];
  let at = 0;
  /** @returns {Value} */
  const value = () => {
    const word = /^[()[\]{},:=]?$/.test(tokens[at] ?? "") ? "" : tokens[at++];
    const [bracket, parts] = [tokens[at], /** @type {Value["parts"]} */ ([])];
    if (!Object.hasOwn(CLOSING, bracket)) {
      if (!word) throw new SyntaxError();
      return { word, parts };
    }
    for (at++; tokens[at] !== CLOSING[bracket];) {
      const name = [":", "="].includes(tokens[at + 1]) ? tokens[(at += 2) - 2] : undefined;
      parts.push({ name, value: value() });
      if (tokens[at] === ",") at++;
      else if (tokens[at] !== CLOSING[bracket]) throw new SyntaxError();
    }
    at++;
    return { word, bracket, parts };
  };
  try {
    const parsed = value();
    if (at === tokens.length) return parsed;
  } catch {
    // It is shown as it is.
  }
  return { word: text, parts: [] };
}

/**
 * A value on one line, or its name with a list of its fields under it. A name that has just been `said` is left out.
 * @param {Value} value @returns {(string | Node)[]}
 */
function showFields({ word, bracket, parts }, said = "") {
  if (!bracket) return [word === "None" ? make("i", "", "none") : word.replace(/^[A-Z]\w*\.(?=[A-Za-z_]\w*$)/, "")];
  const only = parts.length === 1 && !parts[0].name ? parts[0].value : undefined;
  const name = word && word.toLowerCase() !== said.toLowerCase() ? [make("b", "", word), " "] : [];
  if (word === "Some" && only) return showFields(only, said);
  const isNested = name.length > 0 && /^[A-Z]/.test(only?.word ?? "") && only?.word !== word;
  if (word && only) return [...name, ...(isNested ? [make("i", "", "› ")] : []), ...showFields(only, word)];
  if (parts.every((part) => !part.name && !part.value.bracket)) {
    const items = parts.flatMap(({ value }, at) => [...(at ? [", "] : []), ...showFields(value)]);
    return word && items.length ? [...name, ...items] : [...name, bracket, ...items, CLOSING[bracket]];
  }
  const item = (/** @type {Value["parts"][0]} */ { name, value }) => {
    return make("li", "", ...(name ? [make("i", "", name.replaceAll("_", " ")), " "] : []), ...showFields(value, name));
  };
  return [...name, make("ul", "", ...parts.map(item))];
}
