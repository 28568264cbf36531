import type { StandardSchemaV1 } from "@standard-schema/spec";
import {
  checkBoolean,
  checkInteger,
  checkOptions,
  checkSchema,
  checkText,
  decodeBase64,
  encodeBase64,
  secureUuid,
} from "../internal/mod.ts";
import { AwsClient } from "./client.ts";
import type { Api } from "./endpoints.ts";
import { absentOn, AwsError, conform } from "./errors.ts";
import { type AwsCallOptions, type AwsOptions, checkAwsOptions } from "./options.ts";
import { type SendOptions, Service } from "./service.ts";

/** Options for reading a secret. Without either, it is the `AWSCURRENT` version. */
export interface SecretGetOptions extends AwsCallOptions {
  /** A staging label, such as `AWSPREVIOUS`. */
  stage?: string;
  /** The id of one version. */
  versionId?: string;
}

/** Options for {@linkcode SecretsManager.getJson}. */
export interface SecretJsonOptions<Value> extends SecretGetOptions {
  /** Checks and types the value. */
  schema?: StandardSchemaV1<unknown, Value>;
}

/** Options for {@linkcode SecretsManager.create}. */
export interface SecretCreateOptions extends AwsCallOptions {
  /** What it is for. */
  description?: string;
  /** The KMS key. Default: the account's own. */
  kmsKeyId?: string;
}

/** Options for {@linkcode SecretsManager.delete}. */
export interface SecretDeleteOptions extends AwsCallOptions {
  /** For how long it can be restored, from 7 to 30. Default: 30. */
  recoveryDays?: number;
  /** Deletes it for good, at once. */
  force?: boolean;
}

/** Options for {@linkcode SecretsManager.rotate}. */
export interface SecretRotateOptions extends AwsCallOptions {
  /** The function that rotates it. Default: the one that the secret already has. */
  lambdaArn?: string;
}

/** One secret in a listing, without its value. */
export interface SecretSummary {
  /** Its name. */
  readonly name: string;
  /** Its ARN. */
  readonly arn: string;
  /** What it is for. */
  readonly description: string | undefined;
}

interface Content {
  SecretString?: string;
  SecretBinary?: string;
}

interface Listing {
  SecretList?: { Name: string; ARN: string; Description?: string }[];
  NextToken?: string;
}

const API: Api = {
  title: "Secrets Manager",
  id: "secretsmanager",
  sdkId: "Secrets Manager",
  json: { target: "secretsmanager", version: "1.1" },
};

function contentOf(value: string | Uint8Array): Content {
  if (typeof value === "string") return { SecretString: value };
  if (value instanceof Uint8Array) return { SecretBinary: encodeBase64(value) };
  throw new TypeError(`value must be a string or a Uint8Array, got ${typeof value}`);
}

/** One token for all attempts, so that a retry cannot make a second version. */
function once(): { ClientRequestToken: string } {
  return { ClientRequestToken: secureUuid() };
}

/**
 * AWS Secrets Manager. A name may also be an ARN. Nothing is cached.
 *
 * Calls reject with an {@linkcode AwsError}, a `NotFoundError` or a `TimeoutError`.
 *
 * @example
 * ```ts
 * import { SecretsManager } from "@keelson/kit/aws";
 *
 * const secrets = new SecretsManager({ region: "sa-east-1" });
 *
 * export function login(): Promise<{ user: string; password: string }> {
 *   return secrets.getJson("shop/database");
 * }
 * ```
 */
export class SecretsManager extends AwsClient {
  readonly #service: Service;

  /** Checks the options. It sends nothing. */
  constructor(options: AwsOptions = {}) {
    const service = new Service(API, checkAwsOptions("SecretsManager", options, []));
    super(service.keyring);
    this.#service = service;
  }

  /** A secret's text. */
  async get(name: string, options: SecretGetOptions = {}): Promise<string> {
    const { SecretString } = await this.#read(name, options);
    if (SecretString !== undefined) return SecretString;
    throw new AwsError("AWS_BAD_BODY", `The secret ${name} is binary: read it with getBinary`);
  }

  /** A secret's bytes. Text comes as UTF-8. */
  async getBinary(name: string, options: SecretGetOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
    const { SecretString, SecretBinary } = await this.#read(name, options);
    return SecretBinary === undefined
      ? new TextEncoder().encode(SecretString)
      : decodeBase64(SecretBinary);
  }

