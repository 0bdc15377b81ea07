import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf, WeirError } from './errors.js';

export interface Listening {
  url: string;
  close(): Promise<void>;
}

export async function listen(server: Server, host: string, port: number): Promise<Listening> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new WeirError(`Cannot listen on ${host}:${port}: ${messageOf(error)}.`, 'Choose another port.', {
      cause: error,
    });
  }
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: async () => {
      server.close();
      server.closeAllConnections();
      await once(server, 'close');
    },
  };
}
