# Every setting of origin, at its default. Copy this file, keep what you change,
# and start the server with: origin serve --config origin.yaml
#
# Each setting can also be a variable: archive.url is ORIGIN_ARCHIVE_URL.
# docs/deploy.md has the rules for variables, sizes and durations, and lists the
# settings that SIGHUP reloads.

# Where viewers connect. Use :8080 to accept them from other machines.
# Port 0 takes any free port.
listen: 127.0.0.1:8080

# The address that viewers use, such as https://video.example.com, if a proxy or
# a CDN is in front. It goes into the links that the origin prints, and into
# the licence URL of an MPD with ClearKey.
public_url: ""

# The folder for indexes, demand history and pins. Deleting it loses the pins, and
# some speed: every title is then read once more.
state: ./state

admin:
  # Where the console, the API, metrics and health checks are served.
  listen: 127.0.0.1:9090
  # If set, all but the health checks need "Authorization: Bearer TOKEN", or a
  # sign-in with it. It is required unless admin.listen is loopback. Make one
  # with: openssl rand -hex 32
  token: ""

# Where the titles are. Reading is all the access that the server needs.
archive:
  # A directory, or s3://bucket/prefix. S3 credentials come from the usual
  # AWS_... variables and files, never from here.
  url: ./archive
  # The S3 server, such as http://127.0.0.1:9000. Empty means what
  # AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL or the AWS profile names, or else AWS.
  endpoint: ""
  # Where the bucket's name goes: virtual is bucket.host/key, and path is
  # host/bucket/key. auto is virtual for AWS, Google and Alibaba, and otherwise path.
  addressing: auto
  # A proxy for the bucket, STS and SSO, such as http://user:password@proxy:3128 or
  # socks5://proxy:1080. HTTPS_PROXY and the like are ignored.
  proxy: ""
  # Whether to accept the charges of a Requester Pays bucket.
  requester_pays: false
  # The bucket's region, such as eu-west-1. Empty means find it out.
  region: ""
  # Whether to ask the instance's or the container's metadata service for
  # credentials, as for an EC2 role, an ECS task role or EKS Pod Identity.
  instance_credentials: false
  # What the link to the archive carries, such as 25MB/s or 200Mb/s. Viewers are
  # let in only while it can feed them, and it is never read faster. auto learns
  # it from real reads, and keeps more in reserve.
  bandwidth: auto
  # The time to a read's first byte. 0 learns it.
  seek: 0
  # Limits on one request to the bucket. They are short because a viewer is
  # waiting, and a request that fails is tried again.
  timeouts:
    connect: 3s
    # From sending the request to the start of the answer.
    first_byte: 5s
    # The longest silence in the middle of an answer.
    progress: 5s

catalog:
  # scan lists the archive and indexes every title ahead of its first viewer.
  # on-demand indexes only what is asked for, which suits very large buckets.
  mode: scan
  # The pause between listings, for each 10,000 objects in the archive.
  rescan: 15s
  # RAM for the indexes in use and those being built. The others are read from the
  # state folder. A title that needs more than this to index is indexed by itself.
  memory: 64MiB

hls:
  # What master.m3u8 gives. auto is MPEG-TS where that plays a title rightly in every
  # player, and otherwise CMAF. ts and cmaf always give that container.
  container: auto
  # Give each MPEG-TS segment a URL of its own, in place of a byte range. CMAF
  # segments always have one, and cdn.enabled implies this.
  segment_urls: false

# The disk tier, which keeps packaged blocks.
cache:
  # What to keep when the disks are full. pfp keeps the parts of titles with the
  # highest forecast demand, and needs no tuning. pfp-paper follows the published
  # rules to the letter, and lru keeps what was read last.
  policy: pfp
  # The period over which pfp-paper counts viewings. pfp picks its own, and takes
  # this only as the longest wait between two rounds of fetching ahead.
  period: 1h
  # When rising titles may be fetched ahead of their viewers: always, never, or
  # off-peak hours on the local clock, such as 01:00-06:00.
  prefetch: always
  # A CSV file to add each viewing to, for: origin simulate cache --trace FILE
  # It holds no client addresses. Empty means none is written.
  trace: ""
  # How several disks are used; see docs/cache.md. replicate keeps titles whole,
  # and copies the hot ones. stripe spreads every title over all disks.
  layout: replicate
  # The time in which every cached file is read and verified once. 0s means never.
  scrub: 168h
  # A folder on each disk, and the most that it may hold. [] means no disk tier.
  # Like the archive, each may be given a bandwidth and a seek time.
  disks:
    - {path: ./cache, size: 10GiB}

# RAM that lets nearby viewers share one read; see docs/capacity.md.
window:
  # One hard budget for all blocks in RAM, reads ahead included. At least 32MiB.
  memory: 256MiB
  # How long viewers wait on average before they give up. When the devices are
  # full, a newcomer is held for a tenth of this in case room turns up. While
  # it is not known what the link carries, it is held for up to this, kept
  # between 3s and 7s.
  patience: 6s
  # The share of a hot title's viewers that may be lost for want of a window. It
  # and the patience decide how much of the title's opening stays in RAM.
  loss: 0.01

