import process from "node:process";
import { DynamoDB } from "@aws-sdk/client-dynamodb";
import { S3 } from "@aws-sdk/client-s3";
import { SecretsManager } from "@aws-sdk/client-secrets-manager";
import { SSM } from "@aws-sdk/client-ssm";

process.env.AWS_EC2_METADATA_DISABLED = "true";

/** The official clients, with the table `orders` and the bucket `files` made. */
export async function officialClients({ options }) {
  const own = () => structuredClone(options);
  const sdk = {
    dynamo: new DynamoDB(own()),
    s3: new S3({ ...own(), forcePathStyle: true }),
    secrets: new SecretsManager(own()),
    ssm: new SSM(own()),
  };
  const key = (AttributeName, KeyType) => ({ AttributeName, KeyType });
  await sdk.dynamo.createTable({
    TableName: "orders",
    BillingMode: "PAY_PER_REQUEST",
    KeySchema: [key("customer", "HASH"), key("number", "RANGE")],
    AttributeDefinitions: Object.entries({ customer: "S", number: "N", status: "S" })
      .map(([AttributeName, AttributeType]) => ({ AttributeName, AttributeType })),
    GlobalSecondaryIndexes: [
      {
        IndexName: "by-status",
        KeySchema: [key("status", "HASH")],
        Projection: { ProjectionType: "ALL" },
      },
    ],
  });
  await sdk.s3.createBucket({ Bucket: "files" });
  return {
    ...sdk,
    [Symbol.dispose]: () => Object.values(sdk).forEach((client) => client.destroy()),
  };
}
