# Every key of the first release. Later releases must open this file unchanged.
extends: base.yaml
catalogs: [catalog.xml]
trustedFolders: [../entities]
deliverables:
  - { name: user, map: main.ditamap, filters: [user.ditaval], resources: [keys.ditamap] }
origins:
  - { class: topic/data, attribute: value, when: { name: attachment }, format: binary }
  - {
      class: [x/a],
      attribute: a,
      keyAttribute: b,
      kind: mention,
      ownText: true,
      typed: true,
      list: true,
      base: c,
    }
  - { select: "self::never", target: "@x", scope: peer }
projects: []
linkOrigins: origins.csv
mimeTypes: { application/xml: [topic] }
relatedLinks: { roles: [other], otherroles: [video], deprecatedRoles: [sample], notPrerequisite: [next] }
scopes: { externalSchemes: [https], peer: check }
rules: { target-unpublished: error }
ignore: { files: ["drafts/**"], targets: ["generated/**"] }
overrides:
  - { files: ["legacy/**"], rules: { type-mismatch: "off" } }
limits: { fileBytes: 1000000, depth: 100, entityCharacters: 100000, expansion: 10000, parseSeconds: 30 }
external: { ignore: [], allowPrivate: false, timeoutSeconds: 5, retries: 1, perHost: 2, cacheHours: 1 }
