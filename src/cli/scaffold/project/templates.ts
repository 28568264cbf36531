// The pages and the static files that a new application starts with.
import type { Files } from "../write.ts";
import type { Plan } from "./plan.ts";

const layout = ({ name }: Plan): string =>
  `// What goes around every page. For markup of your own, write a Layout on the Document of views.
import { siteLayout } from "@keelson/kit/app";
import type { Layout } from "@keelson/kit/views";

export const NAME = ${JSON.stringify(name)};

export const layout: Layout = siteLayout({
  name: NAME,
  lang: "en",
  stylesheet: "/static/app.css",
  icon: "/static/icon.svg",
  // These follow the links of the modules.
  links: [{ label: "Admin", href: "/admin", role: "admin" }],
});
`;

const HOME = `import type { Context } from "hono";
import { currentUser } from "@keelson/kit/auth";
import { NAME } from "./layout.tsx";

export function HomePage({ context, production }: { context: Context; production: boolean }) {
  return (
    <>
      <h1>{NAME}</h1>
      <p>{currentUser(context) ? "Choose where to go, above." : "Register or log in to begin."}</p>
      {!production && (
        <p class="muted">
          This page is templates/home.tsx. See also the <a href="/_keelson/mail">mail</a> and
          the <a href="/openapi.html">API</a>.
        </p>
      )}
    </>
  );
}
`;

const ACCOUNT = `// The account pages and their wording. Whatever is left out here is Keelson's own.
import type { AccountPageProps, AccountsOptions } from "@keelson/kit/app";
import { Checkbox, FormErrors, Input } from "@keelson/kit/views";
import { PostForm } from "./components.tsx";

/** Any text of the pages or of their mail. ACCOUNT_WORDING, in @keelson/kit/app, has them all. */
export const wording: AccountsOptions["wording"] = {
  welcome: "Welcome, {name}.",
};

function LoginPage({ context, form, wording, forgotPath, registerPath }: AccountPageProps) {
  return (
    <>
      <h1>{wording.loginTitle}</h1>
      <PostForm context={context}>
        <FormErrors form={form} labels={wording} heading={wording.problem} />
        <Input form={form} name="email" label={wording.email} type="email" attributes={{ required: true, autocomplete: "username" }} />
        <Input form={form} name="password" label={wording.password} type="password" attributes={{ required: true, autocomplete: "current-password" }} />
        <Checkbox form={form} name="remember" label={wording.remember} />
        <button type="submit">{wording.loginButton}</button>
      </PostForm>
      <p class="row">
        {forgotPath && <a href={forgotPath}>{wording.forgotLink}</a>}
        {registerPath && <a href={registerPath}>{wording.registerButton}</a>}
      </p>
    </>
  );
}

/** The others are register, profile, forgot, reset, confirm, sent and expired. */
export const pages: AccountsOptions["pages"] = { login: LoginPage };
`;

const STYLE = `/* Loaded after the layout's own styles, whose colours are variables. */
:root {
  --accent: light-dark(#1557c0, #8ab4ff);
}
`;

const ICON =
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><circle cx="8" cy="8" r="7" fill="#1557c0"/></svg>
`;

export function templates(plan: Plan): Files {
  return {
    "templates/layout.tsx": layout(plan),
    "templates/home.tsx": HOME,
    "templates/account.tsx": ACCOUNT,
    "static/app.css": STYLE,
    "static/icon.svg": ICON,
  };
}
