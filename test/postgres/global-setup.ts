import { startPostgres } from './server.js';

/** Provides the PostgreSQL at POSTGRES_URL, or else starts one that lasts as long as the run. */
export default async function setup(project) {
  if (process.env.POSTGRES_URL) return void project.provide('postgresUrl', process.env.POSTGRES_URL);
  const { url, stop } = await startPostgres();
  project.provide('postgresUrl', url);
  return stop;
}
