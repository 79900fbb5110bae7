# The README's commands on each system, and on Windows the steps of tools/windows.py.
name: Systems

on: [push, pull_request, workflow_dispatch]

permissions:
  contents: read

jobs:
  commands:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Set up, and align the sample
        run: python run.py align resources/samples/packaging/log.json --net resources/samples/packaging/net.json
      - name: Run the tests, which include the window's
        run: python run.py test
      - name: Open the window, walk to the PDF, use the shortcuts and try the bundle
        if: runner.os == 'Windows'
        shell: bash
        run: for step in window walk launcher bundle; do python -m tools.windows $step; done
