import {
  MutationCache,
  QueryCache,
  QueryClient,
  skipToken,
  useMutation,
  useQuery,
} from '@tanstack/react-query';
import { useOutletContext } from 'react-router';
import { api, hasStatus, type CartRecord, type Session } from './api';

/** The session ran out, or another tab replaced it. */
function checkSession(error: Error) {
  if (hasStatus(error, 401) || hasStatus(error, 403))
    void queryClient.invalidateQueries({ queryKey: ['session'] });
}

export const queryClient: QueryClient = new QueryClient({
  queryCache: new QueryCache({ onError: checkSession }),
  mutationCache: new MutationCache({ onError: checkSession }),
  defaultOptions: {
    queries: { retry: false, networkMode: 'always', refetchOnWindowFocus: false },
    mutations: { networkMode: 'always' },
  },
});

/** Reads a path of the service. Without a path it waits. */
export function useApi<Reply>(path: string | undefined) {
  return useQuery({ queryKey: [path], queryFn: path ? () => api<Reply>(path) : skipToken });
}

export const useSession = () => useApi<Session | null>('session');

/** For pages inside `SignedIn`. */
export const useSignedInSession = () => useOutletContext<Session>();

export function setSession(session: Session | null) {
  queryClient.removeQueries({
    predicate: ({ queryKey }) => /^(orders|shoppingcart)\//.test(String(queryKey[0])),
  });
  queryClient.setQueryData(['session'], session);
}

export const cartPath = (session: Session) => `shoppingcart/${session.Customer.Id}`;

export const useCart = (session: Session | null | undefined) =>
  useApi<CartRecord[]>(session ? cartPath(session) : undefined);

/** Reads what is on the page again afterwards, also after a refusal, so that the page shows what is true. */
export function useChange<Input, Reply>(send: (input: Input) => Promise<Reply>) {
  return useMutation({ mutationFn: send, onSettled: () => queryClient.invalidateQueries() });
}
