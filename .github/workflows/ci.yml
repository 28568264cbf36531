name: CI
on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    container: node:24-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          # Upgrade tests run the code of earlier releases.
          fetch-depth: 0
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: apt-get update -qq && apt-get install -y -qq python3-pip
      # The real IP lists and bank files are not ours to ship: see CONTRIBUTING.md.
      - run: mkdir /data && curl --fail --silent --location "$DATA_URL" | tar -xz -C /data
        env:
          DATA_URL: ${{ secrets.KEELSON_DATA_URL }}
      - run: bash .ci/run
        env:
          KEELSON_DATA: /data
          PIP_BREAK_SYSTEM_PACKAGES: "1"
