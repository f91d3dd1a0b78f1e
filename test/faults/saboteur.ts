const BAD_GATEWAY = {
  status: 502,
  headers: { 'content-type': 'text/html' },
  text: '<html>502 Bad Gateway</html>',
};
const GARBAGE = { status: 200, headers: { 'content-type': 'text/html' }, text: '<html>Back soon {"id":' };

/** What the gateway gets in place of the reply, and whether the backend ran the call. */
export const FAULTS = {
  'dropped before': { lands: false, reply: 'drop' },
  'dropped after': { lands: true, reply: 'drop' },
  '502 before': { lands: false, reply: BAD_GATEWAY },
  '502 after': { lands: true, reply: BAD_GATEWAY },
  'garbage before': { lands: false, reply: GARBAGE },
  'garbage after': { lands: true, reply: GARBAGE },
  late: { lands: true, reply: 'drop', late: true },
  'killed before': { lands: false, reply: 'drop', kills: true },
  'killed after': { lands: true, reply: 'drop', kills: true },
};

/** What can follow a spoilt write: every read fails until `restoreReads()`, or the next write is spoilt too. */
export const SECOND_FAULTS = {
  'searches refused': { reads: { status: 403, body: { error: { code: 403, message: 'Forbidden' } } } },
  'searches garbled': { reads: GARBAGE },
  'next write dropped before': { write: FAULTS['dropped before'] },
  'next write dropped after': { write: FAULTS['dropped after'] },
};

export const KILLS = Object.keys(FAULTS).filter((name) => FAULTS[name].kills);

export const isWrite = ({ request, operation }) =>
  operation?.writes ?? (request.method !== 'GET' && !request.path.endsWith('/token'));
const isRead = ({ request, operation }) => (operation ? !operation.writes : request.method === 'GET');

/**
 * An interceptor that spoils one call: the `at`th, counted from 0 among those that `where` picks. A late call is
 * applied when `lateBy` further calls have come, or at `land()`. `second` names a second fault.
 */
export function createSaboteur({ fault, second, at, where = () => true, lateBy = Infinity, kill }) {
  const { lands, reply, late, kills } = FAULTS[fault] ?? {};
  let { reads, write } = SECOND_FAULTS[second] ?? {};
  let picked = 0;
  let held;
  const saboteur = {
    calls: [],
    /** The writes that the backend took. */
    applied: [],
    /** The call that was spoilt, once there is one. */
    victim: undefined,
    /** How many spoilt writes never reached the backend. */
    neverLanded: 0,
    land: () => held?.(),
    restoreReads: () => (reads = undefined),

    async intercept(call, apply) {
      async function run() {
        const result = await apply();
        if (isWrite(call) && result.status < 300) saboteur.applied.push(call.operation?.name ?? call.route);
        return result;
      }
      saboteur.calls.push(call);
      if (held && --lateBy < 0) await held();
      if (saboteur.victim && reads && isRead(call)) return reads;
      if (saboteur.victim && write && isWrite(call)) {
        const spoilt = write;
        write = undefined;
        if (spoilt.lands) await run();
        else saboteur.neverLanded++;
        return spoilt.reply;
      }
      if (!where(call) || picked++ !== at) return run();

      saboteur.victim = call;
      if (late) {
        let landing;
        await new Promise((resolve) => (held = () => (landing ??= run().then(resolve))));
      } else if (lands) await run();
      else if (isWrite(call)) saboteur.neverLanded++;
      if (kills) await kill();
      return reply;
    },
  };
  return saboteur;
}
