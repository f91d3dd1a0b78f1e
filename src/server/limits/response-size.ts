/** A large answer is written out, and sent, in pieces of about this size. */
export const PIECE_BYTES = 64 * 1024;

/** Quotes and a comma, or a number. */
const VALUE_BYTES = 4;

/**
 * Roughly a value's bytes as JSON, or Infinity as soon as that is over `maxBytes`. One text can stand in many
 * places of a result that takes little memory until it is written out.
 */
export function measureJson(root: unknown, maxBytes: number): number {
  let bytes = 0;
  function exceeds(value: unknown): boolean {
    bytes += VALUE_BYTES;
    if (typeof value === 'string') bytes += value.length;
    else if (Array.isArray(value)) return value.some(exceeds);
    else if (typeof value === 'object') {
      for (const key in value) {
        bytes += key.length;
        if (exceeds((value as Record<string, unknown>)[key])) return true;
      }
    }
    return bytes > maxBytes;
  }
  return exceeds(root) ? Infinity : bytes;
}

/** The same bytes as `JSON.stringify` gives, made one piece at a time. */
export function* toJsonPieces(value: unknown): Generator<Buffer, void> {
  let piece = '';
  for (const text of toJsonTexts(value)) {
    piece += text;
    if (piece.length < PIECE_BYTES) continue;
    yield Buffer.from(piece);
    piece = '';
  }
  if (piece) yield Buffer.from(piece);
}

function* toJsonTexts(value: unknown): Generator<string, void> {
  if (typeof value !== 'object' || value === null || measureJson(value, PIECE_BYTES) < Infinity) {
    yield JSON.stringify(value) ?? 'null';
    return;
  }
  const isList = Array.isArray(value);
  let separator = '';
  yield isList ? '[' : '{';
  for (const [key, inner] of Object.entries(value)) {
    if (inner === undefined && !isList) continue;
    yield isList ? separator : `${separator}${JSON.stringify(key)}:`;
    yield* toJsonTexts(inner);
    separator = ',';
  }
  yield isList ? ']' : '}';
}
