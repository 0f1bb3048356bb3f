// The entries of a preset's lists: lights, mattes, corrections and so on.

/** @typedef {import("./server.js").State} State */

/**
 * @param {State} state
 * @param {string} list
 * @returns {string[]}
 */
export function entriesOf(state, list) {
  return state.values[list].map((/** @type {{name: string}} */ entry) => entry.name);
}

/**
 * A name like `text` that an entry may have, and that none of these has.
 * @param {string} text
 * @param {string[]} taken
 */
export function freeName(text, taken) {
  const longest = 40;
  const stem = text.replace(/\W+/g, "_").replace(/^_|_$/g, "").slice(-longest) || "entry";
  const isTaken = (/** @type {string} */ name) => taken.some((other) => other.toLowerCase() === name.toLowerCase());
  let name = stem;
  for (let number = 2; isTaken(name); number++) name = `${stem}_${number}`;
  return name;
}

/**
 * The entry of the light mix for each of the file's light groups, whether it is there yet or not.
 * @param {State} state
 */
export function lightEntries(state) {
  const known = entriesOf(state, "lights");
  const taken = [...known];
  return state.lightGroups.map((group) => {
    const name = known.find((entry) => (state.values[`lights.${entry}.groups`] ?? entry) === group) ??
      freeName(group, taken);
    taken.push(name);
    return {group, name};
  });
}
