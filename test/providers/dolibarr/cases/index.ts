import { afterAll, beforeAll, describe } from 'vitest';
import { openDolibarr } from '../support.js';
import { corrections } from './corrections.js';
import { creating } from './creating.js';
import { credits } from './credits.js';
import { editing } from './editing.js';
import { faithfulWrites } from './faithful-writes.js';
import { figures } from './figures.js';
import { lists } from './lists.js';
import { lostReplies } from './lost-replies.js';
import { neutralInputs } from './neutral-inputs.js';
import { payments } from './payments.js';
import { pdfs } from './pdfs.js';
import { people } from './people.js';
import { reads } from './reads.js';
import { states } from './states.js';
import { text } from './text.js';
import { traps } from './traps.js';

const GROUPS = {
  reads,
  lists,
  figures,
  pdfs,
  text,
  creating,
  editing,
  faithfulWrites,
  states,
  payments,
  credits,
  corrections,
  neutralInputs,
  people,
  traps,
  lostReplies,
};

/** The cases that hold on the sandbox and on a real Dolibarr alike. Each makes its own customer and invoices. */
export function describeCases(getSpec, groups: object = GROUPS) {
  const world = {};
  beforeAll(async () => void Object.assign(world, await openDolibarr(await getSpec())));
  afterAll(() => world.close());
  for (const [name, group] of Object.entries(groups)) describe(name, () => group(world));
}
