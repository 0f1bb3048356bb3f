// Talks to the program. session.cc is the other end.

/**
 * @typedef {any} Value A key's, as in a preset.
 * @typedef {{preset: string, edits: Record<string, Value>}} Look What has been done since the start.
 * @typedef {[number, number]} Pair
 *
 * @typedef {object} Field A row of the field tables.
 * @property {string} key In a list, with NAME for the entry.
 * @property {"flag" | "presence" | "number" | "integer" | "numbers" | "channels" | "color" | "choice" | "curve" |
 *   "text" | "json" | "path" | "list"} kind
 * @property {string} doc
 * @property {string} takes
 * @property {Value} initial
 * @property {boolean} isPoint
 * @property {Pair} range This and the rest are only there for the kinds that have them.
 * @property {Pair} [usual]
 * @property {number} count
 * @property {string[]} choices
 * @property {Pair} domain
 * @property {number | null} level
 * @property {boolean} isPeriodic
 *
 * @typedef {object} Opening
 * @property {string} output
 * @property {string} command
 * @property {string} start The preset's text, without any edit.
 * @property {string | null} saved
 * @property {Field[]} controls
 * @property {Record<string, string>} first
 * @property {string[]} presets
 * @property {string[]} tonemaps
 * @property {string[]} views
 * @property {string[]} frames
 * @property {Look} look
 * @property {number} frame
 *
 * @typedef {object} State What comes with a picture.
 * @property {number} width Of the exact picture.
 * @property {number} height
 * @property {number} pixelAspect
 * @property {boolean} hasHoles
 * @property {string} scope
 * @property {number} clipped
 * @property {string[]} warnings
 * @property {string} preset
 * @property {Record<string, Value>} values
 * @property {Record<string, Pair[]>} shapes
 * @property {Record<string, string>} idle
 * @property {string[]} keyed
 * @property {string[]} lightGroups
 * @property {boolean} hasNames
 *
 * @typedef {"preview" | "exact" | "thumbnail" | "start"} PictureKind
 * @typedef {{image: ImageBitmap, state: State}} Picture
 */

// What the command line would say of the look or the frame.
export class Refusal extends Error {}
// A newer change has taken the request's place, or the program has gone.
export class NoAnswer extends Error {}

export const connection = {
  /** @type {(isUp: boolean) => void} */
  onNews: () => {},
};

/**
 * @param {string} name
 * @param {object} request
 * @returns {Promise<{head: any, rest: Uint8Array}>}
 */
async function exchange(name, request) {
  const forbidden = 403;
  let response;
  let bytes;
  try {
    const headers = {"Content-Type": "application/json"};
    response = await fetch(name, {method: "POST", headers, body: JSON.stringify(request)});
    bytes = new Uint8Array(await response.arrayBuffer());
  } catch {
    response = undefined;
  }
  // Another run on the same port has another token.
  const isUp = response !== undefined && response.status !== forbidden;
  connection.onNews(isUp);
  if (!isUp || !response || !bytes) throw new NoAnswer();
  const end = bytes.indexOf("\n".charCodeAt(0));
  const line = new TextDecoder().decode(bytes.subarray(0, end));
  if (!response.ok) throw new Refusal(line);
  const head = JSON.parse(line);
  if (head.error) throw new Refusal(head.error);
  if (head.isCancelled) throw new NoAnswer();
  return {head, rest: bytes.subarray(end + 1)};
}

/**
 * @param {"open" | "status" | "probe" | "save" | "overwrite"} name
 * @param {object} request
 */
export async function ask(name, request = {}) {
  return (await exchange(name, request)).head;
}

/**
 * @param {Look & {kind: PictureKind, frame: number, view?: string, scope?: string}} wish
 * @returns {Promise<Picture>}
 */
export async function askForPicture(wish) {
  const {head, rest} = await exchange("picture", wish);
  return {image: await createImageBitmap(new Blob([rest])), state: head};
}
