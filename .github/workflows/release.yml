# A tag makes a draft release. A run by hand only keeps the files as artifacts.
name: Release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    name: ${{ matrix.platform }}
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x64, runner: ubuntu-24.04 }
          - { platform: linux-arm64, runner: ubuntu-24.04-arm }
          - { platform: darwin-x64, runner: macos-15-intel }
          - { platform: darwin-arm64, runner: macos-15 }
          - { platform: win32-x64, runner: windows-2025 }
    env:
      NAME: mpst-lsp-${{ matrix.platform }}
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - if: runner.os == 'Linux'
        uses: mamba-org/setup-micromamba@v2
      - name: Build and try the binary
        run: |
          binary=$(.ci/dist)
          echo "BINARY=$binary" >>"$GITHUB_ENV"
      - name: Package the extension
        working-directory: editors/vscode
        run: |
          npm ci
          npm run package -- --server "../../$BINARY"
      - name: Gather the files
        run: |
          mkdir release "$NAME"
          cp editors/vscode/mpst-lsp.vsix "release/$NAME.vsix"
          cp "$BINARY" LICENSE README.md "$NAME"
          if [[ $RUNNER_OS == Windows ]]; then
            7z a "release/$NAME.zip" "$NAME"
          else
            tar -czf "release/$NAME.tar.gz" "$NAME"
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: release
          if-no-files-found: error

  universal:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - run: rustup target add wasm32-unknown-unknown
      - run: npm ci && npm run package -- --universal
        working-directory: editors/vscode
      - uses: actions/upload-artifact@v4
        with:
          name: universal
          path: editors/vscode/mpst-lsp-universal.vsix
          if-no-files-found: error

  publish:
    if: github.ref_type == 'tag'
    needs: [build, universal]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum mpst-lsp-* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes mpst-lsp-* SHA256SUMS
