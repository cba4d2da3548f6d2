# Each hook looks at the whole project on every commit: pre-commit passes no deleted files, and a
# change in one file can break an include in another. Each is verbose, or nobody would see a warning.
- id: sync-modules
  name: sync Nextflow modules
  description: Install the modules that the includes and pins ask for.
  entry: sync-modules
  language: python
  always_run: true
  pass_filenames: false
  require_serial: true
  verbose: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0
- id: verify-checksums
  name: verify Nextflow module checksums
  description: Check that vendored modules are what was installed.
  entry: verify-checksums
  language: python
  always_run: true
  pass_filenames: false
  require_serial: true
  verbose: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0
- id: validate-meta
  name: validate Nextflow meta.yml
  description: Check each meta.yml against its schema and its main.nf.
  entry: validate-meta
  language: python
  always_run: true
  pass_filenames: false
  require_serial: true
  verbose: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0
- id: lint-includes
  name: lint Nextflow includes
  description: Check that every include resolves, and every call fits.
  entry: lint-includes
  language: python
  always_run: true
  pass_filenames: false
  require_serial: true
  verbose: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0
