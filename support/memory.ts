import { MessageChannel } from 'node:worker_threads';

const { port1: nowhere } = new MessageChannel();
nowhere.close();

/**
 * Frees memory now, where the garbage collector would let tens of megabytes pile up first, and then go through the
 * whole heap. Every view of it is empty afterwards, so the caller must hold the only ones.
 */
export function freeMemory(memory: ArrayBufferLike): void {
  nowhere.postMessage(undefined, [memory as ArrayBuffer]);
}
