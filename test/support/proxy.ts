import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** Decides how much of a chunk gets through. Fewer bytes than all cuts the connection; `stall` leaves it hanging. */
export type Tamper = (chunk: Buffer, direction: 'up' | 'down') => number | 'stall' | void;

/** A TCP relay on loopback in front of one of the test's own servers, for cutting connections. */
export class Proxy {
  tamper: Tamper | undefined;
  /** While true, every connection is refused. */
  down = false;
  url = '';
  readonly #sockets = new Set<Socket>();
  readonly #server = createServer({ noDelay: true }, (client) => this.#relay(client));

  private constructor(private readonly port: number) {}

  static async to(url: string): Promise<Proxy> {
    const proxy = new Proxy(Number(new URL(url).port));
    await once(proxy.#server.listen(0, '127.0.0.1'), 'listening');
    proxy.url = `http://127.0.0.1:${(proxy.#server.address() as AddressInfo).port}`;
    return proxy;
  }

  cutAll(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  close(): void {
    this.cutAll();
    this.#server.close();
  }

  #relay(client: Socket): void {
    if (this.down) return void client.destroy();
    const server = connect({ port: this.port, host: '127.0.0.1', noDelay: true });
    for (const [from, to, direction] of [
      [client, server, 'up'],
      [server, client, 'down'],
    ] as const) {
      this.#sockets.add(from);
      let stalled = false;
      from.on('error', () => undefined);
      from.on('close', () => (this.#sockets.delete(from), stalled || to.end()));
      from.on('data', (chunk) => {
        const allowed = stalled ? 'stall' : (this.tamper?.(chunk, direction) ?? chunk.length);
        if (allowed === 'stall') return void (stalled = true);
        to.write(chunk.subarray(0, allowed));
        if (allowed < chunk.length) from.destroy();
      });
    }
  }
}
