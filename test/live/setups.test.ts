import { execSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { describeSetups } from '../providers/dolibarr/cases/setups.js';
import { dolibarrWorld, rawLine } from '../providers/dolibarr/support.js';
import { dolibarr, liveBackend } from './support.js';

// The API cannot set Dolibarr up, so these tests write to its database, and put back what they changed.

const { DOLIBARR_SQL } = process.env;
// By their ids in llx_rights_def.
const READING = [11, 121, 342];
const WRITING = [12, 16, 19, 122];
const SEES_ALL = 262;
const RIGHTS = {
  clerk: [...READING, ...WRITING, SEES_ALL],
  reader: [...READING, SEES_ALL],
  seller: [...READING, ...WRITING],
};

const run = (input) => void execSync(DOLIBARR_SQL, { input });

function change(statements, undo) {
  run(statements);
  onTestFinished(() => run(undo));
}

function setConstants(values) {
  const names = Object.keys(values).map((name) => `'${name}'`);
  const rows = Object.entries(values).map(([name, value]) => `('${name}', 1, '${value}')`);
  // Entities 100 and 101 keep the old values meanwhile.
  change(
    `UPDATE llx_const SET entity = entity + 100 WHERE name IN (${names});
     INSERT INTO llx_const (name, entity, value) VALUES ${rows};`,
    `DELETE FROM llx_const WHERE entity = 1 AND name IN (${names}); UPDATE llx_const SET entity = entity - 100 WHERE entity >= 100;`,
  );
}

function switchOff(module) {
  setConstants({ [`MAIN_MODULE_${module.toUpperCase()}`]: 0 });
  change(
    `UPDATE llx_rights_def SET module = 'off' WHERE module = '${module}';`,
    `UPDATE llx_rights_def SET module = '${module}' WHERE module = 'off';`,
  );
}

function addExtraField(name, type, column, required = 0) {
  change(
    `INSERT INTO llx_extrafields (name, label, type, elementtype, fieldrequired, list, enabled, param)
       VALUES ('${name}', '${name}', '${type}', 'facture', ${required}, '1', '1', '');
     ALTER TABLE llx_facture_extrafields ADD ${name} ${column};`,
    `DELETE FROM llx_extrafields WHERE name = '${name}'; ALTER TABLE llx_facture_extrafields DROP ${name};`,
  );
}

const createDraft = async (ref_client, line = rawLine(100)) =>
  dolibarr.post('/invoices', { socid: await dolibarr.createCustomer(), ref_client, lines: [line] });

/** Gives a real installation each of the sandbox's quirks. */
const QUIRKS = {
  async country(code) {
    const MAIN_INFO_SOCIETE_COUNTRY = { ES: '4:ES:Spain', CA: '14:CA:Canada' }[code];
    setConstants({
      MAIN_INFO_SOCIETE_COUNTRY,
      FACTURE_LOCAL_TAX1_OPTION: 'localtax1on',
      FACTURE_LOCAL_TAX2_OPTION: code === 'ES' ? 'localtax2on' : 'localtax2off',
    });
    if (code !== 'ES') return;
    // As Dolibarr's own pages store it.
    const id = await createDraft('IRPF', rawLine(1000, { tva_tx: 21 }));
    const total = 'total_ttc = 1060, multicurrency_total_ttc = 1060';
    run(`UPDATE llx_facturedet SET localtax2_tx = -15, localtax2_type = '5', total_localtax2 = -150, ${total} WHERE fk_facture = ${id};
         UPDATE llx_facture SET localtax2 = -150, ${total} WHERE rowid = ${id};`);
  },
  async htmlField() {
    const id = await createDraft('HTML');
    addExtraField('terms', 'html', 'text');
    addExtraField('site', 'varchar', 'varchar(255)');
    run(
      `INSERT INTO llx_facture_extrafields (fk_object, terms, site) VALUES (${id}, '<b>Net</b> "30"', 'Lyon');`,
    );
  },
  async mandatoryField() {
    const id = await createDraft('MANDATORY');
    addExtraField('approved_on', 'date', 'date', 1);
    run(`INSERT INTO llx_facture_extrafields (fk_object) VALUES (${id});`);
  },
  async dollarAccount() {
    const ref = randomUUID().slice(0, 8);
    const account = { ref, label: ref, type: 1, currency_code: 'USD', country_id: 1, date_solde: 1767222000 };
    const id = await dolibarr.post('/bankaccounts', account);
    onTestFinished(() =>
      run(`UPDATE llx_bank_account SET clos = 1, currency_code = 'CHF' WHERE rowid = ${id};`),
    );
  },
  async boundLines() {
    run(
      `UPDATE llx_facturedet SET fk_code_ventilation = 1 WHERE fk_facture = ${await createDraft('BOUND')};`,
    );
  },
  roundsTotal: () => setConstants({ MAIN_ROUNDOFTOTAL_NOT_TOTALOFROUND: 1 }),
  noBankModule: () => switchOff('banque'),
  noInvoiceModule: () => switchOff('facture'),
  noApiModule: () => switchOff('api'),
  blockedLog: () => setConstants({ MAIN_MODULE_BLOCKEDLOG: 1 }),
  // These two are in files of the server.
  async production(_on, skip) {
    if ((await dolibarr.get('/status')).success.timestamp_php_tz) skip('It is not in production mode.');
  },
  async displayErrors(_on, skip) {
    const { text } = await dolibarr.send('GET', '/setup/dictionary/payment_types');
    if (text.startsWith('[')) skip('Its PHP prints no warnings.');
  },
};

function createUser(user) {
  const apiKey = randomUUID().replaceAll('-', '');
  run(`INSERT INTO llx_user (entity, login, lastname, api_key, statut) VALUES (1, '${apiKey}', '${user}', '${apiKey}', 1);
       SET @user = LAST_INSERT_ID();
       INSERT INTO llx_user_rights (entity, fk_user, fk_id) VALUES ${RIGHTS[user].map((id) => `(1, @user, ${id})`)};`);
  return apiKey;
}

describeSetups(async ({ quirks = {}, user = 'admin', settings }, skip) => {
  if (!DOLIBARR_SQL) skip('DOLIBARR_SQL is not set.');
  const real = await liveBackend();
  if (user !== 'admin') real.apiKey = createUser(user);
  for (const [name, value] of Object.entries(quirks)) await QUIRKS[name](value, skip);
  return Object.assign(await dolibarrWorld({ real, settings }), { admin: dolibarr });
});
