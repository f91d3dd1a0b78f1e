import { execFileSync } from 'node:child_process';
import Sqlite from 'better-sqlite3';
import pg from 'pg';
import { connect, postgresUrl } from './support.js';

const fileOf = (url) => url.slice('sqlite:'.length);

/** A whole store as SQL for its engine. */
export function dump(url) {
  return postgresUrl ? dumpPostgres(url) : dumpSqlite(fileOf(url));
}

export async function restore(url, sql) {
  if (!postgresUrl) return void new Sqlite(fileOf(url)).exec(sql).close();
  const client = new pg.Client(url);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

/** A store's tables, columns and indexes. */
export function layoutOf(url) {
  return connect(url).all(
    postgresUrl
      ? `select concat_ws(' ', table_name, column_name, data_type, is_nullable, collation_name) as part
         from information_schema.columns where table_schema = current_schema()
         union all select replace(indexdef, schemaname || '.', '') from pg_indexes where schemaname = current_schema()
         order by part`
      : 'select name, sql from sqlite_master order by name',
  );
}

function dumpSqlite(file) {
  const database = new Sqlite(file);
  const parts = database.prepare('select type, name, sql from sqlite_master where sql is not null').all();
  const rowsOf = ({ name }) => {
    const values = database.pragma(`table_info(${name})`).map((column) => `quote(${column.name})`);
    return database
      .prepare(`select ${values.join(', ')} from ${name}`)
      .raw()
      .all()
      .map((row) => `insert into ${name} values (${row.join(', ')});\n`);
  };
  // A text index makes its own tables, and triggers fill it as the rows come.
  const own = parts.filter(({ name }) => !/^sqlite_|_search_(data|idx|config)$/.test(name));
  const rows = own.filter(({ type, name }) => type === 'table' && !name.endsWith('_search')).flatMap(rowsOf);
  database.close();
  return [...own.map(({ sql }) => `${sql};\n`), ...rows].join('');
}

function dumpPostgres(url) {
  const schema = /test_\w+/.exec(url)[0];
  const args = ['--inserts', '--no-owner', '--no-privileges', '--schema', schema, postgresUrl];
  return execFileSync('pg_dump', args, { encoding: 'utf8' })
    .replaceAll(`${schema}.`, '')
    .replace(/^(--|\\|SET |CREATE SCHEMA|SELECT pg_catalog\.set_config|$).*\n/gm, '');
}
