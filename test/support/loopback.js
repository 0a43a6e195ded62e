import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onCleanup } from './cleanup.js';

/** Starts a net or http server on a free loopback port, and stops it at clean-up. Resolves to the port. */
export async function listen(server) {
  const sockets = new Set();
  server.on('connection', (socket) => {
    sockets.add(socket.unref());
    socket.on('close', () => sockets.delete(socket));
    // Clients that time out or are killed reset their connections.
    socket.on('error', () => socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanup(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return server.unref().address().port;
}

// The client end of an open connection refuses callers, and no server is given its port meanwhile.
const holder = connect(await listen(createServer()), '127.0.0.1');
await once(holder, 'connect');
holder.unref();
onCleanup(() => holder.destroy());

export const closedEndpoint = `http://127.0.0.1:${holder.localPort}`;
