import { messageOf } from '../../model/problems/problem.js';

/** A failed use of AWS, in words that hold no secret. The message is one line, fit for a warning. */
export class AwsError extends Error {
  constructor(
    readonly problem: string,
    readonly cure?: string,
    /** The service's name for the error, such as `ResourceNotFoundException`. */
    readonly code?: string,
  ) {
    super(cure ? `${problem}. ${cure}` : problem);
  }
}

export interface AwsCall {
  /** As people write it: `DynamoDB`. */
  service: string;
  /** As IAM writes it: `dynamodb:PutItem`. */
  action: string;
  /** `table "cache"` */
  resource: string;
}

interface SdkError {
  name?: string;
  code?: string;
  $fault?: string;
  $metadata?: { httpStatusCode?: number };
}

const REFUSED_CREDENTIALS = /^(UnrecognizedClient|ExpiredToken|InvalidSignature|IncompleteSignature)/;

export function explainCall(thrown: unknown, { service, action, resource }: AwsCall): AwsError {
  const { name = 'Error', code, $fault, $metadata } = thrown as SdkError;
  const status = $metadata?.httpStatusCode;
  if (name.startsWith('AccessDenied')) {
    return new AwsError(
      `AWS denied ${action} on the ${resource}`,
      'Allow that action in the IAM policy of these credentials.',
      name,
    );
  }
  // Without the service's own words: about a bad signature, they quote the session token.
  if (REFUSED_CREDENTIALS.test(name)) {
    return new AwsError(
      `${service} refused the AWS credentials (${name})`,
      'Check that they are right and have not expired.',
      name,
    );
  }
  const checkRoute = 'Check the network, the AWS region and any AWS_ENDPOINT_URL variable.';
  if (status === undefined) return new AwsError(`Cannot reach ${service} (${code ?? name})`, checkRoute);
  if (!$fault || name === 'Unknown') {
    return new AwsError(`The reply to ${action} is not one of ${service}'s (HTTP ${status})`, checkRoute);
  }
  const detail = messageOf(thrown).split('\n', 1).join('').slice(0, 300);
  return new AwsError(`${action} failed on the ${resource} (${name}: ${detail})`, undefined, name);
}
