import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { GetObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { freePort } from '#weir/local/ports.js';
import { waitUntil } from '#weir/support/time.js';
import { Proxy } from './proxy.js';

export interface S3Server {
  pid: number;
  endpoint: string;
  /** Between weir and the server. */
  proxy: Proxy;
  /** The variables with which weir reaches it. */
  aws: Record<string, string>;
  put: (key: string, body: string | Buffer) => Promise<unknown>;
  get: (key: string) => Promise<string>;
  close: () => void;
}

/** s3rver on loopback, with the bucket `chain` in `folder`. This process's own AWS variables are pointed at it. */
export async function serveS3(folder: string): Promise<S3Server> {
  const port = await freePort();
  const endpoint = `http://127.0.0.1:${port}`;
  // s3rver's continuation tokens use a cipher that Node has retired.
  const s3rver = [
    '--openssl-legacy-provider',
    createRequire(import.meta.url).resolve('s3rver/bin/s3rver.js'),
  ];
  const server = spawn(
    process.execPath,
    [...s3rver, '-s', '-a', '127.0.0.1', '-p', String(port), '-d', folder, '--configure-bucket', 'chain'],
    { stdio: 'ignore', env: { ...process.env, NODE_OPTIONS: '' } },
  );
  const proxy = await Proxy.to(endpoint);
  const aws = {
    AWS_ENDPOINT_URL: proxy.url,
    AWS_ACCESS_KEY_ID: 'S3RVER',
    AWS_SECRET_ACCESS_KEY: 'S3RVER',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) delete process.env[name];
  Object.assign(process.env, aws, {
    AWS_CONFIG_FILE: '/dev/null',
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  });
  const credentials = { accessKeyId: 'S3RVER', secretAccessKey: 'S3RVER' };
  const client = new S3Client({
    endpoint,
    credentials,
    region: 'us-east-1',
    forcePathStyle: true,
    requestChecksumCalculation: 'WHEN_REQUIRED',
  });
  await waitUntil(() => fetch(endpoint).then(Boolean, () => false), 60_000);
  return {
    pid: server.pid!,
    endpoint,
    proxy,
    aws,
    put: (Key, Body) => client.send(new PutObjectCommand({ Bucket: 'chain', Key, Body })),
    get: async (Key) =>
      (await client.send(new GetObjectCommand({ Bucket: 'chain', Key }))).Body!.transformToString(),
    close: () => (client.destroy(), proxy.close(), void server.kill('SIGKILL')),
  };
}
