import { connect, createServer } from 'node:net';

/**
 * Passes loopback connections on to another port, and ends each there in good order however its client ended it.
 * As a library, ClickHouse aborts when an idle connection to its native port is reset, which another shard does
 * whenever it gives a query up.
 */
export function relay(port: number, to: number): void {
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: '127.0.0.1', port: to, noDelay: true });
    client.pipe(upstream).pipe(client);
    upstream.on('error', () => client.destroy());
    client.on('error', () => undefined);
    // What is left unread at a close would reset the connection too.
    client.on('close', () => upstream.unpipe().end().resume());
    for (const socket of [client, upstream]) socket.unref();
  });
  server.listen(port, '127.0.0.1').unref();
}
