import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const { EN16931_DIR, UBL_XSD_DIR, SAXON_JAR = '/usr/share/java/Saxon-HE.jar' } = process.env;
if (!EN16931_DIR || !UBL_XSD_DIR)
  throw new Error('This needs EN16931_DIR and UBL_XSD_DIR. DEVELOPERS.md says what for.');

const CII_SCHEMA =
  'cii/schema/D16B SCRDM (Subset)/uncoupled clm/CII/uncefact/data/standard/CrossIndustryInvoice_100pD16B.xsd';

const run = (program, args) => promisify(execFile)(program, args, { maxBuffer: 2 ** 28 });

function findSchema(xml) {
  const root = /<(Invoice|CreditNote) /.exec(xml)?.[1];
  return root ? join(UBL_XSD_DIR, `maindoc/UBL-${root}-2.1.xsd`) : join(EN16931_DIR, CII_SCHEMA);
}

/** For each file, what the standard's schema and stylesheet find: `schema`, and ids of rules, warnings included. */
export async function validate(syntax: 'UBL' | 'CII', files: string[]): Promise<string[][]> {
  const folder = mkdtempSync(join(tmpdir(), 'en16931-'));
  const [input, output] = ['in', 'out'].map((name) => join(folder, name));
  try {
    for (const each of [input, output]) mkdirSync(each);
    const paths = files.map((_, index) => join(input, `${index}.xml`));
    for (const [index, xml] of files.entries()) writeFileSync(paths[index], xml);

    let verdicts = '';
    for (const schema of new Set(files.map(findSchema))) {
      const own = paths.filter((_, index) => findSchema(files[index]) === schema);
      verdicts += (
        await run('xmllint', ['--noout', '--nonet', '--schema', schema, ...own]).catch((error) => error)
      ).stderr;
    }
    const sheet = join(EN16931_DIR, `${syntax.toLowerCase()}/xslt/EN16931-${syntax}-validation.xslt`);
    await run('java', ['-jar', SAXON_JAR, `-s:${input}`, `-o:${output}`, `-xsl:${sheet}`]);

    return paths.map((path, index) => {
      const report = readFileSync(join(output, `${index}.xml`), 'utf8');
      if (!report.includes('svrl:fired-rule')) throw new Error(`No rule ran on file ${index}.`);
      const broken = [...report.matchAll(/<svrl:failed-assert\s(?:[^">]|"[^"]*")*?\bid="([^"]+)"/g)].map(
        ([, id]) => id,
      );
      return verdicts.includes(`${path} validates`) ? broken : ['schema', ...broken];
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
