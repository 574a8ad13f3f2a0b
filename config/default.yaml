# yaml-language-server: $schema=./schema.json
# The defaults, in the format of a rules file. Each rule's default severity stands with the rule: see "ditagate explain".

# The first origin to match an attribute wins. A specialization is matched through its class tokens.
origins:
  # Files that a build reads or embeds. They must exist, and are never parsed as DITA.
  - { class: ditavalref-d/ditavalref, attribute: href, kind: filter }
  - class:
      - topic/image
      - topic/include
      - topic/audio
      - topic/video
      - topic/video-poster
      - topic/media-source
      - topic/media-track
      - pr-d/coderef
      - svg-d/svgref
      - mathml-d/mathmlref
    attribute: href
    keyAttribute: keyref
    kind: resource
  - { class: topic/object, attribute: data, keyAttribute: datakeyref, base: codebase, kind: resource }
  - { class: topic/object, attribute: classid, keyAttribute: classidkeyref, base: codebase, kind: resource }
  - class: topic/object
    attribute: archive
    keyAttribute: archivekeyrefs
    base: codebase
    list: true
    kind: resource
  - { class: topic/object, keyAttribute: codebasekeyref, kind: resource }
  - { class: topic/param, attribute: value, keyAttribute: keyref, when: { valuetype: ref }, kind: resource }
  - { class: topic/param, keyAttribute: keyref, kind: resource, ownText: true }

  # Links that a reader follows. Their targets must be published.
  - { class: [map/topicref, topic/xref, topic/link], attribute: href, keyAttribute: keyref, typed: true }
  - { class: [topic/longdescref, topic/longquoteref], attribute: href, keyAttribute: keyref }
  - { class: topic/lq, attribute: href, keyAttribute: keyref, ownText: true }
  - { class: [topic/image, topic/object], attribute: longdescref }

  # References whose targets must exist, but need not be published.
  - class:
      - topic/author
      - topic/publisher
      - topic/source
      - topic/data
      - topic/data-about
      - topic/fn
      - pr-d/fragref
      - pr-d/synnoteref
    attribute: href
    keyAttribute: keyref
    kind: mention
    ownText: true
  - { class: map/navref, attribute: mapref, keyAttribute: keyref, kind: mention }
  - { class: map/map, attribute: anchorref, kind: mention }
  - {
      class: [map/map, map/topicref, map/reltable, map/relcolspec, map/relrow, map/relcell],
      keyAttribute: subjectrefs,
      list: true,
      kind: mention,
    }
  # keyword, term, ph, cite, dt, indexterm and every other element that takes a key.
  - { class: "*", keyAttribute: keyref, kind: mention, ownText: true }

  # Reuse.
  - { class: "*", attribute: conref, keyAttribute: conkeyref, kind: reuse }
  - { class: "*", attribute: conrefend, kind: range-end }

# The extensions of an XML type default to the dita format. The others tell a format that contradicts its file.
mimeTypes:
  application/xml: [dita, ditamap, xml]
  text/markdown: [md, markdown, mdita, mditamap]
  text/html: [html, htm, xhtml, hdita]
  text/plain: [txt]
  application/pdf: [pdf]
  application/zip: [zip]
  application/msword: [doc, docx]
  application/vnd.ms-excel: [xls, xlsx]
  video/mp4: [mp4]
  image/png: [png]
  image/jpeg: [jpg, jpeg]
  image/gif: [gif]
  image/svg+xml: [svg, svgz]
  image/webp: [webp]
  image/tiff: [tif, tiff]
  image/bmp: [bmp]
  image/x-eps: [eps]

processor: dita-ot

relatedLinks:
  roles:
    [parent, child, sibling, friend, next, previous, cousin, ancestor, descendant, sample, external, other]
  deprecatedRoles: [sample, external]
  notPrerequisite: [ancestor, parent, child, descendant, next]

scopes:
  externalSchemes: [http, https, ftp, mailto]
  peer: check

limits:
  fileBytes: 100000000
  depth: 500
  entityCharacters: 10000000
  expansion: 1000000
  parseSeconds: 60

external:
  ignore: []
  allowPrivate: false
  timeoutSeconds: 15
  retries: 2
  perHost: 4
  cacheHours: 24
