/** With `display_errors` on, PHP prints its messages into the reply, as HTML or as plain text. */

const WARNING =
  /\s*(?:<br \/>\s*)?(?:<b>)?(?:PHP )?(?:Warning|Notice|Deprecated|Strict Standards)(?:<\/b>)?: [^]*? on line (?:<b>)?\d+(?:<\/b>)?(?:<br \/>)?\r?\n/y;
const WARNING_START = /^\s*(?:<b|PHP |Warning|Notice|Deprecated|Strict)/;
const ANY_MESSAGE = /(?:Fatal error|Parse error|Warning|Notice|Deprecated)(?:<\/b>)?: {1,2}\S/;
const JSON_STARTS = Buffer.from('[{');
const SNIFFED_BYTES = 32;

/** The body without the warnings before it. The same array where there are none. */
export function dropWarnings(chunks: Buffer[]): Buffer[] {
  if (JSON_STARTS.includes(chunks[0]?.[0] ?? 0)) return chunks;
  // A warning can arrive in several small chunks. `concat` cuts at the length given.
  if (!WARNING_START.test(Buffer.concat(chunks, SNIFFED_BYTES).toString('latin1'))) return chunks;
  const body = Buffer.concat(chunks);
  const text = body.toString('latin1');
  let start = 0;
  for (WARNING.lastIndex = 0; WARNING.test(text);) start = WARNING.lastIndex;
  return start === 0 ? chunks : [body.subarray(start)];
}

/** For a body that is not JSON. */
export function hasPhpMessage(text: string): boolean {
  return ANY_MESSAGE.test(text) && text.includes(' on line ');
}
