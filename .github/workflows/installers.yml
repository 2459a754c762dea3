# Builds each system's installer, installs it, self-tests what was installed, and removes it.
name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]
  pull_request:
    paths: ["packaging/**", "pyproject.toml", "run.py", "app/selftest/**", ".github/workflows/**"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Linux, since a build runs only where the C library is as new as its own.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Tools (Linux)
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update -qq
          xargs sudo apt-get install -y -qq xvfb xdotool x11-apps <packaging/debian-build-packages.txt
      - name: Tools (Windows)
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - run: python run.py build

      - name: Install, self-test and remove (Linux)
        if: runner.os == 'Linux'
        run: |
          sudo packaging/check-linux.sh deb
          sudo chown -R "$USER" dist
          packaging/check-linux.sh pip
      - name: Install, self-test and remove (Windows)
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          $PSNativeCommandUseErrorActionPreference = $true
          Start-Process (Get-Item dist\gaitside-*-setup.exe) /S -Wait
          $folder = "$env:LOCALAPPDATA\Programs\Gaitside"
          & "$folder\gaitside.exe" selftest
          $second = & "$folder\gaitside.exe" selftest --json | ConvertFrom-Json
          if ($second.compiled) { throw "The second start compiled again." }
          $windowed = Start-Process "$folder\gaitside-window.exe" "selftest files pages" -Wait -PassThru
          if ($windowed.ExitCode) { throw "The windowed program failed its self-test." }
          & "$folder\gaitside.exe" record --demo --seconds 2
          Start-Process "$folder\uninstall.exe" /S -Wait
          if (Test-Path "$folder\gaitside.exe") { throw "The program was not removed." }
          if (-not (Test-Path "$env:LOCALAPPDATA\Gaitside\demo\record.sqlite")) { throw "The record is gone." }
      - name: Self-test from the read-only image (macOS)
        if: runner.os == 'macOS'
        shell: bash
        run: |
          hdiutil attach -readonly -mountpoint "$RUNNER_TEMP/image" dist/gaitside-*.dmg
          contents="$RUNNER_TEMP/image/Gaitside.app/Contents"
          plutil -extract NSBluetoothAlwaysUsageDescription raw "$contents/Info.plist"
          "$contents/MacOS/gaitside" selftest
          "$contents/MacOS/gaitside" selftest --json | grep '"compiled": 0[,}]'

      - uses: actions/upload-artifact@v4
        with:
          name: gaitside-${{ runner.os }}
          path: |
            dist/*.deb
            dist/*-setup.exe
            dist/*.dmg
          if-no-files-found: error
