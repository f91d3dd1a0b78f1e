import { z } from 'zod';
import { BackendError } from '../../../domain/errors.js';
import type { ApiOptions } from '../../../upstream/upstream.js';
import type { Settings } from '../settings.js';

const tokenReply = z.object({
  access_token: z.string().min(1),
  expires_in: z.coerce.number().positive().catch(3600),
  refresh_token: z.string().min(1).optional().catch(undefined),
});
const tokenRefusal = z.object({ error: z.string().regex(/^\w{1,40}$/) });

export function createCredentials({
  apiKey,
  clientId,
  clientSecret,
  refreshToken,
}: Settings): ApiOptions['credentials'] {
  if (apiKey !== undefined) return { headers: { authorization: `Bearer ${apiKey}` } };
  return {
    async obtainToken(send, stored) {
      const ask = (grant: object): ReturnType<typeof send> =>
        send({
          method: 'POST',
          path: '/oauth2/token',
          json: { ...grant, client_id: clientId, client_secret: clientSecret },
        });
      const refresh = (token: string): ReturnType<typeof send> =>
        ask({ grant_type: 'refresh_token', refresh_token: token });
      let reply = await (refreshToken === undefined
        ? ask({ grant_type: 'client_credentials' })
        : refresh(stored ?? refreshToken));
      // The stored chain can die of disuse or a lost reply. An operator then configures a new token, which must get its turn.
      if (reply.status === 400 && refreshToken !== undefined && (stored ?? refreshToken) !== refreshToken)
        reply = await refresh(refreshToken);

      if (reply.status === 400 || reply.status === 401) {
        const reason = tokenRefusal.safeParse(reply.json()).data?.error ?? `HTTP ${reply.status}`;
        const fix =
          reason === 'invalid_grant'
            ? 'The refresh token is spent or expired: configure a new one.'
            : 'Check clientId and clientSecret.';
        throw new BackendError('BACKEND_UNAUTHORIZED', `Simpro gave no access token (${reason}). ${fix}`, {
          hasAdvice: true,
        });
      }
      const token = reply.status === 200 ? tokenReply.safeParse(reply.json()).data : undefined;
      if (!token) {
        const code =
          reply.status === 429
            ? 'BACKEND_RATE_LIMITED'
            : reply.status >= 500
              ? 'BACKEND_UNAVAILABLE'
              : 'BACKEND_BAD_REPLY';
        throw new BackendError(code, `Simpro's token endpoint answered HTTP ${reply.status} with no token.`);
      }
      return {
        accessToken: token.access_token,
        expiresInSeconds: token.expires_in,
        refreshToken: token.refresh_token,
      };
    },
  };
}
