import type { Files } from "../write.ts";
import { migration, model, repository, service } from "./data.ts";
import type { ModuleSpec } from "./fields.ts";
import { handler } from "./handler.ts";
import { pages } from "./pages.ts";
import { handlerTest, modelTest, repositoryTest, serviceTest, testSupport } from "./tests.ts";
import { wiring } from "./wiring.ts";

/** A module's files. `number` is its migration's, and `others` are the modules that exist. */
export function moduleFiles(spec: ModuleSpec, number: string, others: readonly string[]): Files {
  const { slug, table } = spec;
  const sources = {
    "model.ts": model(spec),
    "repository.ts": repository(spec),
    "service.ts": service(spec),
    "pages.tsx": pages(spec),
    "handler.tsx": handler(spec),
    "module.ts": wiring(spec, others),
    "test-support.ts": testSupport(spec),
    "model.test.ts": modelTest(spec),
    "repository.test.ts": repositoryTest(spec),
    "service.test.ts": serviceTest(spec),
    "handler.test.ts": handlerTest(spec),
  };
  return {
    ...Object.fromEntries(
      Object.entries(sources).map(([name, text]) => [`src/modules/${slug}/${name}`, text]),
    ),
    [`migrations/${number}_${table}.up.sql`]: migration(spec),
    [`migrations/${number}_${table}.down.sql`]: `drop table "${table}";\n`,
  };
}
