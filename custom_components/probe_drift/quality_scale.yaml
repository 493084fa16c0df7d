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
    status: exempt
    comment: The integration has no conditions of its own.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: exempt
    comment: The integration has no triggers of its own.
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure: done
  test-before-setup:
    status: exempt
    comment: >-
      Due dates, the calendar and repairs must work while a logger is offline, so set-up does not fail. The logger is
      polled during set-up; a failure makes the readings unavailable, and a refused login starts reauthentication.
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable: done
  integration-owner:
    status: exempt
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
    status: exempt
    comment: A logger cannot tell which of its channels is an oxygen probe, so the owner adds each one.
  entity-category: done
  entity-device-class:
    status: done
    comment: Home Assistant has no device class for dissolved oxygen.
  entity-disabled-by-default:
    status: exempt
    comment: The only diagnostic that changes often is the raw signal, which owners watch while they calibrate.
  entity-translations: done
  exception-translations: done
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: exempt
    comment: A probe's device goes with its subentry. A channel that vanishes must not take the calibrations with it.

  # Platinum
  async-dependency: done
  inject-websession: done
  strict-typing: done
