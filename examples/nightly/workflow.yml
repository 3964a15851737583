# Copy this to .github/workflows/nightly.yml.
name: nightly
on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:
    inputs:
      accept:
        description: Take tonight's changes as the new baselines
        type: boolean
concurrency: nightly
permissions:
  contents: read
jobs:
  campaigns:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - uses: actions/checkout@v4
      - run: scripts/build release fabfault
      # A cache can be evicted. Keep history that matters on a disk or in a bucket.
      - uses: actions/cache/restore@v4
        with:
          path: results
          key: results-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: results-
      - run: >
          scripts/nightly examples/nightly/campaigns.txt --results results
          --revision "$GITHUB_SHA" ${{ inputs.accept && '--accept' || '' }}
      - if: always()
        run: find results/campaigns -name '*.md' -exec cat {} + >>"$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/cache/save@v4
        with:
          path: results
          key: results-${{ github.run_id }}-${{ github.run_attempt }}
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: dashboard
          path: results/site
