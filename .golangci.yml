version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, nilerr, unconvert, unparam]
  settings:
    misspell:
      ignore-rules: [lanczos]
  exclusions:
    presets: [std-error-handling]
