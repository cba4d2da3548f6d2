name: nf-module-hooks
description: Verify a Nextflow pipeline's modules, meta.yml files and includes.
inputs:
  working-directory:
    description: The folder to check, from the top of the checkout.
    default: .
  strict:
    description: Fail on warnings too (true or false).
    default: "false"
  since:
    description: Fail only on errors that the merge base with this branch, tag or commit did not have. It is fetched if need be.
    default: ""
  remote:
    description: Also ask registries and git hosts for the modules' originals (true or false).
    default: "false"
  registry:
    description: Registries to use in place of the configured ones, separated by commas or line ends.
    default: ""
  token:
    description: A bearer token for the first registry.
    default: ""
  sarif-file:
    description: Where to write the findings as SARIF, from the top of the checkout.
    default: ""
outputs:
  errors:
    description: The number of errors.
    value: ${{ steps.check.outputs.errors }}
  warnings:
    description: The number of warnings.
    value: ${{ steps.check.outputs.warnings }}
runs:
  using: composite
  steps:
    # -I keeps files in the checkout from being imported in place of a library.
    - name: Install nf-module-hooks
      shell: bash
      run: |
        python=$(command -v python3 || command -v python)
        "$python" -I -m venv "$RUNNER_TEMP/nf-module-hooks"
        PATH="$RUNNER_TEMP/nf-module-hooks/bin:$RUNNER_TEMP/nf-module-hooks/Scripts:$PATH"
        python -I -m pip install --quiet --disable-pip-version-check "$GITHUB_ACTION_PATH"
    - name: Check the modules
      id: check
      shell: bash
      env:
        INPUT_WORKING_DIRECTORY: ${{ inputs.working-directory }}
        INPUT_STRICT: ${{ inputs.strict }}
        INPUT_SINCE: ${{ inputs.since }}
        INPUT_REMOTE: ${{ inputs.remote }}
        INPUT_REGISTRY: ${{ inputs.registry }}
        INPUT_TOKEN: ${{ inputs.token }}
        INPUT_SARIF_FILE: ${{ inputs.sarif-file }}
      run: |
        PATH="$RUNNER_TEMP/nf-module-hooks/bin:$RUNNER_TEMP/nf-module-hooks/Scripts:$PATH"
        python -I -m nf_module_hooks.action
