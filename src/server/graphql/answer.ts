import { randomUUID } from 'node:crypto';
import type { ExecutionResult } from 'graphql';
import type { RequestScheduler } from '../../resolvers/pacing.js';
import { measureJson, PIECE_BYTES, toJsonPieces } from '../limits/response-size.js';

/** Up to this size, an answer is written out in one go. */
export const SMALL_BYTES = 2 * PIECE_BYTES;

/**
 * Apollo and graphql-ws turn a result into one string, which for a large one would stop the event loop. So its
 * data is written out beforehand, and they see a placeholder.
 */
export interface LargeData {
  placeholder: string;
  pieces: Buffer[];
}

export interface Answer {
  result: ExecutionResult;
  large?: LargeData;
  /** Call it when the answer has been sent. */
  release: () => void;
}

/** Measures a result, and writes out a large one's data. It stops early where `grow` refuses a size. */
export async function serializeResult(
  result: ExecutionResult,
  turns: RequestScheduler,
  grow: (bytes: number) => boolean,
): Promise<Omit<Answer, 'release'>> {
  let bytes = 0;
  for (const { message, path } of result.errors ?? []) bytes += measureJson([message, path], Infinity);
  const dataBytes = measureJson(result.data, SMALL_BYTES);
  if (dataBytes < Infinity) {
    grow(bytes + dataBytes);
    return { result };
  }
  const large: LargeData = { placeholder: randomUUID(), pieces: [] };
  for (const piece of toJsonPieces(result.data)) {
    if (!grow((bytes += piece.length))) break;
    large.pieces.push(piece);
    await turns.next();
  }
  return { result: { ...result, data: { [large.placeholder]: null } }, large };
}

/** A result whose data has been written out already. */
export function withJsonData(json: Buffer): Omit<Answer, 'release'> {
  // V8 makes a new class for each new key of a plain object, and none for an object with no prototype.
  const placeholder = randomUUID();
  const data = Object.create(null) as Record<string, null>;
  data[placeholder] = null;
  return { result: { data }, large: { placeholder, pieces: [json] } };
}

/** Replaces the placeholder with the data. Undefined where the message has no placeholder. */
export function fillPlaceholder(message: string, { placeholder, pieces }: LargeData): Buffer[] | undefined {
  const [head = '', tail] = message.split(`{"${placeholder}":null}`);
  return tail === undefined ? undefined : [Buffer.from(head), ...pieces.splice(0), Buffer.from(tail)];
}
