# make          build bin/origin, a static binary with the player built in
# make cluster  run NODES nodes and an etcd on this machine, with CROWD viewers
# make test     install what is missing, lint, and run every test
# make lint     lint the Go and the JavaScript
# make fmt      format the Go
# make fuzz     run each fuzz target for FUZZTIME
# make campaign strike the origin with faults for DURATION, by SEED; see docs/internals/campaign.md
# make bench    measure the origin beside nginx, Varnish and Traffic Server; see docs/internals/benchmarks.md
#               SCENES=admission runs only the scenes of real use
# make dist     build archives for Linux and macOS, and Debian packages, in dist/
# make clean    remove what the others built

VERSION    ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
FUZZTIME   ?= 30s
DURATION   ?= 30m
SEED       ?= $(shell date +%s)
SCENES     ?=
BENCHFLAGS ?=
NODES      ?= 3
CROWD      ?= 0

NODE_MODULES := web/node_modules/.package-lock.json
# The second S3 server of the archive's tests, which skip it where it cannot be had.
SEAWEEDFS := $(if $(shell command -v micromamba),bin/weed)
# The campaign runs on Linux alone.
CAMPAIGN_TOOLS := $(if $(filter Linux,$(shell uname)),unshare nsenter prlimit)
PACKAGE_TOOLS  := $(if $(shell command -v dpkg-deb),lintian)

.PHONY: build player cluster test lint fmt fuzz campaign bench dist clean
.DELETE_ON_ERROR:
# Two steps at once would fight over apt's lock. Go is parallel by itself.
.NOTPARALLEL:

build: player
	CGO_ENABLED=0 go build -trimpath -ldflags '-X main.version=$(VERSION)' -o bin/origin ./cmd/origin

player: $(NODE_MODULES)
	cd web && npm run --silent vendor

cluster: build
	scripts/need etcd
	bin/origin cluster --nodes $(NODES) --crowd $(CROWD)

# REQUIRE_TOOLS makes a test fail where it would skip for want of a program.
# Many tests wait for real time to pass, so more run at once than there are cores.
test: player lint bin/versitygw $(SEAWEEDFS)
	scripts/need gcc ffmpeg chromium firefox-esr pulseaudio gst-launch-1.0 python3 git prometheus promtool etcd nginx varnishd $(CAMPAIGN_TOOLS) $(PACKAGE_TOOLS)
	go mod tidy -diff
	REQUIRE_TOOLS=1 CGO_ENABLED=1 go test -race -p 3 -timeout 30m ./...
	CGO_ENABLED=0 go test -trimpath ./internal/capacity ./internal/sim/cachesim ./internal/sim/cyclesim ./internal/sim/windowsim

lint: bin/golangci-lint $(NODE_MODULES)
	bin/golangci-lint run ./...
	cd web && npm run --silent check

fmt: bin/golangci-lint
	bin/golangci-lint fmt ./...

fuzz:
	scripts/fuzz $(FUZZTIME)

campaign:
	scripts/need $(CAMPAIGN_TOOLS)
	REQUIRE_TOOLS=1 go test ./e2e/campaign -run '^TestCampaign$$' -v -count 1 -timeout 0 -steps -seed $(SEED) -duration $(DURATION)

bench: build
	scripts/need ffmpeg nginx varnishd traffic_server wrk taskset time etcd
	go run ./bench -origin bin/origin $(if $(SCENES),-scenes $(SCENES)) $(BENCHFLAGS)

dist: player
	rm -rf dist
	scripts/dist $(VERSION) dist

clean:
	rm -rf bin dist web/node_modules

# Each tool has a module of its own, so that its dependencies reach neither the
# origin's go.mod nor another tool's.
bin/%: tools/%/go.mod tools/%/go.sum
	CGO_ENABLED=0 go -C tools/$* build -o ../../bin/ tool
	@touch $@

bin/weed:
	-micromamba create --quiet --yes --prefix "$(CURDIR)/bin/.seaweedfs" --channel conda-forge seaweedfs && ln -sf .seaweedfs/bin/weed $@

$(NODE_MODULES): web/package.json web/package-lock.json
	scripts/need node npm
	cd web && npm ci --no-audit --no-fund
