import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { bank } from './parts/bank.js';
import { batch } from './parts/batch.js';
import { compare } from './parts/compare.js';
import { depth } from './parts/depth.js';
import { documents } from './parts/documents.js';
import { fairness } from './parts/fairness.js';
import { memory } from './parts/memory.js';
import { realDolibarr } from './parts/real-dolibarr.js';
import { records, replicas } from './parts/records.js';
import { reports } from './parts/reports.js';
import { roundTrips } from './parts/round-trips.js';
import { size } from './parts/size.js';
import { sync } from './parts/sync.js';
import { stopAll } from './rig/processes.js';
import { printTable } from './rig/report.js';
import { WORKLOADS } from './workloads.js';

const PARTS = {
  ...Object.fromEntries(Object.keys(WORKLOADS).map((name) => [name, (options) => compare(name, options)])),
  records,
  replicas,
  'round-trips': roundTrips,
  depth,
  memory,
  fairness,
  documents,
  bank,
  size,
  sync,
  reports,
  dolibarr: realDolibarr,
  batch,
};

const USAGE = `Usage: npm run bench -- [--quick] [--rounds N] [--invoices N] [--profile FOLDER] [PART...]

  PART       ${Object.keys(PARTS).join(', ')}
             With none, all of them; "dolibarr" and "batch" only where DOLIBARR_URL and DOLIBARR_KEY are set.
             "reports" and "replicas" only where POSTGRES_URL is set; "fairness" then uses that PostgreSQL too.
             "size" measures the reports on SQLite.
  --quick    a smoke test: it checks the answers, and its figures mean little
  --rounds   how often each server is measured (5)
  --invoices the larger of the two sizes, a multiple of 500 (1000000)
  --profile  write a CPU profile of the gateway for each workload`;

function refuse(problem) {
  console.error(`${problem}\n\n${USAGE}`);
  process.exit(2);
}

function readArguments() {
  const options = {
    quick: { type: 'boolean' },
    rounds: { type: 'string' },
    invoices: { type: 'string' },
    profile: { type: 'string' },
    help: { type: 'boolean' },
  };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse(error.message);
  }
}

const { values, positionals } = readArguments();
if (values.help) {
  console.log(USAGE);
  process.exit();
}
const { quick = false, profile } = values;
const rounds = Number(values.rounds ?? (quick ? 1 : 5));
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) refuse(`There is no part "${unknown}".`);
if (!Number.isInteger(rounds) || rounds < 1) refuse('--rounds must be a whole number from 1.');
const invoices = Number(values.invoices ?? (quick ? 20_000 : 1_000_000));
if (!(invoices >= 20_000 && invoices % 500 === 0))
  refuse('--invoices must be a multiple of 500, from 20000.');
if (process.platform !== 'linux')
  refuse('The benchmark reads CPU time and memory from /proc, so it needs Linux.');

const options = {
  quick,
  profile,
  rounds,
  invoices,
  seconds: quick ? 0.2 : 1.5,
  warmSeconds: quick ? 0.2 : 5,
};
const usual = Object.keys(PARTS)
  .filter((name) => !['reports', 'replicas'].includes(name) || process.env.POSTGRES_URL)
  .filter((name) => !['dolibarr', 'batch'].includes(name) || (process.env.DOLIBARR_URL && !quick));

console.log(
  `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`,
);
const targets = [];
for (const name of positionals.length > 0 ? positionals : usual) {
  targets.push(...(await PARTS[name](options)));
  await stopAll();
}
if (!quick && targets.length > 0) printTable('Targets', ['Target', 'Measured', 'Result'], targets);
