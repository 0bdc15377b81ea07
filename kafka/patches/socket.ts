import { connect, isIP, type OnReadOpts, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { ISocketFactory } from 'kafkajs';
import { allocateResponse } from '../fetched.js';
import { releaseRequest } from './lazy-encoder.js';

const KEEP_ALIVE_MS = 60_000;
/** A greater length is not Kafka's: it is the start of another protocol's answer. */
const MAX_RESPONSE_BYTES = 512 * 1024 * 1024;
const LENGTH_BYTES = 4;

/** Reads each response's length, and then the rest straight into memory of that length. */
function wholeResponses(emit: (response: Buffer) => void, fail: (error: Error) => void): OnReadOpts {
  const length = Buffer.alloc(LENGTH_BYTES);
  let [target, filled]: [Buffer, number] = [length, 0];
  return {
    buffer: () => target.subarray(filled),
    callback(bytes) {
      if ((filled += bytes) === LENGTH_BYTES && target === length) {
        const size = length.readUInt32BE();
        if (size > MAX_RESPONSE_BYTES) {
          filled = 0;
          fail(new Error('its answer is not in the Kafka protocol'));
          return false;
        }
        length.copy((target = allocateResponse(LENGTH_BYTES + size)));
      }
      if (filled < target.length) return true;
      const response = target;
      [target, filled] = [length, 0];
      emit(response);
      return true;
    },
  };
}

/** kafkajs's own sockets copy each response twice, and leave every request to the garbage collector. */
export const socketFactory: ISocketFactory = ({ host, port, ssl, onConnect }) => {
  const onread = wholeResponses(
    (response) => socket.emit('data', response),
    (error) => socket.destroy(error),
  );
  const place = { host, port, onread };
  const socket: Socket = ssl
    ? connectTls({ ...place, ...(!isIP(host) && { servername: host }), ...ssl }, onConnect)
    : connect(place, onConnect);
  const write = socket.write.bind(socket);
  socket.write = (request: Uint8Array) => write(request, (error) => error ?? releaseRequest(request));
  return socket.setKeepAlive(true, KEEP_ALIVE_MS);
};
