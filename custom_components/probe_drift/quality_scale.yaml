# Self-assessed. Home Assistant grades only the integrations in its core.
rules:
  # Bronze
  action-setup: done
  appropriate-polling: done
  brands: done
  common-modules: done
  config-flow: done
  config-flow-test-coverage: done
  dependency-transparency: done
  docs-actions: done
  docs-conditions:
    status: done
    comment: The integration has no conditions of its own to describe.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: done
    comment: The integration has no triggers of its own to describe.
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure: done
  test-before-setup:
    status: todo
    comment: >-
      Set-up does not fail for a logger that is offline, since the alarm for an unwatched probe, due dates and repairs
      must work then. The logger is polled during set-up; a failure makes the readings unavailable, and a refused login
      starts reauthentication.
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable: done
  integration-owner:
    status: todo
    comment: The repository has no public address or account to name yet. docs/contributing.md says what to fill in.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow: done
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery:
    status: done
    comment: Shelly only. The other makes announce nothing that tells a logger from any other device of theirs.
  discovery-update-info: done
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: todo
    comment: A logger seldom tells which of its channels is a probe, or in which water, so the owner adds each one.
  entity-category: done
  entity-device-class:
    status: done
    comment: pH has its device class. Home Assistant has none for dissolved oxygen.
  entity-disabled-by-default:
    status: todo
    comment: The raw signal changes at every poll and is enabled, since its history is what shows a probe's faults.
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: todo
    comment: >-
      A channel that vanishes must not take the calibrations with it, so no device goes by itself. It goes when the
      owner deletes the probe on the integration's page; the device's own page has no button for that.

  # Platinum
  async-dependency: done
  inject-websession: done
  strict-typing: done
