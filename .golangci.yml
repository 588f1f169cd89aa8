version: "2"

run:
  allow-serial-runners: true

formatters:
  enable: [gofumpt, goimports]
  settings:
    gofumpt:
      module-path: origin
    goimports:
      local-prefixes: [origin]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - asasalint
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errname
    - errorlint
    - exptostd
    - gocheckcompilerdirectives
    - gocognit
    - gocritic
    - godox
    - intrange
    - makezero
    - mirror
    - misspell
    - modernize
    - nilnesserr
    - nolintlint
    - predeclared
    - promlinter
    - reassign
    - revive
    - sloglint
    - thelper
    - unconvert
    - usestdlibvars
    - usetesting
    - wastedassign

  exclusions:
    presets: [std-error-handling] # Close, Flush, Print and the like
    rules:
      - path: _test\.go$
        linters: [bodyclose, gocognit]

  settings:
    gocognit:
      min-complexity: 25
    govet:
      enable: [nilness, unusedwrite]
    nolintlint:
      require-explanation: true
      require-specific: true
    thelper:
      test: {begin: false}
      benchmark: {begin: false}
      tb: {begin: false, name: false}

    # Imports point down the read path, never up:
    #
    #   server, admin -> cluster -> stream -> window, sched, tier, catalog -> archive, manifest, packager
    #   packager -> media/demux, media/mux -> media/segment -> media -> media/codec, media/mpegts
    #
    # Tests may import what they like.
    depguard:
      rules:
        below-the-listeners:
          files:
            - "**/internal/{cluster,webhook,derive,keyring,prefetch,stream,session,stats,window,sched,tier,packaged,catalog,archive,manifest,ladder,sidecar,titlefile,body,packager,media,chunks}/**"
            - "!$test"
          deny:
            - {pkg: origin/internal/node, desc: &up "imports point down the read path, never up"}
            - {pkg: origin/internal/server, desc: *up}
            - {pkg: origin/internal/admin, desc: *up}
            - {pkg: github.com/go-chi/chi, desc: routes belong to server and admin}
        below-cluster:
          files:
            - "**/internal/{derive,prefetch,stream,session,stats,window,sched,tier,packaged,catalog,archive,manifest,ladder,sidecar,titlefile,body,packager,media,chunks}/**"
            - "!$test"
          deny:
            - {pkg: origin/internal/cluster, desc: "a read from another node must have no way back up, or it could loop"}
        below-stream:
          files:
            - "**/internal/{session,stats,window,sched,tier,packaged,catalog,archive,manifest,ladder,sidecar,titlefile,body,packager,media,chunks}/**"
            - "!$test"
          deny:
            - {pkg: origin/internal/stream, desc: *up}
        below-jobs:
          files: ["**/internal/{cluster,prefetch,stream,catalog}/**", "**/internal/derive/*/**", "!$test"]
          deny:
            - {pkg: origin/internal/derive$, desc: ffmpeg never runs in the read path}
        leaves:
          files:
            - "**/internal/{archive,manifest,ladder,sidecar,titlefile,body,packager,media,chunks}/**"
            - "!$test"
          deny:
            - {pkg: origin/internal/window, desc: *up}
            - {pkg: origin/internal/sched, desc: *up}
            - {pkg: origin/internal/tier, desc: *up}
            - {pkg: origin/internal/catalog, desc: *up}
        packaging:
          files:
            - "**/internal/{manifest,ladder,sidecar,titlefile,body,packager,media}/**"
            - "!$test"
          deny:
            - {pkg: origin/internal/archive, desc: packaging knows only io.Reader}
            - {pkg: net/http, desc: packaging knows only io.Reader}
        below-packager:
          files: ["**/internal/media/**", "!$test"]
          deny:
            - {pkg: origin/internal/packager, desc: *up}
        below-demuxers:
          files: ["**/internal/media/**", "!**/internal/media/demux/**", "!$test"]
          deny:
            - {pkg: origin/internal/media/demux, desc: &join "only internal/packager joins a demuxer to a muxer"}
        below-muxers:
          files: ["**/internal/media/**", "!**/internal/media/mux/**", "!$test"]
          deny:
            - {pkg: origin/internal/media/mux, desc: *join}
        below-segment:
          files: ["**/internal/media/**", "!**/internal/media/{mux,movie}/**", "!$test"]
          deny:
            - {pkg: origin/internal/media/segment, desc: the model and the demuxers know nothing of how blocks are cut}
        renderers:
          files: ["**/internal/manifest/*/**", "!$test"]
          deny:
            - {pkg: origin/internal/packager, desc: a manifest is rendered from a Presentation and knows no container}
        s3:
          files: ["$all", "!**/internal/archive/**"]
          deny:
            - {pkg: github.com/minio, desc: SDK types stop in internal/archive}
        etcd:
          files: ["$all", "!$test", "!**/internal/cluster/**"]
          deny:
            - {pkg: go.etcd.io/etcd, desc: only internal/cluster talks to etcd}
        records:
          files: ["$all", "!**/internal/catalog/store/**"]
          deny:
            - {pkg: go.etcd.io/bbolt, desc: only internal/catalog/store keeps records}
