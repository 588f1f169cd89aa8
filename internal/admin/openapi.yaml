openapi: 3.0.3
info:
  title: origin admin API
  version: "1"
  description: >-
    All that the console does. Sizes are in bytes and times in seconds, unless a
    field says otherwise. Answers may gain fields.
  license: {name: Apache-2.0}
servers:
  - url: /api/v1
security:
  - token: []
  - {} # if admin.token is not set

paths:
  /titles:
    get:
      operationId: listTitles
      summary: List or search the titles, in order of key
      description: >-
        One request looks at no more than 131,072 keys. So a page may be short, or
        empty, and still have a next.
      parameters:
        - {name: q, in: query, schema: {type: string}, description: "Text that the key holds, in any case."}
        - {name: prefix, in: query, schema: {type: string}, description: "Text that starts the key, exactly."}
        - {name: state, in: query, schema: {type: string, enum: [pending, ready, failed]}, description: pending includes indexing.}
        - {name: after, in: query, schema: {type: string}, description: The next of the page before.}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, default: 1000}, description: "More than 1,000 counts as 1,000."}
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [titles, next, counts]
                properties:
                  titles: {type: array, items: {$ref: "#/components/schemas/Title"}}
                  next: {type: string, description: Empty on the last page.}
                  counts: {$ref: "#/components/schemas/Counts"}
        "400": &error {$ref: "#/components/responses/Error"}
        default: *error

  /titles/{key}:
    parameters: &key [{$ref: "#/components/parameters/Key"}]
    get:
      operationId: getTitle
      summary: Describe a title, with its timelines, its demand and why it is or is not cached
      responses:
        "200":
          description: The title. Asking does not count as a viewing.
          content: {application/json: {schema: {$ref: "#/components/schemas/Detail"}}}
        "404":
          description: No such title is listed. For a folder, the error says why it is not one title.
          content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
        default: *error
    put:
      operationId: upload
      summary: Stream a file to the archive, and have it indexed
      description: The object appears whole or not at all.
      parameters:
        - {name: replace, in: query, schema: {type: boolean, default: false}, description: Whether the key may be taken.}
      requestBody:
        required: true
        content: {application/octet-stream: {schema: {type: string, format: binary}}}
      responses:
        "201":
          description: It is stored.
          content:
            application/json:
              schema:
                type: object
                required: [key, size, ready]
                properties:
                  key: {type: string}
                  size: {type: integer, format: int64}
                  ready: {type: boolean, description: "It was indexed as it passed. If not, a media file is indexed from the archive."}
        "400": {description: "The key is invalid, or the body is empty, cut short or stalled.", content: &errorBody {application/json: {schema: {$ref: "#/components/schemas/Error"}}}}
        "409": {description: "The key is taken, and replace is not true.", content: *errorBody}
        "413": {description: The body is over limits.upload., content: *errorBody}
        "502": {description: "The archive is read-only, full or out of reach.", content: *errorBody}
        default: *error
    delete:
      operationId: deleteTitle
      summary: Delete an object from the archive, with its pin and all that is cached of it
      responses:
        "204": {description: It is gone.}
        "404": *error
        "502": {description: The archive is read-only or out of reach., content: *errorBody}
        default: *error

  /indexes/{key}:
    parameters: *key
    put:
      operationId: putIndex
      summary: Hand over the index of an object that has just been stored, as `origin upload` does
      parameters:
        - {name: etag, in: query, required: true, schema: {type: string}, description: That of the object which was indexed.}
      requestBody:
        required: true
        content: {application/octet-stream: {schema: {type: string, format: binary}}}
      responses:
        "204": {description: The object need not be read to be indexed.}
        "400": {description: "The index is damaged, or of another release.", content: *errorBody}
        "404": *error
        "409": {description: The archive holds another version., content: *errorBody}
        "413": {description: The index is over a quarter of catalog.memory., content: *errorBody}
        default: *error

  /pins:
    get:
      operationId: listPins
      summary: List the titles that are pinned or warm
      responses:
        "200":
          description: In order of key.
          content:
            application/json:
              schema:
                type: object
                required: [titles]
                properties:
                  titles: {type: array, items: {$ref: "#/components/schemas/Cache"}}
        default: *error

  /pins/{key}:
    parameters: *key
    put:
      operationId: pin
      summary: Fetch a title to disk, and keep it there
      responses: &holding
        "202": &cache {$ref: "#/components/responses/Cache"}
        "404": *error
        "409": {description: It does not fit beside what is pinned or warm., content: *errorBody}
        "422": {description: It cannot be played., content: *errorBody}
        default: *error
    delete:
      operationId: unpin
      summary: End a title's pin or warming
      responses: &status {"200": *cache, default: *error}

  /warm/{key}:
    parameters: *key
    post:
      operationId: warm
      summary: Fetch a title to disk, and keep it there for a while
      parameters:
        - {name: for, in: query, schema: {type: string, default: 1h}, description: "A duration, such as 30m or 7d."}
      responses: *holding

  /cache/{key}:
    parameters: *key
    get:
      operationId: getCache
      summary: Say how much of a key is on disk, on all nodes together
      responses: *status
    delete:
      operationId: purge
      summary: Unpin a title, and drop it from disk and RAM
      responses: *status

  /stats:
    get:
      operationId: listStats
      summary: Give the statistics of every title that has any, on all nodes together
      parameters: &statsQuery
        - {name: from, in: query, schema: {type: string, format: date}, description: "The first day, in UTC."}
        - {name: to, in: query, schema: {type: string, format: date}, description: The last day.}
        - {name: format, in: query, schema: {type: string, enum: [json, csv], default: json}}
      responses:
        "200":
          description: Each title's totals in order of key, or in CSV a line for each title and day.
          content:
            text/csv: {schema: {type: string}}
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/StatsScope"
                  - type: object
                    required: [titles]
                    properties:
                      titles:
                        type: array
                        items:
                          allOf:
                            - $ref: "#/components/schemas/Figures"
                            - type: object
                              required: [key]
                              properties:
                                key: {type: string, description: Empty for the titles that a full day had no room for.}
        "400": *error
        default: *error

  /stats/{key}:
    parameters: *key
    get:
      operationId: getStats
      summary: Give a title's statistics by day, on all nodes together
      parameters: *statsQuery
      responses:
        "200":
          description: The totals, and each day that has any figures, oldest first.
          content:
            text/csv: {schema: {type: string}}
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Figures"
                  - $ref: "#/components/schemas/StatsScope"
                  - type: object
                    required: [key, days]
                    properties:
                      key: {type: string}
                      days:
                        type: array
                        items:
                          allOf:
                            - $ref: "#/components/schemas/Figures"
                            - {type: object, required: [date], properties: {date: {type: string, format: date}}}
        "400": *error
        "404": *error
        default: *error

  /jobs:
    get:
      operationId: listJobs
      summary: List this node's jobs for ffmpeg, and say how full the derived store is
      responses:
        "200":
          description: Those under way in their order, and then the last 200 that have ended since the start.
          content:
            application/json:
              schema:
                type: object
                required: [jobs, store]
                properties:
                  jobs: &jobs {type: array, items: {$ref: "#/components/schemas/Job"}}
                  store: {$ref: "#/components/schemas/Store"}
        default: *error

  /jobs/{key}:
    parameters: *key
    post:
      operationId: startJobs
      summary: Convert a title if browsers need that, and try again any of its jobs that has failed
      parameters:
        - {name: task, in: query, schema: {type: string, enum: [compatibility, ladder], default: compatibility}, description: ladder also makes its bitrate ladder.}
      responses:
        "202":
          description: The title's jobs. There are none if it needs nothing.
          content: {application/json: {schema: {type: object, required: [jobs], properties: {jobs: *jobs}}}}
        "400": *error
        "404": *error
        "409": {description: "There is no ffmpeg, or a cluster has no shared store.", content: *errorBody}
        "422": {description: "It is not video or audio, or a ladder is asked of audio alone.", content: *errorBody}
        "503": {description: "The queue is full, the title is being indexed, or the store is out of reach.", content: *errorBody}
        default: *error

  /overview:
    get:
      operationId: getOverview
      summary: Describe viewers, traffic, space and devices
      responses:
        "200":
          description: Counters run from the server's start, so a rate is the difference between two responses.
          content: {application/json: {schema: {$ref: "#/components/schemas/Overview"}}}
        default: *error

  /cluster:
    get:
      operationId: getCluster
      summary: Describe the cluster as this node sees it
      responses:
        "200":
          description: On one node, enabled is false and there are no nodes.
          content: {application/json: {schema: {$ref: "#/components/schemas/Cluster"}}}
        default: *error

  /windows:
    get:
      operationId: listWindows
      summary: List the groups of viewers who share one read
      responses:
        "200":
          description: Those with the most viewers first.
          content:
            application/json:
              schema:
                type: object
                required: [windows]
                properties:
                  windows:
                    type: array
                    items:
                      type: object
                      required: [key, stream, bytes, positions]
                      properties:
                        key: {type: string}
                        stream: {type: integer}
                        bytes: {type: integer, format: int64, description: Between the first viewer and the last.}
                        positions: {type: array, items: {type: number}, description: "How far each has been sent the title, the leader first."}
        default: *error

  /events:
    post:
      operationId: notify
      summary: Take an S3 event notification, and look at the keys that it names
      requestBody:
        required: true
        content: {application/json: {schema: {oneOf: [{type: object}, {type: array, items: {type: object}}], description: "From S3, MinIO or EventBridge, bare or in messages of SNS or SQS."}}}
      responses:
        "200":
          description: The catalogue is current for those keys.
          content:
            application/json:
              schema:
                type: object
                required: [keys]
                properties:
                  keys: {type: integer, description: How many lay within the archive.}
        "400": *error
        "413": *error
        default: *error

  /server:
    get:
      operationId: getServer
      summary: Describe the server, and where players reach it
      responses:
        "200":
          description: It does not change while the server runs.
          content: {application/json: {schema: {$ref: "#/components/schemas/Server"}}}
        default: *error

  /session:
    delete:
      operationId: signOut
      summary: End the session that the request's cookie names
      responses:
        "204": {description: The cookie is void.}
        default: *error

  /openapi.yaml:
    get:
      operationId: getOpenAPI
      summary: Get this file
      responses:
        "200":
          description: This file.
          content: {application/yaml: {schema: {type: object}}}
        default: *error

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: The setting admin.token.}

  parameters:
    Key:
      name: key
      in: path
      required: true
      schema: {type: string}
      description: The object's key, percent-encoded. Its slashes may be encoded or not.

  responses:
    Error:
      description: Any route gives 401 without a needed token, and 403 to a page of another site.
      content: *errorBody
    Cache:
      description: Where the title now stands with the disk cache.
      content: {application/json: {schema: {$ref: "#/components/schemas/Cache"}}}

  schemas:
    Error:
      type: object
      required: [error]
      properties:
        error: {type: string, description: "What failed, and what to do."}

    Server:
      type: object
      required: [version, public_url, public_scheme, public_host, public_port, archive, cache_policy, upload_limit, guarded, clustered, cdn, derive]
      properties:
        version: {type: string}
        public_url: {type: string, description: "The setting. If it is empty, use the scheme, host and port."}
        public_scheme: {type: string, enum: [http, https]}
        public_host: {type: string, description: Empty if it is the host of this request.}
        public_port: {type: integer}
        archive: {type: string}
        cache_policy: {type: string}
        upload_limit: {type: integer, format: int64}
        guarded: {type: boolean, description: Whether admin.token is set.}
        clustered: {type: boolean, description: Whether cluster.etcd is set.}
        cdn:
          type: object
          required: [enabled, cache_seen]
          properties:
            enabled: {type: boolean, description: Whether cdn.enabled is set.}
            cache_seen: {type: string, description: "What has shown a cache in front while it is not. Empty if nothing has."}
        derive:
          type: object
          required: [ffmpeg, version, error, store, ladder]
          properties:
            ffmpeg: {type: boolean, description: Whether ffmpeg was found.}
            version: {type: string, description: That of ffmpeg.}
            error: {type: string, description: Why this node makes no tracks. Empty if it does.}
            store: {type: string}
            ladder: {type: string, enum: [never, popular, always]}

    Figures:
      type: object
      required: [plays, watch_seconds, audience, bytes]
      properties:
        plays: {type: integer}
        watch_seconds: {type: number, description: "An estimate of what was played, not of what was buffered."}
        audience:
          type: array
          minItems: 20
          maxItems: 20
          items: {type: integer}
          description: How many viewers played something of each twentieth of the title.
        bytes:
          type: object
          required: [disk, window, archive]
          properties: {disk: {type: integer}, window: {type: integer}, archive: {type: integer}}

    StatsScope:
      type: object
      required: [missing_nodes, behind_cdn]
      properties:
        missing_nodes: {type: array, items: {type: string}, description: The URLs of the nodes whose figures are left out.}
        behind_cdn: {type: boolean, description: "Plays are then manifests, and watch time and audience are not counted."}

    Job:
      type: object
      required: [key, task, state, progress]
      properties:
        key: {type: string, description: "The source's, which in a folder's ladder is a rendition's."}
        task: {type: string, enum: [compatibility, ladder]}
        state: {type: string, enum: [queued, running, done, failed, full], description: full means that there was no room for its tracks.}
        progress: {type: number, description: From 0 to 1.}
        error: {type: string, description: "Why it failed or had no room, or why a queued job has been put off."}
        node: {type: string, description: The one that is running it.}

    Counts:
      type: object
      description: The whole catalogue, by state. A ladder counts as its renditions.
      required: [pending, ready, failed]
      properties:
        pending: {type: integer}
        ready: {type: integer}
        failed: {type: integer}

    Title:
      type: object
      description: The fields from duration on are there once it is ready.
      required: [key, state, error, size, modified, version, playlist, viewers, cache]
      properties:
        key: {type: string}
        state: {type: string, enum: [pending, indexing, ready, failed]}
        error: {type: string, description: "Why it failed, or why a pending title could not be read."}
        size: {type: integer, format: int64}
        modified: {type: string, format: date-time}
        version: {type: string}
        playlist: {type: string, description: "A path on the public listener, with a token if URLs are signed."}
        viewers: {type: integer}
        cache: {$ref: "#/components/schemas/Cache"}
        jobs: {type: array, items: {$ref: "#/components/schemas/Job"}, description: "A list of titles has only this node's, and one title those of all nodes."}
        indexing:
          type: object
          description: How far indexing has got, once it is known how much there is to read.
          required: [progress, read_bytes, total_bytes]
          properties:
            progress: {type: number, description: From 0 to 1.}
            read_bytes: {type: integer, format: int64}
            total_bytes: {type: integer, format: int64}
            seconds_left: {type: number, description: At the rate of the last few seconds.}
        convertible: {type: boolean, description: "Of a failed title, that its next request will try to convert it."}
        duration: {type: number}
        codecs: {type: string, description: As in RFC 6381.}
        width: {type: integer}
        height: {type: integer}
        bandwidth: {type: integer, format: int64, description: "The mean, in bits a second."}
        warnings: {type: array, items: {type: string}, description: What was left out or may not play everywhere.}
        language: {type: string, description: "The RFC 5646 tag that the file gives its first audio track."}
        audio_tracks: {type: integer, description: "Those in the file that can be played. A file indexed by the first release may lack this, language and text_tracks."}
        text_tracks: {type: integer, description: The subtitle tracks in the file.}
        renditions: {type: array, items: {type: string}, description: "The keys of a ladder's videos. To delete a ladder, delete these and its audio_files."}
        audio_files: {type: array, items: {type: string}, description: "The keys of the files of audio alone that go with the video, the preferred one first."}
        sidecars: {type: array, items: {type: string}, description: The keys of its subtitle files.}
        container: {type: string, enum: [ts, cmaf], description: What master.m3u8 gives.}
        container_reasons: {type: array, items: {type: string}, description: Why it gives that. There are none for MPEG-TS that plays rightly.}
        players: {type: array, items: {$ref: "#/components/schemas/Player"}, description: Who can play master.m3u8.}
        links:
          type: object
          description: Paths like playlist, with the same token.
          required: [hls]
          properties:
            hls: {type: string, description: The same as playlist.}
            ts: {type: string, description: "HLS as MPEG-TS, if that can carry the title."}
            cmaf: {type: string, description: "HLS as CMAF, if that can be made."}
            dash: {type: string, description: "The MPD, likewise."}
            chapters: {type: string, description: "WebVTT, if the title has chapters."}
            poster: {type: string, description: "A JPEG picture, if one was uploaded, or if there is ffmpeg and the title has video."}
            storyboard: {type: string, description: "Thumbnails as WebVTT, if there is ffmpeg and the title has video."}

    Player:
      type: object
      required: [player, name, support]
      properties:
        player: {type: string, enum: [chrome, firefox, safari, desktop]}
        name: {type: string}
        support: {type: string, enum: ["yes", some, "no"], description: '"some" depends on the device or the version.'}
        reason: {type: string, description: There unless all of them play it.}

    Cache:
      type: object
      required: [key, cached_bytes, pinned, missing_bytes]
      properties:
        key: {type: string}
        cached_bytes: {type: integer, format: int64}
        pinned: {type: boolean}
        warm_until: {type: string, format: date-time}
        missing_bytes: {type: integer, format: int64, description: "Of a pinned or warm title, what is still to be fetched."}
        error: {type: string, description: What last kept those bytes from the disk.}

    Detail:
      allOf:
        - $ref: "#/components/schemas/Title"
        - type: object
          required: [timelines]
          properties:
            timelines: {type: array, items: {$ref: "#/components/schemas/Timeline"}, description: "One for each stream that players get, once it is ready. As CMAF, a file is one stream."}
            demand: {$ref: "#/components/schemas/Demand"}
            verdict: {$ref: "#/components/schemas/Verdict"}
            derived_tracks:
              type: array
              description: The files that ffmpeg has made for it.
              items:
                type: object
                required: [key, profile, size, modified]
                properties:
                  key: {type: string, description: That of the file that it was made from.}
                  profile: {type: string, description: "Such as aac.r1, h264.r1 or 480p.r1."}
                  size: {type: integer, format: int64}
                  modified: {type: string, format: date-time}

    Timeline:
      type: object
      required: [key, stream, name, duration, bytes, disk, ram, windows, audience, viewers]
      properties:
        key: {type: string, description: "The title's, or that of its rendition or audio file."}
        stream: {type: integer}
        name: {type: string}
        duration: {type: number}
        bytes: {type: integer, format: int64}
        disk: {type: array, items: {$ref: "#/components/schemas/Span"}}
        ram: {type: array, items: {$ref: "#/components/schemas/Span"}}
        windows:
          type: array
          items:
            allOf:
              - $ref: "#/components/schemas/Span"
              - {type: object, required: [viewers], properties: {viewers: {type: integer}}}
        audience: {type: integer, description: How many viewers it has.}
        viewers:
          type: array
          description: The furthest first. A larger audience is sampled evenly.
          maxItems: 200
          items:
            type: object
            required: [position, sent, role]
            properties:
              position: {type: number, description: Where its player is reckoned to be.}
              sent: {type: number, description: How far it has been sent the title.}
              role: {type: string, enum: [leader, follower, alone]}

    Span:
      type: object
      description: A stretch of play time.
      required: [from, to]
      properties:
        from: {type: number}
        to: {type: number}

    Demand:
      type: object
      description: There under the policy pfp, if there is a cache disk. All but viewings are shares of the viewings of every title.
      required: [viewings, earlier, recent, forecast, threshold]
      properties:
        viewings: {type: number, description: "How many it has had, with the very old fading."}
        earlier: {type: number}
        recent: {type: number}
        forecast: {type: number, description: The chance that the next viewing is of this title.}
        threshold: {type: number, description: The chance that it reads the least valued chunk on disk.}

    Verdict:
      type: object
      description: Why it is or is not on disk. There once it is ready.
      required: [code, text]
      properties:
        code:
          type: string
          enum: [pinned, warm, fetching, fetch_error, cached, room, displaces, outranked, unwatched, disk_error, no_disks]
        text: {type: string}

    Overview:
      type: object
      required: [time, titles, viewers, watched, bytes, ram, disks, devices]
      properties:
        time: {type: string, format: date-time}
        titles: {$ref: "#/components/schemas/Counts"}
        viewers:
          type: object
          required: [playing, following, short, windows, admitted, refused, missed_deadlines]
          properties:
            playing: {type: integer}
            following: {type: integer, description: Those who are fed by another's reads.}
            short: {type: integer, description: Those who need more of a device than it has had room to book.}
            windows: {type: integer}
            admitted: {type: integer, format: int64}
            refused: {type: object, additionalProperties: {type: integer, format: int64}, description: By what was full.}
            missed_deadlines: {type: integer, format: int64}
        watched:
          type: array
          description: The titles with the most viewers.
          maxItems: 8
          items:
            type: object
            required: [key, viewers]
            properties:
              key: {type: string}
              viewers: {type: integer}
        bytes:
          type: object
          required: [from_ram, from_disk, from_archive, archive_read, saved]
          properties:
            from_ram: {type: integer, format: int64}
            from_disk: {type: integer, format: int64}
            from_archive: {type: integer, format: int64, description: Sent for a request that had them fetched.}
            archive_read: {type: integer, format: int64, description: "For any purpose, indexing included."}
            saved: {type: integer, format: int64, description: "All that was sent less archive_read, or 0."}
        ram: {$ref: "#/components/schemas/Store"}
        disks: {type: array, items: {$ref: "#/components/schemas/Store"}}
        devices: {type: array, items: {$ref: "#/components/schemas/Device"}}

    Cluster:
      type: object
      required: [enabled, staggering, slots, slots_taken, hot_titles, nodes]
      properties:
        enabled: {type: boolean}
        name: {type: string}
        routing: {type: string, enum: [relay, direct]}
        etcd_error: {type: string, description: "Why etcd is out of reach, if it is."}
        excluded: {type: string, description: "Why this node stays out of the cluster, if its settings differ from the others'."}
        staggering: {type: boolean, description: Whether new viewers wait for a free slot.}
        slots: {type: integer, description: In a round; 0 unless starts are staggered.}
        slots_taken: {type: integer}
        hot_titles: {type: integer, description: Those whose chunks have a second owner.}
        nodes: {type: array, items: {$ref: "#/components/schemas/Node"}}

    Node:
      type: object
      required: [url, direct_url, version, self, state, weight, share, fullness, viewers, sending]
      properties:
        url: {type: string}
        direct_url: {type: string}
        version: {type: string}
        self: {type: boolean}
        state: {type: string, enum: [up, draining, down]}
        error: {type: string, description: Why it is down.}
        weight: {type: number}
        share: {type: number, description: The part of all chunks that it owns.}
        fullness: {type: number, description: "How much of what may be reserved is, on its fullest device or its egress."}
        viewers: {type: integer, description: The streams that it follows. Every node follows them all.}
        sending: {type: integer, description: Ranges that it is sending now.}

    Store:
      type: object
      required: [used, capacity]
      properties:
        path: {type: string, description: Of a disk or of the derived store.}
        used: {type: integer, format: int64}
        capacity: {type: integer, format: int64}

    Device:
      type: object
      required: [name, kind, bandwidth, learned, seek, cycle, period, booked, headroom, waiting]
      properties:
        name: {type: string}
        kind: {type: string, enum: [archive, disk, derived]}
        bandwidth: {type: number, description: In bytes a second; 0 while no limit has been found.}
        learned: {type: boolean, description: False if the bandwidth is set.}
        seek: {type: number}
        cycle: {type: number, description: How long it takes to give every viewer one turn.}
        period: {type: number, description: How long such a turn plays.}
        booked: {type: number, description: The part of its time that viewers have.}
        headroom: {type: number, description: The part that is still to be had.}
        waiting: {type: integer, description: Reads in its queue.}
