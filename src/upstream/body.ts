import { promisify } from 'node:util';
import { brotliDecompress, unzip } from 'node:zlib';
import type { ApiOptions } from './upstream.js';

const DECODERS = new Map([
  ['gzip', promisify(unzip)],
  ['deflate', promisify(unzip)],
  ['br', promisify(brotliDecompress)],
]);
const GZIP_SIGNATURE = Buffer.from([0x1f, 0x8b]);

/** A reply's body, decompressed and without any preamble. Rejects with a RangeError past `maxBytes`. */
export function decodeBody(
  chunks: Buffer[],
  encoding: string | undefined,
  maxBytes: number,
  dropPreamble: NonNullable<ApiOptions['dropPreamble']> = (body) => body,
): Buffer[] | Promise<Buffer[]> {
  const unpack = (packed: Buffer[], named: string | undefined): Buffer[] | Promise<Buffer[]> => {
    const body = dropPreamble(packed);
    // A server that has begun to print can no longer send the header that names the encoding.
    const isUnmarkedGzip = body !== packed && body[0]?.subarray(0, 2).equals(GZIP_SIGNATURE);
    const decode = DECODERS.get(isUnmarkedGzip ? 'gzip' : (named?.toLowerCase() ?? ''));
    if (!decode || body.length === 0) return body;
    return decode(Buffer.concat(body), { maxOutputLength: maxBytes }).then((plain) => [plain]);
  };
  const body = unpack(chunks, encoding);
  // The web server may have compressed the preamble and the body together.
  return Array.isArray(body) ? body : body.then((plain) => unpack(plain, undefined));
}
