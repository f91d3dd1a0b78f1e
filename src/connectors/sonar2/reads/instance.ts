import { BackendError } from '../../../domain/errors.js';
import type { CallContext } from '../../../upstream/call-context.js';
import type { Host } from '../../connector.js';
import { Api } from '../api.js';
import type { QueryName } from '../documents.js';
import type { Books } from '../mappers/books.js';
import { toTimeZone } from '../mappers/time-zone.js';
import type { Settings } from '../settings.js';
import { parse, type Kind, type Wire } from '../wire.js';

const REFERENCE_TTL_MS = 300_000;

/** One Sonar instance, with the lists that change slowly. */
export class Instance {
  readonly api: Api;

  constructor(
    readonly settings: Settings,
    private readonly host: Host,
  ) {
    this.api = new Api(host, settings);
  }

  async readSystem(context: CallContext): Promise<Wire<'system'>> {
    return parse('system', (await this.api.query('system', {}, context)).result);
  }

  system(context: CallContext): Promise<Wire<'system'>> {
    return this.host.cached('system', REFERENCE_TTL_MS, () => this.readSystem(context));
  }

  async currency(context: CallContext): Promise<string> {
    return this.settings.currency ?? (await this.system(context)).currency;
  }

  async timeZone(context: CallContext): Promise<string> {
    if (this.settings.timeZone !== undefined) return this.settings.timeZone;
    return this.host.cached('time zone', REFERENCE_TTL_MS, async () => {
      const { timezone } = await this.system(context);
      const zone = toTimeZone(timezone);
      if (zone !== undefined) return zone;
      const message = `Sonar's time zone, ${timezone}, is not known here. Set the backend's timeZone.`;
      throw new BackendError('BACKEND_BAD_REPLY', message, { hasAdvice: true });
    });
  }

  /** A whole list as it is now, read once for a context. */
  list<K extends Kind>(name: QueryName, kind: K, context: CallContext, where = {}): Promise<Wire<K>[]> {
    return context.once(`${name} ${JSON.stringify(where)}`, async () =>
      (await this.api.all(name, { where }, context)).map((row) => parse(kind, row)),
    );
  }

  /** The same, a few minutes old at most. */
  cachedList<K extends Kind>(name: QueryName, kind: K, context: CallContext): Promise<Wire<K>[]> {
    return this.host.cached(`list ${name}`, REFERENCE_TTL_MS, () => this.list(name, kind, context));
  }

  subdivisions(context: CallContext): Promise<Wire<'subdivisions'>> {
    return this.host.cached('subdivisions', REFERENCE_TTL_MS, async () =>
      parse('subdivisions', (await this.api.query('subdivisions', {}, context)).result),
    );
  }

  books(context: CallContext): Promise<Books> {
    return context.once('books', async () => {
      const [currency, timeZone, services] = await Promise.all([
        this.currency(context),
        this.timeZone(context),
        this.cachedList('services', 'service', context),
      ]);
      const { writeOffServiceId } = this.settings;
      return { currency, timeZone, writeOffServiceId, services: new Map(services.map((it) => [it.id, it])) };
    });
  }
}
