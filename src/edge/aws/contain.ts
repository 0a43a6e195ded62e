import { AsyncLocalStorage } from 'node:async_hooks';
import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { ClientRequest } from 'node:http';
import { stopChild } from '../program.js';

/**
 * Runs `work`, and ends the HTTP requests and child processes that it starts once `signal` aborts.
 *
 * The SDK takes no signal while it looks for a region or credentials, so a stuck `credential_process` or
 * metadata service would keep Node alive. The CLI ends its own process, but the library must not end its
 * caller's. Node announces each request and child; the async context tells ours from the caller's.
 */
export async function contain<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  const context = new AsyncLocalStorage<true>();
  const endOnAbort = (end: () => void) => {
    if (!context.getStore()) return;
    // Not at once: a child is announced before it is spawned.
    if (signal.aborted) queueMicrotask(end);
    else signal.addEventListener('abort', end);
  };
  const onRequest = (message: unknown) =>
    endOnAbort(() => endRequest((message as { request: ClientRequest }).request));
  const onChild = (message: unknown) =>
    endOnAbort(() => stopChild((message as { process: ChildProcess }).process));

  subscribe('http.client.request.start', onRequest);
  subscribe('child_process', onChild);
  try {
    return await context.run(true, work);
  } finally {
    unsubscribe('http.client.request.start', onRequest);
    unsubscribe('child_process', onChild);
    context.disable();
  }
}

function endRequest(request: ClientRequest): void {
  // The SDK would retry the "connection reset" of a plain destroy().
  request.destroy(Object.assign(new Error('Aborted'), { name: 'AbortError' }));
}
