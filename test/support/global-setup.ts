import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function setup(project) {
  const folder = mkdtempSync(join(tmpdir(), 'invoice-gateway-'));
  writeFileSync(join(folder, 'routes'), '');
  project.provide('routeLog', join(folder, 'routes'));
  project.provide('runFolder', folder);
  return () => rmSync(folder, { recursive: true });
}
