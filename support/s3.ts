import { S3Client } from '@aws-sdk/client-s3';
import { messageOf, UsageError, WeirError } from './errors.js';

export interface S3Options {
  /** False for public buckets. */
  signRequest?: boolean;
  /** Set for a bucket whose reader pays. */
  requestPayer?: 'requester' | true;
}

export function parseS3Url(url: string): { bucket: string; key: string } {
  const [, bucket, key = ''] = /^s3:\/\/([^/]+)(?:\/(.*))?$/s.exec(url) ?? [];
  if (!bucket) throw new UsageError(`${url} names no bucket.`, 'Write it as s3://BUCKET/KEY.');
  return { bucket, key };
}

/** The SDK's own choice, which includes a profile's. With none, a wrong one is put right by the redirect. */
async function findRegion(): Promise<string> {
  const plain = new S3Client({});
  return plain.config.region().catch(() => 'us-east-1');
}

/** A client that follows the standard AWS variables and files, and also suits other S3 servers. */
export function createS3Client({ signRequest = true, requestPayer }: S3Options): S3Client {
  const { AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_S3, AWS_REGION, AWS_DEFAULT_REGION } = process.env;
  // The SDK would announce on every run which Node releases it will drop.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  let region: Promise<string> | undefined;
  const client = new S3Client({
    region: AWS_REGION || AWS_DEFAULT_REGION || (() => (region ??= findRegion())),
    followRegionRedirects: true,
    forcePathStyle: Boolean(AWS_ENDPOINT_URL || AWS_ENDPOINT_URL_S3),
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 10_000, requestTimeout: 120_000, throwOnRequestTimeout: true },
    ...(!signRequest && {
      credentials: { accessKeyId: 'unsigned', secretAccessKey: 'unsigned' },
      signer: { sign: (request) => Promise.resolve(request) },
    }),
  });
  if (requestPayer) {
    // One header serves every command, those of a multipart upload too.
    client.middlewareStack.add(
      (next) => (args) => {
        (args.request as { headers: Record<string, string> }).headers['x-amz-request-payer'] = 'requester';
        return next(args);
      },
      { step: 'build' },
    );
  }
  return client;
}

export function httpStatus(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

export function explainS3(error: unknown, url: string): WeirError {
  if (error instanceof WeirError) return error;
  const status = httpStatus(error);
  const name = error instanceof Error ? error.name : '';
  let nextStep = 'Check the network, and AWS_ENDPOINT_URL if the server is not Amazon.';
  if (status === 404) nextStep = 'Check the bucket and the key.';
  if (status === 403 || name === 'CredentialsProviderError') {
    nextStep =
      'Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE. For a public bucket add --no-sign-request, and for one whose reader pays, --request-payer.';
  }
  return new WeirError(`${url}: ${messageOf(error)}${status ? ` (HTTP ${status})` : ''}`, nextStep, {
    cause: error,
  });
}
