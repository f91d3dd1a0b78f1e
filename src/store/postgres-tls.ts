const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full', 'no-verify'];

const parameter = (url: string, name: string): string | undefined =>
  new URLSearchParams(/\?(.*)$/s.exec(url)?.[1]).getAll(name).at(-1);

/** What is wrong with the address's `sslmode`, if anything. */
export function checkSslMode(url: string): string | undefined {
  const mode = url.startsWith('postgres') ? parameter(url, 'sslmode') : undefined;
  if (mode === undefined || SSL_MODES.includes(mode)) return undefined;
  return `has an unknown sslmode; use one of ${SSL_MODES.join(', ')}`;
}

/**
 * The addresses to try, in order, so that `sslmode` means what it means to psql. Left to itself, pg reads
 * `allow`, `prefer`, `require` and `verify-ca` as `verify-full`.
 */
export function listTlsAttempts(url: string): [string] | [string, string] {
  const systemRoots = parameter(url, 'sslrootcert') === 'system';
  const mode = parameter(url, 'sslmode') ?? (parameter(url, 'ssl') ? undefined : process.env.PGSSLMODE);
  // Of two parameters with one name, pg takes the later.
  const withMode = (name: string): string =>
    `${url}${url.includes('?') ? '&' : '?'}uselibpqcompat=true&sslmode=${name}`;
  // Anyone can get a certificate from a public authority, so there the host's name must be checked too.
  if (systemRoots) return [`${withMode('verify-full')}&sslrootcert=`];
  switch (mode) {
    case 'allow':
      return [withMode('disable'), withMode('require')];
    case 'prefer':
      return [withMode('require'), withMode('disable')];
    case 'require':
      return [withMode('require')];
    case 'verify-ca':
      return [withMode(parameter(url, 'sslrootcert') ? 'verify-ca' : 'verify-full')];
    default:
      return [url];
  }
}

/** True where the server wants a connection with TLS and got one without, or the reverse. */
export function isTlsMismatch({ code, message }: Error & { code?: string }): boolean {
  // 28000 is a refusal by pg_hba.conf. "SSL required" is PgBouncer's.
  return code === '28000' || /does not support SSL|SSL required/.test(message);
}
