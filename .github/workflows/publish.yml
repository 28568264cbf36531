name: Publish
on:
  release:
    types: [published]

permissions:
  contents: read
  # Both registries trust this workflow's identity, and record it as provenance.
  id-token: write

jobs:
  publish:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      - run: npm ci
      - name: The tag is the package's version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - run: npx deno task api
      - run: npx deno publish
      - run: npm publish --access public --provenance
