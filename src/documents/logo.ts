import { readFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';

const MAX_BYTES = 2 * 2 ** 20;
/** JPEG's markers for the start of a frame, of the kinds that PDF can hold. */
const FRAMES = new Set([0xffc0, 0xffc1, 0xffc2]);

/** Throws where the file could not go into a PDF/A, so that this shows at the start and not in a download. */
export function readLogo(file: string): Uint8Array {
  const bytes = readFileSync(file);
  const start = bytes.toString('hex', 0, 4);
  if (bytes.length > MAX_BYTES) throw new Error('it has more than 2 MB');
  if (start === '89504e47') checkPng(bytes);
  else if (start.startsWith('ffd8ff')) checkJpeg(bytes);
  else throw new Error('it is no PNG or JPEG file');
  return bytes;
}

function checkPng(bytes: Buffer): void {
  const [depth = 8, colorType, , , interlaced] = bytes.subarray(24, 29);
  // PDFKit unpacks these as if each pixel had a byte, and draws them garbled.
  if (depth < 8 && (interlaced === 1 || (colorType === 3 && bytes.includes('tRNS'))))
    throw new Error('the PNG file is transparent or interlaced, with under 8 bits a pixel; save it as RGBA');
  // A chunk is a length, a type, the data and a checksum of those two.
  for (let at = 8; at + 12 <= bytes.length;) {
    const end = at + 8 + bytes.readUInt32BE(at);
    if (end + 4 > bytes.length || crc32(bytes.subarray(at + 4, end)) !== bytes.readUInt32BE(end)) break;
    if (bytes.toString('latin1', at + 4, at + 8) === 'IEND') return;
    at = end + 4;
  }
  throw new Error('the PNG file is damaged');
}

function checkJpeg(bytes: Buffer): void {
  for (let at = 2; at + 10 <= bytes.length; at += 2 + bytes.readUInt16BE(at + 2)) {
    if (!FRAMES.has(bytes.readUInt16BE(at))) continue;
    if (bytes[at + 9] === 4) throw new Error('the JPEG file is in CMYK; save it as RGB');
    return;
  }
  throw new Error('the JPEG file is damaged');
}
