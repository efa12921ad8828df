name: mpst-lsp
description: Checks Scribble protocols, and annotates the faulty lines

inputs:
  args:
    description: The arguments of mpst-lsp. They are split at white space, and no shell reads them
    default: --check --format github

runs:
  using: composite
  steps:
    # By its sources, because a branch of this action keeps its name as it changes.
    - name: Name the build
      id: build
      shell: bash
      working-directory: ${{ github.action_path }}
      run: |
        # Git takes the paths on its input from the top of a repository, so they are absolute.
        hash=$(find "$PWD"/{Cargo.*,syntax,analysis,codegen,ide,workspace,server} -type f | sort |
          git hash-object --stdin-paths | git hash-object --stdin)
        echo "key=mpst-lsp-$RUNNER_OS-$RUNNER_ARCH-${ImageOS:-}-$hash" >>"$GITHUB_OUTPUT"
        echo "root=$RUNNER_TEMP/mpst-lsp-$hash" >>"$GITHUB_OUTPUT"
    - name: Restore the build
      id: cache
      uses: actions/cache/restore@v4
      with:
        key: ${{ steps.build.outputs.key }}
        path: ${{ steps.build.outputs.root }}
    - name: Build mpst-lsp
      if: steps.cache.outputs.cache-hit != 'true'
      shell: bash
      working-directory: ${{ github.action_path }}
      env:
        ROOT: ${{ steps.build.outputs.root }}
      run: cargo install --locked --path server --root "$ROOT"
    # Now and not when the job ends, so that a job whose check fails keeps the build too.
    - name: Save the build
      if: steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        key: ${{ steps.build.outputs.key }}
        path: ${{ steps.build.outputs.root }}
    - name: Run mpst-lsp
      shell: bash
      env:
        ARGS: ${{ inputs.args }}
        ROOT: ${{ steps.build.outputs.root }}
      run: |
        echo "$ROOT/bin" >>"$GITHUB_PATH"
        read -r -d '' -a arguments <<<"$ARGS" || true
        if ((${#arguments[@]} == 0)); then
          echo "::error::\`args\` is empty. To install mpst-lsp and check nothing, give \`--version\`."
          exit 2
        fi
        "$ROOT/bin/mpst-lsp" "${arguments[@]}"
