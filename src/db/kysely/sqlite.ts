import {
  type DatabaseMetadataOptions,
  type Kysely,
  type KyselyPlugin,
  type OperationNodeSource,
  OperationNodeTransformer,
  type PluginTransformQueryArgs,
  type PluginTransformResultArgs,
  type QueryResult,
  type RootOperationNode,
  sql,
  SqliteAdapter,
  SqliteIntrospector,
  type TableMetadata,
  type TableNode,
  type UnknownRow,
} from "kysely";

/** Kysely's own would hold every query back for as long as one transaction lasts. */
export class SharedSqliteAdapter extends SqliteAdapter {
  override get supportsMultipleConnections(): boolean {
    return true;
  }
}

/** D1 refuses to describe Cloudflare's own tables, so Kysely is kept from seeing them. */
export class D1SafeIntrospector extends SqliteIntrospector {
  constructor(db: Kysely<unknown>) {
    const visible = sql`(select * from main.sqlite_master where name not glob '_cf_*')`;
    super(db.withPlugin(new ReplaceTable("sqlite_master", visible.as("sqlite_master"))));
  }

  /** An `integer primary key` is never null, whether or not it says so. */
  override async getTables(options?: DatabaseMetadataOptions): Promise<TableMetadata[]> {
    return (await super.getTables(options)).map((table) => ({
      ...table,
      columns: table.columns.map((c) => c.isAutoIncrementing ? { ...c, isNullable: false } : c),
    }));
  }
}

class ReplaceTable extends OperationNodeTransformer implements KyselyPlugin {
  readonly #name: string;
  readonly #source: OperationNodeSource;

  constructor(name: string, source: OperationNodeSource) {
    super();
    this.#name = name;
    this.#source = source;
  }

  transformQuery({ node }: PluginTransformQueryArgs): RootOperationNode {
    return this.transformNode(node);
  }

  transformResult({ result }: PluginTransformResultArgs): Promise<QueryResult<UnknownRow>> {
    return Promise.resolve(result);
  }

  protected override transformTable(node: TableNode): TableNode {
    const replaced = node.table.identifier.name === this.#name;
    return replaced ? this.#source.toOperationNode() as TableNode : node;
  }
}
