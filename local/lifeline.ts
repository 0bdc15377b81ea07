import { execFileSync } from 'node:child_process';
import { closeSync, constants, lstatSync, openSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';

/** Opens a FIFO, making it first if need be. Its reader sees the end once every holder has closed it or died. */
export function holdFifo(path: string): number {
  // A copy of the directory can have a plain file here.
  if (!lstatSync(path, { throwIfNoEntry: false })?.isFIFO()) {
    rmSync(path, { force: true });
    execFileSync('mkfifo', ['-m', '600', path], { stdio: 'pipe' });
  }
  // Read-write, because opening a FIFO for writing alone waits for a reader.
  return openSync(path, 'r+');
}

/** Calls `stop` when the FIFO has no holder left, or on SIGTERM. */
export function onLetGo(path: string, stop: () => void): void {
  // A socket, because a blocked file read would keep the process from exiting when its server dies.
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const socket = new Socket({ fd, writable: false }).on('end', stop).resume();
  process.once('SIGTERM', stop);
  // A FIFO that lost its holders before it was opened reports no end by itself. One more holder makes it.
  closeSync(holdFifo(path));
  socket.unref();
}
