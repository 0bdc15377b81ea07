import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { refuseForeignFiles } from '../local/faults.js';
import { folderId } from '../local/folder.js';
import { isRunning } from '../local/process.js';
import { readJsonFile, writePrivateFile } from '../support/files.js';
import { dataDirOf, type Settings } from './settings.js';

/** What a running `weir up` tells the other commands of its data directory. */
export interface Instance {
  dashboards: string;
  demo: boolean;
  /** Whether it uses Kafka. */
  kafka: boolean;
}

function folderOf(settings: Settings): string {
  const folder = join(dataDirOf(settings), 'up');
  if (existsSync(folder)) refuseForeignFiles(dataDirOf(settings), folder);
  return folder;
}

/** Returns the function that withdraws it. */
export function register(settings: Settings, instance: Instance): () => void {
  const path = join(folderOf(settings), String(process.pid));
  mkdirSync(folderOf(settings), { recursive: true, mode: 0o700 });
  writePrivateFile(path, JSON.stringify({ ...instance, folder: folderId(folderOf(settings)) }));
  return () => rmSync(path, { force: true });
}

export function runningInstances(settings: Settings): Instance[] {
  const folder = folderOf(settings);
  const pids = existsSync(folder) ? readdirSync(folder).filter((pid) => isRunning(Number(pid), 'up')) : [];
  const instances = pids.flatMap(
    (pid) => readJsonFile<Instance & { folder?: string }>(join(folder, pid)) ?? [],
  );
  // A copy of the directory has the original's too.
  return instances.filter((instance) => !instance.folder || instance.folder === folderId(folder));
}
