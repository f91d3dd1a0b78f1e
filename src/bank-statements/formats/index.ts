import { isUtf8 } from 'node:buffer';
import chardet from 'chardet';
import iconv from 'iconv-lite';
import { readCamt } from './camt.js';
import { readCsv } from './csv/index.js';
import { readMt940 } from './mt940.js';
import { readOfx } from './ofx.js';
import type { ReadOptions } from './options.js';
import { MAX_FILE_BYTES, quote, tooManyBytes, unreadable, type Statement } from './statement.js';

const FORMATS = 'camt.053, camt.054, MT940, OFX or CSV';
const SAMPLE_LENGTH = 65_536;
const OTHER_FILES: [start: string, advice: string][] = [
  ['PK\x03\x04', 'a ZIP archive or an Excel workbook. Unpack it, or save it as CSV'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook. Save it as CSV'],
  ['\x1f\x8b', 'compressed. Unpack it'],
  ['%PDF', `a PDF. Download the statement as ${FORMATS}`],
];

/** Reads a statement of any format, which it tells from the content. */
export async function readStatement(bytes: Buffer, options: ReadOptions = {}): Promise<Statement> {
  if (bytes.length > MAX_FILE_BYTES) throw tooManyBytes();
  const other = OTHER_FILES.find(([start]) => bytes.toString('latin1', 0, 4).startsWith(start));
  if (other) throw unreadable(`The file is ${other[1]}.`);

  const text = decode(bytes, options.encoding ?? detectEncoding(bytes));
  const start = text.slice(0, SAMPLE_LENGTH).trimStart();
  if (start === '') throw unreadable('The file is empty.');
  if (/^(?:OFXHEADER|<)/i.test(start) && /<OFX[\s>]/i.test(start)) return readOfx(text, options);
  if (start.startsWith('<')) return readCamt(text.trimStart());
  // Older German programs end each line of MT940 with "@@".
  if (/^(?:@@)?:20:.*@@:25:/.test(start)) return readMt940(text.replaceAll('@@', '\n'));
  if (/(?:^|\{4:):(?:20|25):/m.test(start) && /^:(?:6[012][FM]?|34F):/m.test(start)) return readMt940(text);
  return readCsv(text, options);
}

function detectEncoding(bytes: Buffer): string {
  if (bytes.subarray(0, 4).includes(0)) return 'utf-16';
  if (isUtf8(bytes)) return 'utf-8';
  const declared = /^<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(bytes.toString('latin1', 0, 200))?.[1];
  const from = Math.max(0, bytes.findIndex((byte) => byte > 127) - 1000);
  const [best] = chardet.analyse(bytes.subarray(from, from + SAMPLE_LENGTH));
  // Names and figures are too little language for a weak guess to beat the encoding that most banks use.
  return (
    declared ?? (best && best.confidence > 40 && best.name !== 'ISO-8859-1' ? best.name : 'windows-1252')
  );
}

function decode(bytes: Buffer, encoding: string): string {
  const name = quote(encoding);
  if (!iconv.encodingExists(encoding)) {
    throw unreadable(`The encoding ${name} is not known. Give "encoding", such as windows-1252.`, 'encoding');
  }
  const text = iconv.decode(bytes, encoding);
  if (text.includes('\0')) throw unreadable(`The file is not text. Expected ${FORMATS}.`);
  // DOS programs end a file with Ctrl-Z.
  return text.endsWith('\x1a') ? text.slice(0, -1) : text;
}
