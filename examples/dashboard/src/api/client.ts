import { ApolloClient, ApolloLink, HttpLink, InMemoryCache, makeVar } from '@apollo/client';
import { ErrorLink } from '@apollo/client/link/error';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { OperationTypeNode } from 'graphql';
import { createClient } from 'graphql-ws';
import { authorization, refusal } from './access';
import { codeOf, messageOf } from './errors';

const ENDPOINT = new URL('graphql', document.baseURI).href;
const PING_MS = 3000;
const PONG_MS = 5000;

export const connection = makeVar<'connecting' | 'live' | 'lost'>('connecting');

let silence: number | undefined;

const socket = createClient({
  url: ENDPOINT.replace(/^http/, 'ws'),
  connectionParams: authorization,
  // `useChanges` reconnects, because it must take a new cursor first.
  retryAttempts: 0,
  connectionAckWaitTimeout: PONG_MS,
  // A frozen gateway closes no socket. Only a ping that it does not answer gives it away.
  keepAlive: PING_MS,
  on: {
    connected: () => connection('live'),
    ping: (received) => void (received || (silence = setTimeout(() => socket.terminate(), PONG_MS))),
    pong: (received) => received && clearTimeout(silence),
    closed: () => clearTimeout(silence),
  },
});

export const client = new ApolloClient({
  link: ApolloLink.split(
    ({ operationType }) => operationType === OperationTypeNode.SUBSCRIPTION,
    new GraphQLWsLink(socket),
    ApolloLink.from([
      new ErrorLink(({ error }) => {
        if (codeOf(error) === 'UNAUTHENTICATED') refusal(messageOf(error));
      }),
      new HttpLink({ uri: ENDPOINT, headers: authorization() }),
    ]),
  ),
  cache: new InMemoryCache(),
  // A read that began before a write must not stand in for the one that follows the write.
  queryDeduplication: false,
});

/**
 * For every query. Nothing is cached, since a row from a backend's index may be older than the same invoice
 * read live, and must not overwrite its balance. An answer is kept where only some of its fields failed.
 */
export const FRESH = { fetchPolicy: 'no-cache', errorPolicy: 'all' } as const;

/** Has the gateway answer after two seconds, without the backends that are slower. */
export const HURRIED = { context: { headers: { prefer: 'wait=2' } } };