# How devices are shared among viewers; see docs/capacity.md.
sched:
  # proportional reads for each viewer what it plays in a cycle. round-robin
  # reads the same number of blocks for all, and carries fewer viewers.
  policy: proportional
  # The play time that one read covers. 12s or 18s spends less of a spinning
  # disk on seeks, and takes more RAM.
  cycle: 6s
  # The rate that all viewers together may be promised, such as 8Gb/s, or none.
  egress: none
  # Send to a player that has 10 s in hand at only this multiple of its title's
  # rate, such as 3, to spare its link the bursts. 0 sends at full speed.
  smoothing: 0
  # Whether the URLs in playlists carry an id for each viewer. With
  # cdn.enabled they never do.
  viewer_ids: true

# Several nodes as one origin; see docs/cluster.md.
cluster:
  # etcd's addresses, such as [http://10.0.0.2:2379]. [] means one node.
  etcd: []
  # This node's public listener as the others reach it, such as
  # http://10.0.0.7:8080. It also names the node, so keep it across restarts.
  # Empty means the address in listen.
  url: ""
  # The same on every node, which signs its requests to the others with it. Make
  # one with: openssl rand -hex 32
  secret: ""
  # Clusters that share an etcd need different names.
  name: default
  # The node's part of all chunks, against the others' weights. 0 means the GiB of
  # its disks and RAM windows.
  weight: 0
  # relay suits a load balancer: any node answers, and reads from the owner.
  # direct has playlists name each segment's owner, which players must reach.
  routing: relay
  # How players reach this node under direct routing. Empty means as in url.
  direct_url: ""
  # How long a node that is told to stop goes on answering after it has handed
  # over, for the load balancer to notice.
  drain: 5s
  # An etcd user who may read and write the keys under /origin/.
  username: ""
  password: ""
  tls:
    # A PEM file of the authorities that sign etcd's certificates. Other nodes'
    # may be signed by these or by the system's.
    ca: ""
    # PEM files for an etcd that asks its clients for a certificate.
    certificate: ""
    key: ""

# A CDN or a caching proxy in front; see docs/cdn.md.
cdn:
  # Gives each segment one URL for all viewers, and admits by what the edge pulls.
  enabled: false
  # If set, only requests with it in the header X-Origin-Secret are served.
  secret: ""

# Who may watch; see docs/access.md.
signing:
  # With any key here, every URL needs an expiring token. The first key signs,
  # and all are accepted. Make one with: openssl rand -hex 32
  keys: []
  # A PEM file of public keys, for JWTs by RS256 and ES256. It is read again
  # when it changes.
  public_key_file: ""
  # Folders that need no token, such as [posters/, trailers/].
  public: []

# Encrypts all video and audio; see docs/encryption.md.
encryption:
  # none; aes-128, for HLS; or cbcs, for CMAF in HLS and DASH.
  scheme: none
  # Each title's key is derived from it, so all nodes need the same. Make one
  # with: openssl rand -hex 32
  secret: ""
  # Viewings that began under these go on. New ones get the secret above.
  previous_secrets: []
  # A SPEKE 2 server to take cbcs keys from, for DRM in place of ClearKey.
  speke:
    url: ""
    systems: [widevine, fairplay, playready]
    # Sent with each request, such as "Authorization: Basic dXNlcjpwYXNz".
    header: ""

# What is made with ffmpeg; see docs/convert.md.
derive:
  # auto finds ffmpeg on the PATH, and does without if it is not there. Or give
  # its path, or off.
  ffmpeg: auto
  # A folder or s3://bucket/prefix for what is made, outside the archive. Empty
  # means "derived" in the state folder. A bucket is reached with the archive's
  # endpoint, region and credentials. The nodes of a cluster need the same store.
  store: ""
  # The most that the store may hold. 0 means half of the space that its disk has
  # for it, or 1TiB of a bucket.
  size: 0
  # Which titles get a bitrate ladder: never, popular (those that the demand
  # forecast says will earn it) or always. The admin API makes one in any case.
  ladder: never

# Callbacks when a title is ready, has failed, is deleted or gains a track; see
# docs/webhooks.md. The nodes of a cluster need the same values.
webhooks:
  # Where each event is posted. Empty means that none is sent.
  url: ""
  # Signs them, by the Standard Webhooks scheme. Make one with:
  # echo "whsec_$(openssl rand -base64 32)"
  secret: ""

tls:
  # PEM files that turn HTTPS and HTTP/2 on. They are read again when renewed.
  certificate: ""
  key: ""
  # Whether the admin listener uses them too.
  admin: false

access:
  # The sites whose pages may play titles, such as https://www.example.com.
  origins: ["*"]
  # Proxies whose X-Forwarded-For is believed, such as 10.0.0.0/8.
  trusted_proxies: []
  # Whether /raw serves objects as they are.
  raw: true

limits:
  # Open connections on the public listener. More get 503 at once.
  connections: 50000
  # The size of a request's headers.
  header: 32KiB
  # How many viewers one client may start in a minute. Loopback has no limit.
  new_viewers: 600
  # The largest file that the console and the admin API take.
  upload: 50GiB

# How long the server waits for its clients.
timeouts:
  # For a request's headers.
  header: 10s
  # For the next request on an open connection.
  idle: 2m
  # For a client that takes no byte. A download that moves is never cut.
  send: 30s
  # For answers in progress to finish, once the server is told to stop.
  shutdown: 20s

log:
  # debug, info, warn or error.
  level: info
  # text or json.
  format: text
  # A file for one line of JSON about each request, or "-" for standard output.
  access: ""
