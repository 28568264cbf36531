import { checkBoolean, checkOneOf, checkOptions, checkText, mustBe } from "../internal/mod.ts";
import { AwsClient } from "./client.ts";
import type { Api } from "./endpoints.ts";
import { absentOn, type AwsError } from "./errors.ts";
import { type AwsCallOptions, type AwsOptions, checkAwsOptions } from "./options.ts";
import { Service } from "./service.ts";

/** Options for {@linkcode ParameterStore}. */
export interface ParameterStoreOptions extends AwsOptions {
  /** A path such as `/shop/prod`. Every name but an ARN is under it, even one with a leading slash. */
  prefix?: string;
  /** Whether `SecureString` values are decrypted. Default: `true`. */
  decrypt?: boolean;
}

/** How a parameter is kept. */
export type ParameterType = "String" | "StringList" | "SecureString";

/** One parameter in a listing. */
export interface Parameter {
  /** Its name without the store's prefix, as `get` takes it. */
  readonly name: string;
  /** Its value. */
  readonly value: string;
  /** How it is kept. */
  readonly type: ParameterType;
  /** Its version, from 1. */
  readonly version: number;
}

/** Options for {@linkcode ParameterStore.get}. */
export interface ParameterGetOptions extends AwsCallOptions {
  /** Replaces the store's `decrypt`. */
  decrypt?: boolean;
}

/** Options for {@linkcode ParameterStore.list}. */
export interface ParameterListOptions extends ParameterGetOptions {
  /** Whether deeper levels are listed too. Default: `true`. */
  recursive?: boolean;
}

/** Options for {@linkcode ParameterStore.put}. */
export interface ParameterPutOptions extends AwsCallOptions {
  /** Default: the type that it has. A new one is a `"String"`, or with `kmsKeyId` a `"SecureString"`. */
  type?: ParameterType;
  /** Replaces a parameter that exists. Default: `false`. */
  overwrite?: boolean;
  /** The KMS key for a `SecureString`. Default: the account's own. */
  kmsKeyId?: string;
}

interface Stored {
  Name: string;
  Value: string;
  Type: ParameterType;
  Version: number;
}

const API: Api = {
  title: "Parameter Store",
  id: "ssm",
  sdkId: "SSM",
  json: { target: "AmazonSSM", version: "1.1" },
};
const ABSENT = ["ParameterNotFound", "ParameterVersionNotFound"];

function segmentsOf(name: string, path: unknown): string[] {
  if (typeof path !== "string") throw new TypeError(mustBe(name, "a string", path));
  return path.split("/").filter(Boolean);
}

/**
 * AWS Systems Manager's Parameter Store, under an optional path. Nothing is cached.
 *
 * Calls reject with an {@linkcode AwsError}, a `NotFoundError` or a `TimeoutError`.
 *
 * @example
 * ```ts
 * import { ParameterStore } from "@keelson/kit/aws";
 *
 * const settings = new ParameterStore({ region: "sa-east-1", prefix: "/shop/prod" });
 *
 * export function databaseUrl(): Promise<string> {
 *   return settings.get("database/url");
 * }
 * ```
 */
export class ParameterStore extends AwsClient {
  readonly #service: Service;
  /** Empty, or with a slash at both ends. */
  readonly #prefix: string;
  readonly #decrypt: boolean;

  /** Checks the options. It sends nothing. */
  constructor(options: ParameterStoreOptions = {}) {
    const service = new Service(
      API,
      checkAwsOptions("ParameterStore", options, ["prefix", "decrypt"]),
    );
    super(service.keyring);
    this.#service = service;
    const path = segmentsOf("prefix", options.prefix ?? "").join("/");
    this.#prefix = path && `/${path}/`;
    this.#decrypt = checkBoolean("decrypt", options.decrypt ?? true);
  }

  /** A parameter's value. `name:3` asks for its third version. */
  async get(name: string, options: ParameterGetOptions = {}): Promise<string> {
    const { decrypt = this.#decrypt } = checkOptions("get", options, ["decrypt", "signal"]);
    const Name = this.#fullName(name);
    const { Parameter } = await this.#service
      .call<{ Parameter: Stored }>("GetParameter", { Name, WithDecryption: decrypt }, options)
      .catch(absentOn(ABSENT, `The parameter ${Name}`));
    return Parameter.Value;
  }

  /** Every parameter under `path`, fetched a page at a time. */
  async *list(path = "", options: ParameterListOptions = {}): AsyncIterableIterator<Parameter> {
    checkOptions("list", options, ["decrypt", "recursive", "signal"]);
    const pages = this.#service.pages<{ Parameters?: Stored[]; NextToken?: string }>(
      "GetParametersByPath",
      {
        Path: `/${[...segmentsOf("prefix", this.#prefix), ...segmentsOf("path", path)].join("/")}`,
        Recursive: options.recursive ?? true,
        WithDecryption: options.decrypt ?? this.#decrypt,
      },
      options,
    );
    for await (const { Parameters = [] } of pages) {
      for (const { Name, Value, Type, Version } of Parameters) {
        yield { name: Name.slice(this.#prefix.length), value: Value, type: Type, version: Version };
      }
    }
  }

  /** Writes a parameter, and gives its new version. */
  async put(name: string, value: string, options: ParameterPutOptions = {}): Promise<number> {
    checkOptions("put", options, ["type", "overwrite", "kmsKeyId", "signal"]);
    // The value stays out of the message.
    if (typeof value !== "string" || value === "") {
      throw new TypeError("value must be a non-empty string");
    }
    const { type = options.kmsKeyId === undefined ? undefined : "SecureString", signal } = options;
    if (type !== undefined) checkOneOf("type", type, ["String", "StringList", "SecureString"]);
    const overwrite = checkBoolean("overwrite", options.overwrite ?? false);
    const fixed = { Name: this.#fullName(name), Value: value, KeyId: options.kmsKeyId };
    const write = async (Type: ParameterType | undefined, Overwrite: boolean): Promise<number> => {
      const input = { ...fixed, Type, Overwrite };
      return (await this.#service.call<Stored>("PutParameter", input, { signal, secret: value }))
        .Version;
    };
    if (type !== undefined || !overwrite) return await write(type ?? "String", overwrite);

    // An update with no type keeps the old one, but a creation needs one. The two are never asked
    // for at once, which would store a SecureString's new value as plain text.
    return await write("String", false).catch((error: AwsError) => {
      if (error?.awsCode !== "ParameterAlreadyExists") throw error;
      return write(undefined, true);
    });
  }

  /** Removes a parameter. */
  async delete(name: string, options: AwsCallOptions = {}): Promise<void> {
    const Name = this.#fullName(name);
    await this.#service.call(
      "DeleteParameter",
      { Name },
      checkOptions("delete", options, ["signal"]),
    )
      .catch(absentOn(ABSENT, `The parameter ${Name}`));
  }

  #fullName(name: string): string {
    checkText("name", name);
    // A parameter that another account shares has no other name than its ARN.
    return this.#prefix && !/^arn:aws[\w-]*:ssm:/.test(name)
      ? this.#prefix + name.replace(/^\/+/, "")
      : name;
  }
}