  /** A secret that holds JSON. */
  async getJson<Value = unknown>(
    name: string,
    { schema, ...options }: SecretJsonOptions<Value> = {},
  ): Promise<Value> {
    if (schema !== undefined) checkSchema("schema", schema);
    const text = await this.get(name, options);
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch {
      // No cause: the parser's message quotes the secret.
      throw new AwsError("AWS_BAD_BODY", `The secret ${name} is not JSON`);
    }
    return conform(schema, value, `The secret ${name}`);
  }

  /** Makes a new secret, and gives its ARN. */
  async create(
    name: string,
    value: string | Uint8Array,
    options: SecretCreateOptions = {},
  ): Promise<string> {
    const { description, kmsKeyId, signal } = checkOptions("create", options, [
      "description",
      "kmsKeyId",
      "signal",
    ]);
    const content = contentOf(value);
    const { ARN } = await this.#service.call<{ ARN: string }>(
      "CreateSecret",
      {
        Name: checkText("name", name),
        Description: description,
        KmsKeyId: kmsKeyId,
        ...content,
        ...once(),
      },
      { signal, secret: content.SecretString ?? content.SecretBinary },
    );
    return ARN;
  }

  /** Makes a new secret that holds JSON, and gives its ARN. */
  createJson(name: string, value: unknown, options?: SecretCreateOptions): Promise<string> {
    return this.create(name, JSON.stringify(value), options);
  }

  /** Gives a secret a new current version, and returns that version's id. */
  async update(
    name: string,
    value: string | Uint8Array,
    options: AwsCallOptions = {},
  ): Promise<string> {
    const { signal } = checkOptions("update", options, ["signal"]);
    const content = contentOf(value);
    const secret = content.SecretString ?? content.SecretBinary;
    return await this.#newVersion("PutSecretValue", name, content, { signal, secret });
  }

  /** Like {@linkcode SecretsManager.update}, for a secret that holds JSON. */
  updateJson(name: string, value: unknown, options?: AwsCallOptions): Promise<string> {
    return this.update(name, JSON.stringify(value), options);
  }

  /** Starts a rotation now, and gives the id of the version that it will make. */
  async rotate(name: string, options: SecretRotateOptions = {}): Promise<string> {
    const { lambdaArn } = checkOptions("rotate", options, ["lambdaArn", "signal"]);
    const input = { RotationLambdaARN: lambdaArn, RotateImmediately: true };
    return await this.#newVersion("RotateSecret", name, input, options);
  }

  /** Schedules a secret's deletion, or with `force` deletes it now. */
  async delete(name: string, options: SecretDeleteOptions = {}): Promise<void> {
    const { recoveryDays, force = false } = checkOptions("delete", options, [
      "recoveryDays",
      "force",
      "signal",
    ]);
    if (checkBoolean("force", force) && recoveryDays !== undefined) {
      throw new TypeError("delete takes force or recoveryDays, not both");
    }
    const input = force ? { ForceDeleteWithoutRecovery: true } : {
      RecoveryWindowInDays: checkInteger("recoveryDays", recoveryDays ?? 30, { min: 7, max: 30 }),
    };
    await this.#call("DeleteSecret", name, input, options);
  }

  /** Every secret, fetched a page at a time. */
  async *list(options: AwsCallOptions = {}): AsyncIterableIterator<SecretSummary> {
    checkOptions("list", options, ["signal"]);
    for await (
      const page of this.#service.pages<Listing>("ListSecrets", { MaxResults: 100 }, options)
    ) {
      for (const { Name, ARN, Description } of page.SecretList ?? []) {
        yield { name: Name, arn: ARN, description: Description };
      }
    }
  }

  #read(name: string, options: SecretGetOptions): Promise<Content> {
    const { stage, versionId } = checkOptions("get", options, ["stage", "versionId", "signal"]);
    return this.#call(
      "GetSecretValue",
      name,
      { VersionStage: stage, VersionId: versionId },
      options,
    );
  }

  async #newVersion(
    operation: string,
    name: string,
    input: object,
    options: SendOptions,
  ): Promise<string> {
    return (await this.#call<{ VersionId: string }>(
      operation,
      name,
      { ...input, ...once() },
      options,
    )).VersionId;
  }

  #call<Reply>(
    operation: string,
    name: string,
    input: object,
    options: SendOptions,
  ): Promise<Reply> {
    return this.#service.call<Reply>(
      operation,
      { SecretId: checkText("name", name), ...input },
      options,
    )
      .catch(absentOn(["ResourceNotFoundException"], `The secret ${name}, or that version of it,`));
  }
}
