import { joinText, saysReversal } from './statement.js';

/** What the free field :86: says about an entry. */
export interface Details {
  text: string;
  name?: string | undefined;
  account?: string | undefined;
  returned: boolean;
}

const WRAP_WIDTH = 65;
const SUBFIELD_WIDTH = 27;
const MAX_LENGTH = 8000;
/** German transaction codes of returned direct debits and transfers. */
const RETURN_CODES = new Set(['108', '109', '159', '181', '184']);
const SLASH_CODES =
  /\/(TRTP|IBAN|BIC|NAME|REMI|EREF|MARF|CSID|ORDP|BENM|CNTP|RTRN|ADDR|ISDT|PREF|PURP|ULTC|ULTD|ID|ACCW|CHGS|OCMT|EXCH|PY|OBI)(?=\/)/;

/** Each country's banks fill the field in a way of their own. What fits none of these stays text. */
export function readDetails(lines: readonly string[]): Details {
  // A line that is one short of the width has lost the space at its end.
  const restored = lines.map((line) => (line.length === WRAP_WIDTH - 1 ? `${line} ` : line));
  const unbroken = restored.join('').slice(0, MAX_LENGTH);
  if (/^\d{3}[?>~^<]\d\d/.test(unbroken)) return readNumbered(unbroken);
  if (SLASH_CODES.exec(unbroken)?.index === 0) return readSlashed(unbroken);
  const wrapped = lines.map((line, index) =>
    line.length === WRAP_WIDTH || (index === 0 && line.length === WRAP_WIDTH - 4) ? line : `${line} `,
  );
  const text = wrapped.join('').slice(0, MAX_LENGTH).trim();
  return {
    text,
    name: /\b(?:NAAM|NAME|AUFTRAGGEBER|OD): ?(.{2,70}?)(?=;|\/| [A-Z]+:|$)/i.exec(text)?.[1],
    account: /\b(?:IBAN|REK): ?([A-Z]{2}\d{2}[A-Z0-9]{10,30})\b/i.exec(text)?.[1],
    returned: false,
  };
}

/** The German form: `166?00GUTSCHRIFT?20SVWZ+Invoice 12?31DE…?32Name`. Some banks have another sign for `?`. */
function readNumbered(field: string): Details {
  const parts = field.split(new RegExp(`\\${field.charAt(3)}(?=\\d\\d)`)).slice(1);
  // Only a full subfield runs on into the next. Joining a shorter one would make one number of two.
  const read = (numbers: RegExp): string =>
    parts
      .flatMap((part) => (numbers.test(part) ? part.slice(2) : []))
      .map((value) => (value.length < SUBFIELD_WIDTH ? `${value} ` : value))
      .join('')
      .trim();
  const [untagged, ...tagged] = read(/^(?:2\d|6[0-3])/).split(
    /(EREF|KREF|MREF|CRED|DEBT|SVWZ|ABWA|ABWE|IBAN|BIC)\+/,
  );
  const sepa = (tag: string): string | undefined =>
    tagged.includes(tag) ? tagged[tagged.indexOf(tag) + 1] : undefined;
  const kind = read(/^00/);
  return {
    text: joinText([untagged, sepa('SVWZ'), sepa('EREF'), sepa('KREF')]) || kind,
    name: read(/^3[23]/),
    account: read(/^38/) || read(/^31/) || sepa('IBAN'),
    returned: RETURN_CODES.has(field.slice(0, 3)) || saysReversal(kind),
  };
}

/** The Dutch and SWIFT form: `/ORDP//NAME/Name/REMI/Invoice 12`, or `/CNTP/account/BIC/name/city/`. */
function readSlashed(field: string): Details {
  const parts = field.split(SLASH_CODES);
  const read = (code: string): string | undefined =>
    parts.includes(code) ? parts[parts.indexOf(code) + 1]?.replace(/^\/|\/$/g, '') : undefined;
  const [account, , name] = read('CNTP')?.split('/') ?? [];
  return {
    text: joinText([
      read('REMI')?.replace(/^(?:USTD\/\/|STRD\/\w*\/)/, ''),
      read('PY'),
      read('OBI'),
      read('EREF'),
    ]),
    name: read('NAME') ?? name ?? read('ORDP'),
    account: read('IBAN') ?? account,
    returned: parts.includes('RTRN'),
  };
}
